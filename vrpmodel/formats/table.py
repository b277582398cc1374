"""Reads a table with one row for the depot and one for each customer."""

import re
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats import limits
from vrpmodel.formats.cells import name_key, quoted
from vrpmodel.formats.columns import Chosen, Columns, find_columns
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.grid import Cell, Grid, as_text, is_blank
from vrpmodel.formats.numerals import NumberReader
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.table_asides import is_aside
from vrpmodel.formats.table_depot import Place, find_depot
from vrpmodel.metrics import Floats

# The cells that matter, by row number and then by column.
Records = dict[int, dict[int, Cell]]

_DEGREES = re.compile(r"([\d.,]+)\s*°?\s*([NSEW])|(.+?)\s*°", re.IGNORECASE)


def read_table(
    grid: Grid,
    remarks: Remarks,
    *,
    chosen: Chosen,
    depot: str | int | None,
    decimal: str | None,
    has_matrix: bool,
) -> Draft:
    columns = find_columns(grid, chosen, needs_position=not has_matrix)
    records = _records(grid, columns, remarks)
    numeric = [*columns.position, *columns.demands]
    numbers = grid.numbers(
        remarks, decimal, lambda: (cells[c] for cells in records.values() for c in numeric)
    )
    names = _names(records, columns, grid.name)
    places = [
        Place(
            row,
            None if names is None else names[position],
            "" if columns.kind is None else as_text(cells[columns.kind]),
            _demand(cells, columns, numbers, row),
        )
        for position, (row, cells) in enumerate(records.items())
    ]
    coordinates = _coordinates(records, columns, numbers) if columns.position else None
    home = find_depot(places, depot, grid.name)
    for place in places:
        if place.demand is None and place is not places[home]:
            cause = "the demand is empty or NaN. Fill it in, with 0 for a stop without a delivery."
            raise InputError(cause, grid.name, place.row)
    draft = Draft([place.demand or 0.0 for place in places], home, coordinates, names=names)
    if columns.on_globe:
        draft.settings["metric"] = "great-circle"
    if columns.service_time is not None:
        cells = {row: record[columns.service_time] for row, record in records.items()}
        draft.settings["service_time"] = _service_time(cells, places[home].row, numbers)
    return draft


def _records(grid: Grid, columns: Columns, remarks: Remarks) -> Records:
    records: Records = {}
    used = columns.used
    left_out = []
    for row in grid.rows():
        if row.number <= columns.header.number or row.cells == columns.header.cells:
            continue
        if len(row.cells) > len(columns.header.cells) and grid.delimiter is not None:
            raise InputError(
                f"the row has {len(row.cells)} cells and the header {len(columns.header.cells)}. "
                f"Put quotation marks around a value that has {quoted(grid.delimiter)} in it, "
                "or give the last column a title.",
                grid.name,
                row.number,
            )
        for column, rule in columns.unsupported.items():
            if as_text(row.cell(column)) not in ("", "0"):
                raise UnsupportedError(
                    f"the column {quoted(columns.title(column))} asks for {rule}, which vrpmodel "
                    "does not support. To solve without that rule, remove or rename the column.",
                    grid.name,
                    row.number,
                )
        cells = {column: row.cell(column) for column in used}
        if is_aside(row, columns, records.values()):
            left_out.append(row.number)
            continue
        records[row.number] = cells
        limits.require_nodes(len(records), grid.name, row.number)
    if len(records) < 2:
        raise InputError("the table needs a depot and at least one customer.", grid.name)
    if left_out:
        shown = ", ".join(map(str, left_out[:20]))
        remarks.facts.append(f"Rows left out as totals, units or comments: {shown}.")
    _remark_on_unused(columns, remarks)
    return records


def _remark_on_unused(columns: Columns, remarks: Remarks) -> None:
    titles = [columns.title(c) for c in range(len(columns.header.cells)) if c not in columns.used]
    if any(titles):
        shown = ", ".join(quoted(title) for title in titles[:20] if title)
        remarks.facts.append(f"Columns that are not used: {shown}.")


def _names(records: Records, columns: Columns, file: str) -> list[str] | None:
    if columns.name is None or all(is_blank(cells[columns.name]) for cells in records.values()):
        return None
    rows: dict[str, int] = {}
    for row, cells in records.items():
        name = as_text(cells[columns.name])
        if not name:
            raise InputError("the name is empty. Fill it in, or remove the row.", file, row)
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"the name {quoted(name)} is a duplicate of row {rows[name]}. Give each row its "
                "own, or choose another column with --name-column.",
                file,
                row,
            )
    return list(rows)


def _demand(
    cells: dict[int, Cell], columns: Columns, numbers: NumberReader, row: int
) -> float | None:
    goods = [
        numbers.read(cells[column], _called(columns, column, "demand"), row)
        for column in columns.demands
        if not is_blank(cells[column])
    ]
    # Added as decimals, so that 0.1 and 0.2 make 0.3.
    return float(sum(Decimal(repr(amount)) for amount in goods)) if goods else None


def _called(columns: Columns, column: int, role: str) -> str:
    title = columns.title(column)
    return role if name_key(title) == role else f"{role} (column {quoted(title)})"


def _coordinates(records: Records, columns: Columns, numbers: NumberReader) -> Floats:
    read = _degrees if columns.on_globe else _plane
    return np.array(
        [
            list(read([cells[column] for column in columns.position], numbers, row))
            for row, cells in records.items()
        ]
    )


def _plane(cells: list[Cell], numbers: NumberReader, row: int) -> Iterator[float]:
    for cell, axis in zip(cells, "xy", strict=True):
        yield numbers.read(cell, axis, row, signed=True)


def _degrees(cells: list[Cell], numbers: NumberReader, row: int) -> Iterator[float]:
    axes = (("latitude", 90, "NS"), ("longitude", 360, "EW"))
    for cell, (axis, limit, sides) in zip(cells, axes, strict=True):
        marked = _DEGREES.fullmatch(as_text(cell)[:100])
        side = (marked[2] or "").upper() if marked else ""
        value = numbers.read(marked[1] or marked[3] if marked else cell, axis, row, signed=True)
        if abs(value) > limit or side not in sides:
            raise InputError(
                f"{quoted(as_text(cell))} is no {axis}. Give degrees from -{limit} to {limit}, "
                "and check that latitude and longitude are not swapped.",
                numbers.file,
                row,
            )
        yield -value if side == sides[1] else value


def _service_time(cells: dict[int, Cell], depot_row: int, numbers: NumberReader) -> float:
    times = {
        row: 0.0 if is_blank(cell) else numbers.read(cell, "service time", row)
        for row, cell in cells.items()
    }
    common = next(time for row, time in times.items() if row != depot_row)
    for row, time in times.items():
        if time != (0 if row == depot_row else common):
            raise UnsupportedError(
                "vrpmodel does not support service times that differ, or one at the depot. "
                "Remove the column, and give one time for all customers with --service-time.",
                numbers.file,
                row,
            )
    return common
