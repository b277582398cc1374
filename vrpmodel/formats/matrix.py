"""Reads a distance matrix, labelled or not, in the order of an instance's nodes."""

from collections.abc import Iterator, Sequence

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.cells import name_key, quoted
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.grid import Cell, Grid, Row
from vrpmodel.formats.matrix_layout import Layout, find_layout, is_counting
from vrpmodel.formats.numerals import NumberReader
from vrpmodel.formats.remarks import Remarks
from vrpmodel.metrics import Floats


def read_matrix(grid: Grid, draft: Draft, remarks: Remarks, decimal: str | None) -> Floats:
    """From each row's place to each column's. A labelled matrix may have further places."""
    names = draft.names or draft.ids or [str(node + 1) for node in range(len(draft.demands))]
    layout = find_layout(grid, names)
    rows, columns = _match(layout, draft, names, grid.name, remarks)
    numbers = grid.numbers(remarks, decimal, lambda: _all_cells(grid, layout))
    node_in_row = {layout.rows[position]: node for node, position in enumerate(rows)}
    matrix = np.empty((len(names), len(names)))
    for row in grid.rows():
        node = node_in_row.get(row.number)
        if node is not None:
            cells = _distance_cells(row, layout, columns[node], grid.name)
            matrix[node] = _values([cells[c] for c in columns], names, numbers, row.number)
    return matrix


def _all_cells(grid: Grid, layout: Layout) -> Iterator[Cell]:
    for row in grid.rows():
        if row.number >= layout.rows[0]:
            yield from row.cells[layout.left :]


def _distance_cells(row: Row, layout: Layout, diagonal: int, file: str) -> list[Cell]:
    """Whatever stands on the diagonal is ignored, so it may be empty even at the row's end."""
    size = layout.width
    cells = row.cells[layout.left :]
    if len(cells) == diagonal == size - 1:
        cells.append("")
    if len(cells) != size:
        raise InputError(
            f"the matrix is ragged or cut short: this row has {len(cells)} distances, not {size}. "
            "Give one in each direction for every pair of places.",
            file,
            row.number,
        )
    cells[diagonal] = 0.0 if isinstance(cells[diagonal - 1], float) else "0"  # a row of one type
    return cells


def _values(
    cells: list[Cell], names: Sequence[str], numbers: NumberReader, row: int
) -> list[float]:
    values = numbers.read_plain_row(cells)
    try:
        return values or [numbers.read(cell, "a distance", row) for cell in cells]
    except InputError:
        # Again, to name the place: doing so for every cell would take most of the time.
        for cell, name in zip(cells, names, strict=True):
            numbers.read(cell, f"the distance to {quoted(name)}", row)
        raise


def _match(
    layout: Layout, draft: Draft, names: Sequence[str], file: str, remarks: Remarks
) -> tuple[list[int], list[int]]:
    """Each node's row and column in the matrix."""
    down = layout.row_labels or layout.column_labels
    across = layout.column_labels or layout.row_labels
    if down is not None and across is not None:
        known = set(map(name_key, names)) <= set(map(name_key, down))
        only_count = is_counting(down) and down == across
        if known or (draft.names is not None and not only_count):
            return _positions(down, names, "row", file), _positions(across, names, "column", file)
        if not only_count:
            remarks.assumptions.append(
                f"The customers have no names to match with the labels of {file}, "
                "so its rows are taken in the customers' order."
            )
        _require_size(layout, names, file)
        return list(range(len(names))), _positions(across, down, "column", file)
    _require_size(layout, names, file)
    if draft.depot:
        remarks.facts.append(
            f"{file} has no labels, so it is taken in the order of the instance's file, "
            f"with the depot in position {draft.depot + 1}."
        )
    return list(range(len(names))), list(range(len(names)))


def _require_size(layout: Layout, names: Sequence[str], file: str) -> None:
    if len(layout.rows) != len(names):
        raise InputError(
            f"the matrix has {len(layout.rows)} rows for {len(names)} places, the depot included. "
            "Give a row and a column for each, or label them with the places' names.",
            file,
        )


def _positions(labels: Sequence[str], names: Sequence[str], side: str, file: str) -> list[int]:
    alike: dict[str, list[int]] = {}
    for position, label in enumerate(labels):
        alike.setdefault(name_key(label), []).append(position)
    owners: dict[int, str] = {}
    for name in names:
        found = alike.get(name_key(name), [])
        found = [position for position in found if labels[position] == name] or found
        if len(found) > 1:
            cause = f"the label {quoted(name)} is a duplicate: {len(found)} {side}s have it."
            raise InputError(f"{cause} Keep one.", file)
        if not found or owners.setdefault(found[0], name) != name:
            raise InputError(
                f"no {side} is labelled {quoted(name)}. "
                "Label the matrix with the same names as the customers.",
                file,
            )
    return list(owners)
