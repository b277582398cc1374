"""Tells what holds a matrix, and reads it for the nodes of a draft."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.labels import Nodes, pair_values
from vrpmodel.formats.labels.containers import Held, for_pairs
from vrpmodel.formats.labels.matching import Labels
from vrpmodel.formats.labels.spelling import folded, shown
from vrpmodel.formats.matrices.layout import looks_like_matrix
from vrpmodel.formats.matrices.pairs import find_pair_columns, read_pairs
from vrpmodel.formats.matrices.quantities import Quantity, service_distance_unit, unit_of
from vrpmodel.formats.matrices.services import answered_matrix, is_answer, time_unit
from vrpmodel.formats.matrices.square import read_square
from vrpmodel.formats.remarks import Remarks, placing_errors
from vrpmodel.formats.tables.frame import frame_grid, has_labels_in_index, is_frame
from vrpmodel.formats.tables.grid import Grid, text_grid
from vrpmodel.formats.tables.workbook import open_sheet
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.json_file import json_bracket, load_json
from vrpmodel.problem.metrics import Floats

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
    times = quantity == "durations"
    is_file = isinstance(given, str | PathLike)

    def from_grid(grid: Grid) -> Found:
        if columns := find_pair_columns(grid):
            held, title = read_pairs(grid, columns, nodes, quantity, remarks, decimal)
            return (
                pair_values(held, nodes, "the table of pairs", times=times),
                held.columns,
                unit_of(quantity, title),
            )
        matrix, layout = read_square(grid, nodes, quantity, remarks, decimal)
        return matrix, layout.row_labels or layout.column_labels, unit_of(quantity, layout.corner)

    with placing_errors(str(given) if is_file else quantity) as place:
        file = open_file(given) if is_file else None
        if file is None and is_frame(given) and not _is_numbers_only(given):
            grid = frame_grid(given, quantity, with_index=has_labels_in_index(given))
            matrix, labels, unit = from_grid(grid)
        elif file is None:
            matrix, labels, unit = _from_object(given, nodes, quantity)
        elif file.is_workbook:
            with open_sheet(file, None, _fits, "Save the matrix in its own file.") as grid:
                matrix, labels, unit = from_grid(grid)
        elif json_bracket(file):
            matrix, labels, unit = _from_object(load_json(file, "matrix"), nodes, quantity)
        else:
            matrix, labels, unit = from_grid(text_grid(file))
        _require_unlisted_depot(draft, labels)
    if labels is None and draft.depot:
        remarks.facts.append(
            f"{place} has no labels, so it is taken in the order of the instance's file, "
            f"with the depot in position {draft.depot + 1}."
        )
    return matrix, unit


def _fits(grid: Grid) -> bool:
    return looks_like_matrix(grid) or find_pair_columns(grid) is not None


def _is_numbers_only(frame: Any) -> bool:
    """Otherwise it is read like a file: labels may stand in a column, or pairs in its rows."""
    rows, columns = frame.shape
    numeric = all(dtype.kind in "iuf" for dtype in frame.dtypes)
    if not numeric or find_pair_columns(frame_grid(frame, "", with_index=False)):
        return False
    return bool(rows == columns or has_labels_in_index(frame))


def _from_object(given: Any, nodes: Nodes, quantity: Quantity) -> Found:
    by_position = False
    unit: str | None = None
    if is_answer(given):
        by_position = isinstance(given, list)
        unit = time_unit(given)
        if unit and quantity == "distances":
            unit = service_distance_unit(given)
        given = answered_matrix(given, quantity)
    held = for_pairs(given, "the matrix", nodes)
    if by_position and isinstance(given, Mapping):
        held = Held(held.values)
    matrix = pair_values(held, nodes, "the matrix", times=quantity == "durations")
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
