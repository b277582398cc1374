"""Finds where a distance matrix stands in a grid, and which of its sides have labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.labels import Key, Nodes
from vrpmodel.formats.labels.spelling import is_counting, is_shuffled
from vrpmodel.formats.matrices.quantities import NO_ROAD_WORDS
from vrpmodel.formats.tables.grid import Cell, Grid, Row, as_text, is_blank, is_number
from vrpmodel.formats.tables.header import has_header
from vrpmodel.formats.text.cells import name_key

_GAPS = {"nan", "na", "n/a", "#n/a", "-", "x", *NO_ROAD_WORDS}  # values, not places
_HEADER_ROWS = 4
_LABEL_COLUMNS = 12


@dataclass(frozen=True)
class MatrixLayout:
    """A block of distances. It is square, unless both sides are labelled with all the places.

    Attributes:
        rows: the number of each of its rows in the grid.
        left: the column of its first cell.
        corner: the text above the rows' labels, which may state a unit.
    """

    rows: list[int]
    left: int
    row_labels: list[str] | None
    column_labels: list[str] | None
    corner: str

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


def find_layout(grid: Grid, nodes: Nodes) -> MatrixLayout:
    """The nodes' own labels tell numeric labels from distances."""
    opening = list(islice(_body(grid), 3))
    if len(opening) < 2:
        raise InputError("there is no matrix. Give a row and a column for each place.", grid.name)
    left = min(_indent(row) for row in opening)
    width = 0
    firsts: dict[int, Cell] = {}
    for row in _body(grid):
        firsts[row.number] = row.cell(left)
        if row.number > opening[0].number:
            width = max(width, len(row.cells) - left)
        limits.require_nodes(len(firsts) - 1, grid.name, row.number)
    head = opening[0].cells[left:]
    corner = not is_number(head[0])
    framed = _is_framed(head, list(firsts.values()), opening[1].cell(left + 1))
    has_head = (
        framed
        or _are_words(head[1:])
        or (
            len(firsts) > nodes.count
            and (corner or len(head) == len(firsts) - 1)
            and _are_numbering(head[1 - len(firsts) :], nodes)
        )
    )
    if has_head:
        del firsts[opening[0].number]
    side = list(firsts.values())
    is_wider = max(width, len(head)) > len(side)
    has_labels = framed or _are_words(side) or (is_wider and _are_numbering(side, nodes))
    row_labels = [as_text(cell) for cell in side] if has_labels else None
    column_labels, title = None, ""
    if has_head:
        has_corner = row_labels is not None and _has_corner(head, row_labels, width)
        column_labels = [as_text(cell) for cell in head[has_corner:]]
        title = as_text(head[0]) if has_corner else ""
        by_name = nodes.are_among(row_labels or []) and nodes.are_among(column_labels)
        if len(column_labels) != len(side) and not by_name:
            raise InputError(
                f"the matrix has {len(column_labels)} columns and {len(side)} rows. "
                "It must be square: is the file cut short?",
                grid.name,
                opening[0].number or None,
            )
    return MatrixLayout(list(firsts), left + has_labels, row_labels, column_labels, title)


def _is_framed(head: Sequence[Cell], side: Sequence[Cell], diagonal: Cell) -> bool:
    """Whether a corner, unlike the next cell on the diagonal, has labels along both its sides."""
    across, down = (set(map(as_text, cells[1:])) for cells in (head, side))
    alike = "" not in down and (across <= down or down <= across) and len(across) == len(head) - 1
    return alike and not is_number(head[0]) and is_number(diagonal)


def _has_corner(head: Sequence[Cell], row_labels: Sequence[str], width: int) -> bool:
    """Some programs leave out the cell above the row labels."""
    if is_blank(head[0]):
        return True
    names_a_row = name_key(as_text(head[0])) in map(name_key, row_labels)
    return len(head) >= width and (len(head) > len(row_labels) or not names_a_row)


def with_single_labels(grid: Grid, nodes: Nodes) -> Grid | None:
    """The grid with one header row and one first column of labels, where it has other ones too."""
    for key in nodes.keys:
        for head in islice(_body(grid), _HEADER_ROWS):
            fits = key.fits([as_text(cell) for cell in head.cells])
            if fits and (simpler := _labelled_by(grid, head, key)):
                return simpler
    return None


def _labelled_by(grid: Grid, head: Row, key: Key) -> Grid | None:
    wanted = set(map(name_key, key.labels))
    places = [c for c, cell in enumerate(head.cells) if name_key(as_text(cell)) in wanted]
    spare = sorted(set(range(len(head.cells) + 1)).difference(places))
    sides: dict[int, list[str]] = {c: [] for c in spare[:_LABEL_COLUMNS] + spare[-_LABEL_COLUMNS:]}

    def below() -> Iterator[Row]:
        rows = (row for row in grid.rows() if row.number > head.number)
        return dropwhile(lambda row: _are_words([row.cell(c) for c in places]), rows)

    for row in islice(below(), limits.MAX_NODES + _HEADER_ROWS):
        for column, labels in sides.items():
            labels.append(as_text(row.cell(column)))
    side = next((column for column, labels in sides.items() if key.fits(labels)), None)
    if side is None and (len(spare) > 1 or not _are_words(head.cells)):
        return None

    def rows() -> Iterator[Row]:
        corner = [] if side is None else [""]
        yield Row(head.number, [*corner, *(head.cells[c] for c in places)])
        for row in below():
            if side is None:
                yield row
            elif name_key(as_text(row.cell(side))) in wanted:
                yield Row(row.number, [row.cell(column) for column in (side, *places)])

    return replace(grid, all_rows=rows)


def _body(grid: Grid) -> Iterator[Row]:
    return dropwhile(_is_title, grid.rows())


def _is_title(row: Row) -> bool:
    return _indent(row) == len(row.cells) - 1 and not is_number(row.cells[-1])


def _indent(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if not is_blank(cell))


def _are_words(cells: Sequence[Cell]) -> bool:
    words = [c for c in cells if not is_number(c) and name_key(str(c)) not in {"", *_GAPS}]
    return 2 * len(words) > len(cells)


def _are_numbering(cells: Sequence[Cell], nodes: Nodes) -> bool:
    labels = [as_text(cell) for cell in cells]
    return is_counting(labels) or is_shuffled(labels) or nodes.are_among(labels)
