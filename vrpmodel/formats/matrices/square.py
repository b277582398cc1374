"""Reads a matrix from a grid, labelled or not, in the order of an instance's nodes."""

import math
from collections.abc import Iterator

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.labels import gaps
from vrpmodel.formats.matrices.layout import MatrixLayout, find_layout, with_single_labels
from vrpmodel.formats.matrices.quantities import Wanted, read_value
from vrpmodel.formats.tables.grid import Cell, Grid, Row, is_blank
from vrpmodel.problem.fleet import places_of
from vrpmodel.problem.metrics import Floats

_NOTHING = {"-", "nan", "NaN", "NA"}


def read_square(grid: Grid, wanted: Wanted) -> tuple[Floats, MatrixLayout]:
    """From each row's place to each column's. A labelled matrix may have further places."""
    try:
        return _Reading(grid, wanted).read()
    except InputError:
        if (simpler := with_single_labels(grid, wanted.nodes)) is None:
            raise
    return _Reading(simpler, wanted).read()


class _Reading:
    def __init__(self, grid: Grid, wanted: Wanted) -> None:
        self._grid, self._nodes = grid, wanted.nodes
        self._noun = wanted.quantity.removesuffix("s")
        self._layout = find_layout(grid, wanted.nodes)
        self._numbers = grid.numbers(wanted.remarks, wanted.decimal, self._all_cells)
        # A gap is a fault only if the matrix does not turn out to be one triangle.
        self._first_gap: InputError | None = None

    def read(self) -> tuple[Floats, MatrixLayout]:
        layout, nodes = self._layout, self._nodes
        if layout.row_labels is None and layout.column_labels is None:
            nodes.require_count(len(layout.rows), "the matrix")
        rows, columns = nodes.locate_pairs(layout.row_labels, layout.column_labels, "the matrix")
        nodes_in_row = places_of(layout.rows[position] for position in rows)
        matrix = np.empty((nodes.count, nodes.count))
        for row in self._grid.rows():
            if here := list(nodes_in_row.get(row.number, ())):
                cells = self._cells(row, columns[here[0]])
                matrix[here] = self._values([cells[column] for column in columns], row.number)
        if self._first_gap is not None and not gaps.mirror_half(matrix, nodes, "the matrix"):
            raise self._first_gap
        gaps.refuse_zero_half(matrix, "the matrix", times=self._noun == "duration")
        return matrix, layout

    def _all_cells(self) -> Iterator[Cell]:
        for row in self._grid.rows():
            if row.number >= self._layout.rows[0]:
                yield from row.cells[self._layout.left :]

    def _cells(self, row: Row, diagonal: int) -> list[Cell]:
        """Whatever stands on the diagonal is ignored, so it may be empty even at the row's end."""
        size = self._layout.width
        cells = row.cells[self._layout.left :]
        if len(cells) != size and not len(cells) == diagonal == size - 1:
            ragged = InputError(
                f"the matrix is ragged or cut short: this row has {len(cells)} {self._noun}s, not "
                f"{size}. Give one in each direction for every pair of places.",
                self._grid.name,
                row.number,
            )
            if len(cells) > size:
                raise ragged
            self._first_gap = self._first_gap or ragged
        cells += [""] * (size - len(cells))
        cells[diagonal] = 0.0 if isinstance(cells[diagonal - 1], float) else "0"  # of one type
        return cells

    def _values(self, cells: list[Cell], row: int) -> list[float]:
        return self._numbers.read_plain_row(cells) or [
            self._value(cell, node, row) for node, cell in enumerate(cells)
        ]

    def _value(self, cell: Cell, node: int, row: int) -> float:
        is_gap = (
            is_blank(cell) or cell in _NOTHING or (isinstance(cell, float) and math.isnan(cell))
        )
        if is_gap and self._first_gap is not None:
            return math.nan
        try:
            what = f"the {self._noun} to {self._nodes.name(node)}"
            return read_value(cell, what, self._numbers, row)
        except InputError as fault:
            if not is_gap:
                raise
            self._first_gap = fault
            return math.nan
