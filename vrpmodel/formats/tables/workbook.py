"""The sheets of an .xlsx workbook, through openpyxl."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

from vrpmodel.errors import InputError, MissingDependencyError, VrpModelError
from vrpmodel.formats import limits
from vrpmodel.formats.tables.grid import Cell, Grid, Row, as_cell
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.input_file import Source

_ROWS_IN_A_SHEET = 1_048_576


@contextmanager
def open_sheet(
    source: Source, sheet: str | None, fits: Callable[[Grid], bool], way_out: str
) -> Iterator[Grid]:
    """The named sheet, or else the only visible one that `fits`."""
    source.require_size(limits.MAX_TABLE_FILE)
    with source.open_bytes() as stream, warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _reporting(source.name):
            _require_unpacked_size(stream, source.name)
            values, formulas = _load(stream, data_only=True), _load(stream, data_only=False)
        grids, visible = [], []
        for pair in zip(values.worksheets, formulas.worksheets, strict=True):
            name = f"{source.name}, sheet {quoted(pair[0].title)}"
            grids.append(Grid(name, partial(_rows, *pair, name), sheet=pair[0].title))
            visible += grids[-1:] * (pair[0].sheet_state == "visible")
        chosen = _choose(visible if sheet is None else grids, sheet, fits, way_out, source)
        yield replace(chosen, others=tuple(grid for grid in visible if grid is not chosen))


def _choose(
    grids: list[Grid], sheet: str | None, fits: Callable[[Grid], bool], way_out: str, source: Source
) -> Grid:
    if sheet is not None:
        for grid in grids:
            if name_key(str(grid.sheet)) == name_key(sheet):
                return grid
        cause = f"there is no sheet {quoted(sheet)}. The sheets are {_titles(grids)}."
        raise InputError(cause, source.name)
    filled = [grid for grid in grids if next(grid.rows(), None)]
    if not filled:
        raise InputError("the workbook is empty.", source.name)
    if len(filled) == 1:
        return filled[0]
    fitting = list(filter(fits, filled)) or filled
    if len(fitting) > 1:
        cause = f"it is not clear which sheet to read: {_titles(fitting)}. {way_out}"
        raise InputError(cause, source.name)
    source.remarks.facts.append(f"Read {fitting[0].name}, the only one that fits.")
    return fitting[0]


def _titles(grids: list[Grid]) -> str:
    return ", ".join(quoted(grid.sheet) for grid in grids[:20])


def _require_unpacked_size(stream: BinaryIO, file: str) -> None:
    """zipfile never unpacks more than an entry declares, so the declared sizes are a true cap."""
    with zipfile.ZipFile(stream) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    limits.require_at_most(size, limits.MAX_UNPACKED_WORKBOOK, "unpacked, the workbook", file)


def _load(stream: BinaryIO, *, data_only: bool) -> Any:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise MissingDependencyError(
            "Workbooks need openpyxl. Run pip install openpyxl defusedxml, or save it as CSV."
        ) from None
    return load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)


def _rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    with _reporting(name):
        # Some programs state a sheet's size wrongly, which would cut it off.
        values.reset_dimensions()
        formulas.reset_dimensions()
        pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
        for number, (cells, typed) in enumerate(islice(pairs, _ROWS_IN_A_SHEET), 1):
            yield Row(number, list(map(_cell, cells, typed)))


def _cell(cell: Any, typed: object) -> Cell:
    """A formula that was never calculated shows as a formula, so it cannot pass for a blank."""
    if cell.value is None and cell.data_type == "n" and typed is not None:
        return typed if isinstance(typed, str) else "="
    return as_cell(cell.value)


@contextmanager
def _reporting(file: str) -> Iterator[None]:
    try:
        yield
    except (VrpModelError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"this is not an .xlsx workbook, or it is damaged ({quoted(error)}). "
            "Save it again as .xlsx or CSV.",
            file,
        ) from error
