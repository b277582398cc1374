"""Reads a table with one row for each depot and one for each customer."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.request import Request
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.depot import DEPOT_TITLE, Place, choose_depots, flagged_rows
from vrpmodel.formats.tables.grid import Grid, as_text
from vrpmodel.formats.tables.header import Chosen, Header, find_header
from vrpmodel.formats.tables.names import distinct_names, label_columns, require_one_position_a_name
from vrpmodel.formats.tables.places import choose_place_columns, position_columns
from vrpmodel.formats.tables.rows import fill_columns, with_depot_sheet
from vrpmodel.formats.tables.rules.node_rules import add_rules, amounts
from vrpmodel.formats.tables.rules.recognition import choose_rule_columns
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.problem.metrics import Floats

_DEGREES = re.compile(r"([\d.,]+)\s*°?\s*([NSEW])|(.+?)\s*°", re.IGNORECASE)


def read_table(grid: Grid, request: Request, chosen: Chosen, bases: Sequence[str]) -> Draft:
    """`chosen` has what the vehicles add to the request's. `bases` have vehicles, so are depots."""
    remarks, depots = request.remarks, request.depots
    has_matrix = request.distances is not None or request.durations is not None
    header = find_header(grid, "node", chosen)
    if header is None:
        raise InputError("the table is empty.", grid.name)
    choose_place_columns(header, chosen, needs_position=not has_matrix)
    rows = fill_columns(grid, header, remarks)
    with with_depot_sheet(grid, header, rows, chosen, remarks) as depot_rows:
        choose_rule_columns(header, remarks)
        header.read_numbers(grid, remarks, request.decimal)
        places = _places(header, rows + depot_rows, flagged_rows(header).union(depot_rows))
        homes = choose_depots(places, depots, bases, has_matrix, remarks, grid.name)
        draft = _draft(header, places, homes, has_matrix, remarks)
        if not homes:
            _add_depot(draft, depots[0], remarks)
        draft.other_demands = {c.load: amounts(draft, c) for c in header.columns if c.load}
        add_rules(draft, header, request.shifts, remarks)
    header.report(remarks, "Columns")
    return draft


def _draft(
    header: Header, places: list[Place], homes: list[int], has_matrix: bool, remarks: Remarks
) -> Draft:
    collecting = header.having("pickup") + header.having("backhaul")
    for node, place in enumerate(places):
        collects = any(place.row in column.cells for column in collecting)
        if place.demand is None and node not in homes and not collects:
            cause = "the demand is empty or NaN. Fill it in, with 0 for a stop without a delivery."
            raise InputError(cause, header.file, place.row)
    draft = Draft([place.demand or 0.0 for place in places], homes[0] if homes else 0)
    draft.further_depots, draft.rows = homes[1:], [place.row for place in places]
    draft.loads = [header.having("demand")[0], *(c for c in header.columns if c.load)]
    if axes := position_columns(header):
        on_globe = bool(header.having("latitude"))
        read = _degrees if on_globe else _plane
        draft.coordinates = np.array([list(read(axes, place.row)) for place in places])
        if on_globe:
            draft.settings["metric"] = "great-circle"
        else:
            draft.distance_unit = axes[0].unit or axes[1].unit
            if not (has_matrix or draft.distance_unit or axes[0].told):
                _warn_of_degrees(draft.coordinates, axes, remarks)
    if places[0].name is not None:
        if has_matrix and draft.coordinates is not None:
            require_one_position_a_name(places, draft.coordinates, header.file)
        draft.names = distinct_names(places, header.file, remarks)
    draft.labels = label_columns(places, header)
    return draft


def _places(header: Header, rows: list[int], flagged: set[int]) -> list[Place]:
    names, kinds = (
        next((column.texts for column in header.having(name)), {}) for name in ("name", "type")
    )
    for row in rows if names else ():
        if row not in names:
            raise InputError("the name is empty. Fill it in, or remove the row.", header.file, row)
    # A column titled "depot" says which one serves the row, and not what the row is.
    others = [column for column in header.unused if not DEPOT_TITLE.match(column.key)]
    goods = header.having("demand")
    return [
        Place(
            row,
            names.get(row),
            kinds.get(row, ""),
            _demand(goods, row),
            row in flagged,
            [column.texts[row] for column in others if row in column.cells],
        )
        for row in rows
    ]


def _add_depot(draft: Draft, name: str, remarks: Remarks) -> None:
    """The table lists only the customers, and the matrix must have the depot."""
    draft.demands.insert(0, 0.0)
    draft.rows.insert(0, None)
    for texts in (*draft.labels.values(), *([draft.names] if draft.names else [])):
        texts.insert(0, name)
    if draft.coordinates is not None:
        draft.coordinates = None
        remarks.facts.append(f"The coordinates are not used, because {quoted(name)} has none.")


def _demand(goods: list[Column], row: int) -> float | None:
    parts = [
        column.like(goods[0], column.numbers.read(column.cells[row], _called(column), row))
        for column in goods
        if row in column.cells
    ]
    # Added as decimals, so that 0.1 and 0.2 make 0.3.
    return float(sum(Decimal(repr(amount)) for amount in parts)) if parts else None


def _called(column: Column) -> str:
    plain = name_key(column.title) == "demand"
    return "demand" if plain else f"demand (column {quoted(column.title)})"


def _plane(axes: list[Column], row: int) -> Iterator[float]:
    for column, axis in zip(axes, "xy", strict=True):
        value = column.numbers.read(column.cells.get(row, ""), axis, row, signed=True)
        yield column.like(axes[0], value)


def _degrees(columns: list[Column], row: int) -> Iterator[float]:
    axes = (("latitude", 90, "NS"), ("longitude", 360, "EW"))
    for column, (axis, limit, sides) in zip(columns, axes, strict=True):
        cell, numbers = column.cells.get(row, ""), column.numbers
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


def _warn_of_degrees(points: Floats, axes: list[Column], remarks: Remarks) -> None:
    """Places on the globe have several decimals, and lie close together far from (0, 0)."""
    farthest, spread = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    in_range = farthest.min() <= 90 and 1 < farthest.max() <= 180
    fine = (points != points.round(1)).mean() > 0.5
    if in_range and fine and spread < min(15, farthest.max() / 3):
        remarks.assumptions.append(
            f"{quoted(axes[0].title)} and {quoted(axes[1].title)} look like degrees, but are read "
            "as a flat map. If they are longitude and latitude, give "
            f"{axes[0].option('longitude')} {axes[1].option('latitude')}, or the other way round."
        )
