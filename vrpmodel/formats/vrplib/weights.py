"""A section that holds a matrix: a stream of numbers, in any of TSPLIB's nine layouts."""

from array import array
from collections.abc import Callable

import numpy as np

from vrpmodel.errors import InputError, LimitError
from vrpmodel.formats.limits import MAX_NODES
from vrpmodel.formats.matrices.quantities import read_value
from vrpmodel.formats.text.numerals import NumberReader, readings
from vrpmodel.formats.vrplib.keywords import NO_ROAD
from vrpmodel.problem.metrics import Floats
from vrpmodel.validation import MAX_CUSTOMERS

# The columns that row i of n lists. A triangle by columns is the other triangle by rows.
_COLUMNS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "LOWER_ROW": lambda i, n: range(i),
    "LOWER_DIAG_ROW": lambda i, n: range(i + 1),
    "UPPER_ROW": lambda i, n: range(i + 1, n),
    "UPPER_DIAG_ROW": lambda i, n: range(i, n),
}
_COLUMNS |= {
    "UPPER_COL": _COLUMNS["LOWER_ROW"],
    "UPPER_DIAG_COL": _COLUMNS["LOWER_DIAG_ROW"],
    "LOWER_COL": _COLUMNS["UPPER_ROW"],
    "LOWER_DIAG_COL": _COLUMNS["UPPER_DIAG_ROW"],
}


class Weights:
    """The section's numbers, at eight bytes each."""

    def __init__(self, key: str, numbers: NumberReader, nodes: int | None, row: int) -> None:
        self._key = key
        self._numbers = numbers
        self._nodes = nodes
        self._row = row
        self._values = array("d")
        # Anything may stand on the diagonal, and where that lies is known only at the end.
        self._faults: dict[int, InputError] = {}

    def add(self, text: str, row: int) -> None:
        words = text.split()
        values = self._numbers.read_plain_row(words)
        if values is not None:
            self._values.fromlist(values)
        else:
            for word in words:
                self._add_word(word, row)
        if self._nodes is not None and len(self._values) > self._nodes**2:
            cause = f"{self._key} has more numbers than DIMENSION {self._nodes} allows."
            raise InputError(cause, self._numbers.file, row)
        if len(self._values) > MAX_NODES**2:
            cause = f"{self._key} is past the limit of {MAX_CUSTOMERS:,} customers."
            raise LimitError(cause, self._numbers.file, row)

    def _add_word(self, word: str, row: int) -> None:
        try:
            what = "a distance" if self._key == "EDGE_WEIGHT_SECTION" else "a duration"
            no_road = readings(word).get(".") == NO_ROAD
            self._values.append(np.inf if no_road else read_value(word, what, self._numbers, row))
        except InputError as fault:
            self._faults[len(self._values)] = fault.with_traceback(None)
            self._values.append(np.nan)
            if len(self._faults) > (self._nodes or MAX_NODES):
                raise

    def take_matrix(self, layout: str | None, nodes: int) -> Floats:
        """The full matrix. The stream is given up, so that both are not kept."""
        layout = self._checked_layout(layout, nodes)
        values, self._values = np.frombuffer(self._values), array("d")
        full = layout == "FULL_MATRIX"
        matrix = values.reshape(nodes, nodes) if full else np.zeros((nodes, nodes))
        start = 0
        for node in range(nodes):
            columns = _COLUMNS[layout](node, nodes)
            if node in columns:
                self._faults.pop(start + columns.index(node), None)
            if not full:
                span = slice(columns.start, columns.stop)
                matrix[node, span] = matrix[span, node] = values[start : start + len(columns)]
            start += len(columns)
        for fault in self._faults.values():
            raise fault
        np.fill_diagonal(matrix, 0)
        return matrix

    def _checked_layout(self, layout: str | None, nodes: int) -> str:
        count = len(self._values)
        if layout is None and count == nodes**2:
            return "FULL_MATRIX"
        if layout is None or layout not in _COLUMNS:
            cause = f"EDGE_WEIGHT_FORMAT is {layout or 'missing'}. Give one of "
            raise InputError(f"{cause}{', '.join(_COLUMNS)}.", self._numbers.file, self._row)
        needed = sum(len(_COLUMNS[layout](node, nodes)) for node in range(nodes))
        if count != needed:
            raise InputError(
                f"{self._key} has {count:,} numbers, but {layout} needs {needed:,} for "
                f"{nodes:,} nodes. Check the format, and that no row is ragged or cut short.",
                self._numbers.file,
                self._row,
            )
        return layout
