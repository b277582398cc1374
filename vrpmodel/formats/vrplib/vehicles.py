"""PyVRP's sections with a row for each vehicle, as vehicle types."""

import math
from typing import Any

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.vrplib.keywords import ANY_NUMBER
from vrpmodel.formats.vrplib.nodes import Nodes, unquoted
from vrpmodel.formats.vrplib.scanner import Document
from vrpmodel.problem.fleet import places_of

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_DEPOT": "depot",
}
Figures = tuple[float, ...]


def add_fleet(document: Document, nodes: Nodes, draft: Draft, remarks: Remarks) -> None:
    widths = dict.fromkeys(_FIELDS, 1) | {"CAPACITY": 1 + len(draft.other_demands)}
    stated = {key: rows for key in _FIELDS if (rows := _rows(document, key, widths[key]))}
    count = max(map(len, stated.values()), default=0)
    # A keyword holds for every vehicle.
    vehicles = list(zip(*(rows * (count // len(rows)) for rows in stated.values()), strict=True))
    listed = any(f"{key}_SECTION" in document.sections for key in _FIELDS)
    groups: list[tuple[tuple[Figures, ...], dict[str, Any]]]
    if "VEHICLE_TYPE_SECTION" in document.sections:
        groups = _named_types(document, vehicles)
    else:
        groups = [
            (own, {"count": len(places), "_places": places} if listed else {"count": None})
            for own, places in places_of(vehicles).items()
        ]
    if listed:
        draft.settings.pop("vehicles", None)
    if "MAX_ROUTES" in document.keywords:
        row, text = document.keywords["MAX_ROUTES"]
        draft.settings["vehicles"] = document.numbers.whole(text, "MAX_ROUTES", row)
    for own, kind in groups:
        figures = dict(zip(stated, own, strict=True))
        kind |= {_FIELDS[key]: values[0] for key, values in figures.items()}
        further = figures.get("CAPACITY", ())[1:]
        kind["other_capacities"] = dict(zip(draft.other_demands, further, strict=False))
        if "depot" in kind:
            draft.fleet.append(kind | {"depot": _depot(document, nodes, draft, kind["depot"])})
        elif listed and draft.further_depots:
            cause = "there are several depots. Give each vehicle one in VEHICLES_DEPOT_SECTION."
            raise document.error(cause, "DEPOT_SECTION")
        else:
            draft.fleet += [kind | {"depot": depot} for depot in draft.depots]
    if draft.further_depots and "VEHICLES_DEPOT" not in stated:
        remarks.assumptions.append(
            f"{document.numbers.file} has no VEHICLES_DEPOT_SECTION, so a route may start at any "
            "depot. PyVRP would use only the first."
        )


def shared_limit(document: Document, key: str) -> float:
    """A limit that all vehicles have alike, and infinity where there is none."""
    limit, *others = set(_rows(document, key, 1)) or [(0,)]
    if others:
        cause = f"{key} differs between vehicles, which vrpmodel does not support. Give one limit."
        raise document.unsupported(cause, f"{key}_SECTION")
    return limit[0] or math.inf


def _rows(document: Document, key: str, width: int) -> list[Figures]:
    """One row for a keyword, and one for each vehicle for a section."""
    numbers, section = document.numbers, f"{key}_SECTION"
    if section not in document.sections:
        lines = [document.keywords[key]] if key in document.keywords else []
        texts = [(row, text.split() if width > 1 else [text]) for row, text in lines]
    elif key in document.keywords:
        raise document.error(f"there are both {key} and {section}. Keep one.", key)
    else:
        texts = _in_order(document, section)
    for row, words in texts:
        if len(words) != width:
            raise document.error(f"{key} needs {width} of its numbers here, not {len(words)}.", row)
        if key == "CAPACITY" and not all(numbers.limit(word, key, row) for word in words):
            raise document.error(f"{key} must be above 0.", row)
    return [tuple(numbers.limit(word, key, row) for word in words) for row, words in texts]


def _in_order(document: Document, section: str) -> list[tuple[int, list[str]]]:
    numbers, lines = document.numbers, document.sections[section].lines
    if "VEHICLES" not in document.keywords:
        raise document.error(f"{section} needs VEHICLES, the number of its rows.", section)
    count = numbers.whole(document.keywords["VEHICLES"].text, "VEHICLES", None)
    by_number = {
        numbers.whole(text.split()[0], "the vehicle's number", row): (row, text.split()[1:])
        for row, text in lines
    }
    if not count == len(lines) == len(by_number) == max(by_number) - min(by_number) + 1:
        cause = f"{section} needs one row for each of the {count} VEHICLES, and has {len(lines)}."
        raise document.error(cause, section)
    return [by_number[number] for number in sorted(by_number)]


def _named_types(
    document: Document, vehicles: list[tuple[Figures, ...]]
) -> list[tuple[tuple[Figures, ...], dict[str, Any]]]:
    """Our own rows: a type's number, how many vehicles in turn are of it, its count, its name."""
    key, whole = "VEHICLE_TYPE_SECTION", document.numbers.whole
    fault = f"{key} does not agree with the vehicles' other sections. Correct it, or remove it."
    groups, start = [], 0
    for row, text in document.sections[key].lines:
        _, listed, count, name = [*text.split(None, 3), "", "", ""][:4]
        end = start + whole(listed, "the number of rows", row)
        if len(set(vehicles[start:end])) != 1:
            raise document.error(fault, row)
        most = None if count == ANY_NUMBER else whole(count, "the count", row)
        places = tuple(range(start, end))
        groups.append((vehicles[start], {"count": most, "name": unquoted(name), "_places": places}))
        start = end
    if start != len(vehicles):
        raise document.error(fault, key)
    return groups


def _depot(document: Document, nodes: Nodes, draft: Draft, number: float) -> int:
    for depot in draft.depots:
        if nodes.ids[depot] == number:
            return depot
    cause = f"a vehicle is based at node {number:g}, which is not in DEPOT_SECTION."
    raise document.error(cause, "VEHICLES_DEPOT_SECTION")
