"""Puts a table's rows into its columns, but for comments, units and totals."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from vrpmodel.errors import InputError, LimitError
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.depot import is_called_depot
from vrpmodel.formats.tables.grid import Cell, Grid, Row, as_text, is_blank, is_number
from vrpmodel.formats.tables.header import DEPOT_SHEET, Chosen, Header, find_header
from vrpmodel.formats.tables.places import position_columns
from vrpmodel.formats.text.cells import name_key
from vrpmodel.formats.text.numerals import readings

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "합계"}
_MAX_CELLS = 5_000_000


def fill_columns(grid: Grid, header: Header, remarks: Remarks) -> list[int]:
    """The numbers of the rows that are places or vehicles."""
    require_count = limits.require_nodes if header.owner == "node" else limits.require_vehicles
    rows: list[int] = []
    left_out, kept = [], 0
    for row in grid.rows():
        if row.number <= header.row.number or row.cells == header.row.cells:
            continue
        grid.require_width(row, header.row)
        is_comment = len(row.cells) == 1 and _first_word(row).startswith("# ")
        if is_comment or (_is_total(row, header) if rows else _take_units(row, header)):
            left_out.append(row.number)
            continue
        rows.append(row.number)
        require_count(len(rows), grid.name, row.number)
        header.widen(len(row.cells))
        for column, cell in zip(header.columns, row.cells, strict=False):
            if not column.ignored and not is_blank(cell):
                column.cells[row.number] = cell
                kept += 1
        if kept > _MAX_CELLS:
            cause = f"the table is past the limit of {_MAX_CELLS:,} cells. Remove unused columns."
            raise LimitError(cause, grid.name, row.number)
    if left_out:
        shown = ", ".join(map(str, left_out[:20]))
        remarks.facts.append(f"Rows of {grid.name} left out as totals, units or comments: {shown}.")
    return rows


@contextmanager
def with_depot_sheet(
    grid: Grid, header: Header, rows: list[int], chosen: Chosen, remarks: Remarks
) -> Iterator[list[int]]:
    """Add the rows of a workbook's sheet of depots, numbered on from the customers'."""
    sheet = next((s for s in grid.others if DEPOT_SHEET.fullmatch(name_key(s.sheet or ""))), None)
    own = find_header(sheet, "node", chosen) if sheet else None
    if not sheet or not own or not rows or not own.names:
        yield []
        return
    added = fill_columns(sheet, own, remarks)
    names = {as_text(cell) for column in header.having("name") for cell in column.cells.values()}
    theirs = {as_text(cell) for column in own.columns for cell in column.cells.values()}
    if any(map(is_called_depot, names)) or any(not is_number(name) for name in names & theirs):
        yield []
        return
    for column in own.unused:
        _counterpart(column, header).cells |= {rows[-1] + r: c for r, c in column.cells.items()}
    for column in header.having("name") if names else ():
        column.cells = {rows[-1] + row: str(sheet.sheet) for row in added} | column.cells
    remarks.facts.append(f"The depots are read from {sheet.name}.")
    try:
        yield [rows[-1] + row for row in added]
    except InputError as error:
        if error.row is None or error.row <= rows[-1]:
            raise
        raise type(error)(error.cause, sheet.name, error.row - rows[-1]) from None


def _counterpart(column: Column, header: Header) -> Column:
    """The customers' column for one of the depots'. It is added if they have none."""
    is_name = column.could_be("name") or column.could_be("a depot for each customer")
    name = "name" if is_name else column.match.meaning.name if column.match else ""
    alike = header.titled(column.title) or header.having(name) or header.candidates(name)
    if not alike:
        return header.add(column.title, column.wording)
    ours, theirs = (c.match.units if c.match else () for c in (alike[0], column))
    if ours and theirs and ours != theirs:
        raise column.error(f"{column} and the customers' {alike[0].title} are in different units.")
    return alike[0]


def _first_word(row: Row) -> str:
    return name_key(next(as_text(cell) for cell in row.cells if not is_blank(cell)))


def _take_units(row: Row, header: Header) -> bool:
    """Whether the row gives units, which then go to their columns."""
    if any(map(is_number, row.cells)):
        return False
    if header.owner == "node":
        named = any(as_text(row.cell(c.at)) not in ("", "-") for c in header.having("name"))
        figures = [*position_columns(header), *header.having("demand")]
        if named or all(is_blank(row.cell(column.at)) for column in figures):
            return False
    for column in header.columns:
        column.unit_row = f"({as_text(row.cell(column.at)).strip('()[]')})"
        if column.meaning:
            column.read_as(column.meaning)
    return True


def _is_total(row: Row, header: Header) -> bool:
    """In doubt a row is a place, so that none is lost."""
    if _first_word(row).rstrip(":") not in _TOTALS:
        return False
    # A shop may be called Total, but it has a position of its own.
    position = position_columns(header)
    if position and all(is_blank(row.cell(column.at)) for column in position):
        return True
    return all(_is_sum(row.cell(c.at), c) for c in (*position, *header.having("demand")))


def _is_sum(total: Cell, column: Column) -> bool:
    parts = column.cells.values()
    return any(
        math.isclose(_value(total, mark), sum(_value(part, mark) for part in parts), abs_tol=1e-9)
        for mark in ".,"
    )


def _value(cell: Cell, mark: str) -> float:
    if isinstance(cell, float):
        return cell
    return 0.0 if is_blank(cell) else readings(cell).get(mark, math.nan)
