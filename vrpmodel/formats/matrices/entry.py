"""Tells what holds a matrix, and reads it for the nodes of a draft."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.labels import Nodes, pair_values
from vrpmodel.formats.labels.containers import Held, for_pairs
from vrpmodel.formats.labels.matching import Labels
from vrpmodel.formats.labels.spelling import folded, is_depot_label, shown
from vrpmodel.formats.matrices.layout import looks_like_matrix
from vrpmodel.formats.matrices.pairs import find_pair_columns, read_pairs
from vrpmodel.formats.matrices.quantities import Quantity, Wanted, unit_of
from vrpmodel.formats.matrices.services import answered_matrix, is_answer, stated_unit
from vrpmodel.formats.matrices.square import read_square
from vrpmodel.formats.remarks import Remarks, placing_errors
from vrpmodel.formats.tables.frame import frame_grid, has_labels_in_index, is_frame
from vrpmodel.formats.tables.grid import Grid, text_grid
from vrpmodel.formats.tables.workbook import open_sheet
from vrpmodel.formats.text.cells import tidy
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.json_file import json_bracket, load_json
from vrpmodel.problem.metrics import Floats

_OPENING = 12  # labels stand in the first rows or columns
# A matrix, the labels that it had, and the unit that its source states.
Found = tuple[Floats, Labels | None, str | None]


def read_matrix(
    given: Any,
    draft: Draft,
    quantity: Quantity,
    open_file: Callable[[Any], Source],
    remarks: Remarks,
    decimal: str | None,
) -> tuple[Floats, str | None]:
    """In the draft's order, with its unit if known. A source may hold both quantities."""
    nodes = Nodes(len(draft.demands), draft.keys(), remarks.assumptions)
    place = str(given) if isinstance(given, str | PathLike) else quantity
    with placing_errors(place), _opened(given, open_file) as content:
        if is_frame(content) and not _is_numbers_only(content):
            content = frame_grid(content, quantity, with_index=has_labels_in_index(content))
        read = _from_grid if isinstance(content, Grid) else _from_object
        matrix, labels, unit = read(content, Wanted(nodes, quantity, remarks, decimal))
        _require_unlisted_depot(draft, labels)
    if labels is None and draft.depot:
        remarks.facts.append(
            f"{place} has no labels, so it is taken in the order of the instance's file, "
            f"with the depot in position {draft.depot + 1}."
        )
    return matrix, unit


def depot_label(given: Any, open_file: Callable[[Any], Source]) -> str | None:
    """The matrix's own spelling of "Depot", or None where no place is called so."""
    with _opened(given, open_file) as content:
        texts = (tidy(label) for label in _possible_labels(content) if isinstance(label, str))
        return next(filter(is_depot_label, texts), None)


def _possible_labels(content: Any) -> Iterator[object]:
    content = frame_grid(content, "the matrix", with_index=True) if is_frame(content) else content
    if isinstance(content, Grid):
        for above, row in enumerate(content.rows()):
            yield from row.cells if above < _OPENING else row.cells[:_OPENING]
    elif isinstance(content, Mapping):
        for key, inner in content.items():
            yield from key if isinstance(key, tuple) else [key]
            yield from inner if isinstance(inner, Mapping) else ()


@contextmanager
def _opened(given: Any, open_file: Callable[[Any], Source]) -> Iterator[Any]:
    """A file's grid or the data in its JSON. What is no path stays as it is."""
    if not isinstance(given, str | PathLike):
        yield given
    elif (file := open_file(given)).is_workbook:
        with open_sheet(file, None, _holds_matrix, "Save the matrix in its own file.") as grid:
            yield grid
    else:
        yield load_json(file, "matrix") if json_bracket(file) else text_grid(file)


def _holds_matrix(grid: Grid) -> bool:
    return looks_like_matrix(grid) or find_pair_columns(grid) is not None


def _is_numbers_only(frame: Any) -> bool:
    """Otherwise it is read like a file: labels may stand in a column, or pairs in its rows."""
    rows, columns = frame.shape
    numeric = all(dtype.kind in "iuf" for dtype in frame.dtypes)
    if not numeric or find_pair_columns(frame_grid(frame, "", with_index=False)):
        return False
    return bool(rows == columns or has_labels_in_index(frame))


def _from_grid(grid: Grid, wanted: Wanted) -> Found:
    if columns := find_pair_columns(grid):
        held, title = read_pairs(grid, columns, wanted)
        matrix = pair_values(held, wanted.nodes, "the table of pairs", times=wanted.are_times)
        return matrix, held.columns, unit_of(wanted.quantity, title)
    matrix, layout = read_square(grid, wanted)
    labels = layout.row_labels or layout.column_labels
    return matrix, labels, unit_of(wanted.quantity, layout.corner)


def _from_object(given: Any, wanted: Wanted) -> Found:
    quantity, answered = wanted.quantity, is_answer(given)
    unit = stated_unit(given, quantity) if answered else None
    values = answered_matrix(given, quantity) if answered else given
    held = for_pairs(values, "the matrix", wanted.nodes)
    if answered and isinstance(given, list):  # its pairs are of positions, and not of labels
        held = Held(held.values)
    matrix = pair_values(held, wanted.nodes, "the matrix", times=wanted.are_times)
    validation.require_in_range(matrix, quantity, endless=True)
    return matrix, held.labels, unit


def _require_unlisted_depot(draft: Draft, labels: Labels | None) -> None:
    """Only its label can place a depot that the table does not list."""
    if draft.rows and draft.rows[draft.depot] is None:
        depot = draft.keys()[0].labels[draft.depot]
        if folded(depot) not in map(folded, labels or ()):
            raise InputError(
                f"neither the table nor the matrix has a row called {shown(depot)}. "
                "Check the name after --depot."
            )
