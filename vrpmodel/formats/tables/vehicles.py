"""Reads a table with a row for each vehicle, or for each type of vehicle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.limits import MAX_VEHICLES
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.request import Request
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.grid import Grid, is_number
from vrpmodel.formats.tables.header import Header, find_header, meaning_called
from vrpmodel.formats.tables.rows import fill_columns
from vrpmodel.formats.tables.rules.recognition import vehicle_meaning
from vrpmodel.formats.tables.titles import has_words, measure
from vrpmodel.formats.tables.vocabulary import HARMLESS
from vrpmodel.formats.text.cells import name_key
from vrpmodel.problem.fleet import places_of

_UNLIMITED = ("", "any", "unlimited", "inf", "∞")


@dataclass
class Vehicles:
    """What the table says, each value in the unit of its column.

    Attributes:
        kinds: by row, the arguments of a `VehicleType`, with its depot by name, or None.
        loads: the column of each capacity by the name of its load, the main one first.
        columns: the other columns that have a value for each row, by the argument that they fill.
        header: has them all, also those that are read together with the customers'.
        ignored: those of the titles to ignore that this table has.
    """

    file: str
    kinds: dict[int, dict[str, Any]]
    loads: dict[str, Column]
    columns: dict[str, Column]
    header: Header
    ignored: list[str]


def is_vehicle_table(grid: Grid) -> bool:
    """For choosing among sheets: it has a capacity, and neither positions nor demands."""
    header = find_header(grid, "vehicle", {})
    titles = [column.title for column in header.columns] if header else []
    sure = "capacity|kapazität|max|maximum|payload|nutzlast|count|vehicle|truck|van|fahrzeug"
    of_places = any(has_words(title, "x|lat|latitude|demand") for title in titles)
    return not of_places and any(has_words(title, sure) for title in titles)


def read_vehicles(grid: Grid, request: Request) -> Vehicles:
    remarks, ignore = request.remarks, request.chosen.get("ignore", ())
    told = request.chosen.get("column", ())
    header = find_header(grid, "vehicle", {"ignore": ignore, "column": told})
    if header is None:
        raise InputError(
            "no column holds a capacity. Begin the vehicles with a row like name,count,capacity, "
            'or name it with --column "TITLE=capacity".',
            grid.name,
        )
    rows = fill_columns(grid, header, remarks)
    header.read_numbers(
        grid, remarks, request.decimal, [c for c in header.columns if not c.could_be("skills")]
    )
    loads = _choose_columns(header, remarks)
    plain = [c for c in header.columns if c.kind not in ("", "time", "set")]
    columns = {column.field: column for column in plain if column not in loads.values()}
    kinds = {row: _vehicle(row, loads, columns) for row in rows}
    if "count" not in columns:
        _note_missing_count(header, remarks)
    elif any(kind["count"] is None for kind in kinds.values()):
        remarks.facts.append(f"In {grid.name}, a type without a count has no limit on its number.")
    if all(kind["count"] == 0 for kind in kinds.values()):
        raise InputError("the table has no vehicles. Give a row for each.", grid.name)
    header.report(remarks, f"Columns of {grid.name}")
    ignored = [title for title in ignore if header.titled(title)]
    return Vehicles(grid.name, kinds, loads, columns, header, ignored)


def _choose_columns(header: Header, remarks: Remarks) -> dict[str, Column]:
    """Give the columns their meanings. Those of the capacities are returned, by their loads."""
    capacities = []
    for column in sorted(header.unused, key=lambda column: not column.told):
        meaning = vehicle_meaning(column)
        if meaning is None or not (column.cells or column.could_be("count")):
            continue
        rivals = header.having(meaning.name)
        fits = column.has_quantities or column.is_flag or meaning.kind in ("label", "set", "time")
        is_plain = column.told or not (column.match and column.match.unknown)
        if not (fits or is_plain) or not (meaning.field or column.words):
            continue
        if meaning.name == "capacity":
            capacities.append(column)
        elif not (rivals and (meaning.name == "name" or rivals[0].told > column.told)):
            header.take(column, meaning, remarks)
    # A capacity that the user names replaces one for the same load.
    told = {measure(column.wording) for column in capacities if column.told}
    capacities = [c for c in capacities if c.told or measure(c.wording) not in told]
    loads: dict[str, Column] = {}
    for column in sorted(capacities, key=lambda c: {"": 0, "weight": 1}.get(measure(c.wording), 2)):
        if (load := measure(column.wording)) in loads:
            raise column.error(f"{loads[load]} and {column} are capacities for one load.")
        column.load, loads[load] = load if loads else "", column
        column.read_as(meaning_called("capacity", "vehicle"))
    if not loads:
        raise InputError("no vehicle has a capacity. Give a row for each.", header.file)
    header.require_no_rule_unused()
    return loads


def _note_missing_count(header: Header, remarks: Remarks) -> None:
    """Small whole numbers under a title that we do not know may be the count."""
    said = f'{header.file} has no column "count", so each row is one vehicle.'
    for column in header.unused:
        small = column.words and all(word.isdigit() and len(word) < 3 for word in column.words)
        if small and column.title and not has_words(column.title, HARMLESS):
            remarks.assumptions.append(f"{said} If {column} is one, give {column.option('count')}.")
            return
    remarks.facts.append(said)


def _vehicle(row: int, loads: dict[str, Column], columns: dict[str, Column]) -> dict[str, Any]:
    main, *further = (_capacity(column, row) for column in loads.values())
    kind: dict[str, Any] = {
        "capacity": main,
        "other_capacities": dict(zip(list(loads)[1:], further, strict=True)),
        "count": 1,
        "depot": None,
        "name": "",
    }
    for field, column in columns.items():
        kind[field] = _READERS.get(column.kind, Column.amount)(column, row)
    if (end := kind.pop("end", "")) and name_key(end) != name_key(kind["depot"] or ""):
        rule = "routes that end at another place than they start"
        hint = ' (numbers may also be a "shift start" and a "shift end")' if is_number(end) else ""
        raise columns["end"].refusal(rule + hint, row)
    return kind


def _capacity(column: Column, row: int) -> float:
    if size := column.amount(row):
        return size
    raise InputError(f"{column} needs a capacity above 0.", column.numbers.file, row)


def _is_unlimited(column: Column, row: int) -> bool:
    return name_key(column.texts.get(row, "")) in _UNLIMITED


def _count(column: Column, row: int) -> int | None:
    """A column may also say with yes or no whether each vehicle is available."""
    if column.says_yes_or_no:
        return int(row in column.rows_with_yes)
    if _is_unlimited(column, row):
        return None
    return column.numbers.whole(column.cells[row], f"in {column}, the count", row)


def _limit(column: Column, row: int) -> float | None:
    return None if _is_unlimited(column, row) else column.amount(row) or None


def _rate(column: Column, row: int) -> float:
    if row not in column.cells:
        raise column.error(f"{column} is empty here. Fill in the cost per distance.", row)
    return column.amount(row)


# How a cell of each kind is read. Any other is an amount.
_READERS: dict[str, Callable[[Column, int], Any]] = {
    "label": lambda column, row: column.texts.get(row, ""),
    "count": _count,
    "distance": _limit,
    "rate": _rate,
}


def merged(kinds: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows that differ only in name are one type, which makes a proof far easier."""
    alike = [repr(kind | {"name": "", "count": 0}) for kind in kinds]
    groups = places_of(alike)
    # Where a type's rows are apart, a plan's vehicle numbers follow the rows and not the types.
    counts: list[Any] = [kind["count"] or math.inf for kind in kinds]
    apart = len(list(groupby(alike))) > len(groups) and sum(counts) <= MAX_VEHICLES
    places = places_of(key for key, n in zip(alike, counts, strict=True) if apart for _ in range(n))
    types = []
    for key, rows in groups.items():
        count = sum(counts[row] for row in rows)
        names = tuple(dict.fromkeys(filter(None, (kinds[row]["name"] for row in rows))))
        whole = {
            "count": None if count == math.inf else count,
            "name": " / ".join(names if len(names) < 4 else [*names[:2], "...", names[-1]]),
            "_names": names,
            "_places": places.get(key, ()),
        }
        types.append(kinds[rows[0]] | whole)
    return types
