"""Finds where a distance matrix stands in a grid, and which of its sides have labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.cells import name_key
from vrpmodel.formats.columns import has_header
from vrpmodel.formats.grid import Cell, Grid, Row, as_text, is_blank, is_number

_GAPS = {"nan", "na", "n/a", "#n/a", "inf", "-", "x"}  # these stand for a value, not a place


@dataclass(frozen=True)
class Layout:
    """A block of distances. It is square, unless both sides are labelled with all the places.

    Attributes:
        rows: the number of each of its rows in the grid.
        left: the column of its first cell.
    """

    rows: list[int]
    left: int
    row_labels: list[str] | None
    column_labels: list[str] | None

    @property
    def width(self) -> int:
        return len(self.column_labels or self.rows)


def looks_like_matrix(grid: Grid) -> bool:
    widths = [len(row.cells) for row in islice(_body(grid), limits.MAX_NODES + 1)]
    return len(widths) > 1 and abs(max(widths) - len(widths)) <= 1 and not has_header(grid, {})


def has_zero_diagonal(grid: Grid) -> bool:
    """Whether the first three rows begin like a matrix, with labels on both sides or on none."""
    rows = list(islice(_body(grid), 4))
    return any(
        [as_text(row.cell(k + labels)) for k, row in enumerate(rows[labels : labels + 3])]
        == ["0"] * 3
        for labels in (0, 1)
    )


def find_layout(grid: Grid, names: Sequence[str]) -> Layout:
    """`names` are the instance's nodes, which tell numeric labels from distances."""
    opening = list(islice(_body(grid), 3))
    if len(opening) < 2:
        raise InputError("there is no matrix. Give a row and a column for each place.", grid.name)
    left = min(_indent(row) for row in opening)
    width = len(opening[1].cells) - left
    firsts: dict[int, Cell] = {}
    for row in _body(grid):
        firsts[row.number] = row.cell(left)
        limits.require_nodes(len(firsts) - 1, grid.name, row.number)
    head = opening[0].cells[left:]
    corner = not is_number(head[0])
    has_head = _are_words(head[1:]) or (
        len(firsts) > len(names)
        and (corner or len(head) == len(firsts) - 1)
        and _are_numbering(head[1 - len(firsts) :], names)
    )
    if has_head:
        del firsts[opening[0].number]
    side = list(firsts.values())
    has_labels = _are_words(side) or (width > len(side) and _are_numbering(side, names))
    row_labels = [as_text(cell) for cell in side] if has_labels else None
    column_labels = None
    if has_head:
        has_corner = row_labels is not None and _has_corner(head, row_labels, width)
        column_labels = [as_text(cell) for cell in head[has_corner:]]
        by_name = _cover(row_labels or [], names) and _cover(column_labels, names)
        if len(column_labels) != len(side) and not by_name:
            raise InputError(
                f"the matrix has {len(column_labels)} columns and {len(side)} rows. "
                "It must be square: is the file cut short?",
                grid.name,
                opening[0].number or None,
            )
    return Layout(list(firsts), left + has_labels, row_labels, column_labels)


def _has_corner(head: Sequence[Cell], row_labels: Sequence[str], width: int) -> bool:
    """Some programs leave out the cell above the row labels."""
    if is_blank(head[0]):
        return True
    names_a_row = _cover(row_labels, [as_text(head[0])])
    return len(head) >= width and (len(head) > len(row_labels) or not names_a_row)


def is_counting(labels: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ...: labels that only repeat the position."""
    return any(list(labels) == [str(k + first) for k in range(len(labels))] for first in (0, 1))


def _body(grid: Grid) -> Iterator[Row]:
    return dropwhile(_is_title, grid.rows())


def _is_title(row: Row) -> bool:
    return _indent(row) == len(row.cells) - 1 and not is_number(row.cells[-1])


def _indent(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if not is_blank(cell))


def _are_words(cells: Sequence[Cell]) -> bool:
    words = [c for c in cells if not is_number(c) and name_key(str(c)) not in {"", *_GAPS}]
    return 2 * len(words) > len(cells)


def _are_numbering(cells: Sequence[Cell], names: Sequence[str]) -> bool:
    labels = [as_text(cell) for cell in cells]
    return is_counting(labels) or _cover(labels, names)


def _cover(labels: Sequence[str], names: Sequence[str]) -> bool:
    return set(map(name_key, labels)) >= set(map(name_key, names))
