"""Finds a depot that a matrix has and the customers' table leaves out."""

from collections.abc import Callable, Iterator, Mapping
from os import PathLike
from typing import Any

from vrpmodel.formats.labels.spelling import is_depot_label
from vrpmodel.formats.matrices.layout import looks_like_matrix
from vrpmodel.formats.matrices.pairs import find_pair_columns
from vrpmodel.formats.tables.frame import frame_grid, is_frame
from vrpmodel.formats.tables.grid import Grid, text_grid
from vrpmodel.formats.tables.workbook import open_sheet
from vrpmodel.formats.text.cells import tidy
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.json_file import json_bracket, load_json

_OPENING = 12  # labels stand in the first rows or columns


def depot_label(given: Any, open_file: Callable[[Any], Source]) -> str | None:
    """The matrix's own spelling of "Depot", or None where no place is called so."""
    if isinstance(given, str | PathLike):
        file = open_file(given)
        if file.is_workbook:
            with open_sheet(file, None, _holds_matrix, "Save the matrix in its own file.") as grid:
                return _first_depot(_edges(grid))
        if not json_bracket(file):
            return _first_depot(_edges(text_grid(file)))
        given = load_json(file, "matrix")
    if is_frame(given):
        return _first_depot(_edges(frame_grid(given, "the matrix", with_index=True)))
    return _first_depot(_keys(given))


def _holds_matrix(grid: Grid) -> bool:
    return looks_like_matrix(grid) or find_pair_columns(grid) is not None


def _first_depot(labels: Iterator[object]) -> str | None:
    texts = (tidy(label) for label in labels if isinstance(label, str))
    return next(filter(is_depot_label, texts), None)


def _edges(grid: Grid) -> Iterator[object]:
    for above, row in enumerate(grid.rows()):
        yield from row.cells if above < _OPENING else row.cells[:_OPENING]


def _keys(given: object) -> Iterator[object]:
    for key, inner in given.items() if isinstance(given, Mapping) else ():
        yield from key if isinstance(key, tuple) else [key]
        yield from inner if isinstance(inner, Mapping) else ()
