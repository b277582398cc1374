"""Matches what a plan calls its vehicles with the types of an instance's fleet.

A route's label is text such as "van 2", "Route 1 (truck)", "vehicle 0" or "Route #3".
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.stops import Stops
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.vrplib.vehicles import written_types
from vrpmodel.problem.fleet import Fleet, types_of_vehicles
from vrpmodel.problem.instance import Instance

Options = list[list[int]]  # for each route, the types that may drive it; empty where any may
Words = tuple[str, ...]

_WORD = re.compile(r"[^\W\d_]+|\d+")
_MOST_WORDS = 20
_VEHICLE_NUMBER = re.compile(r"\b(?:vehicle|truck|van|veh|v)[ _#-]*(\d{1,15})\b")
_ROUTE_NUMBER = re.compile(r"(?:route|tour|trip)?[ _#]*(\d{0,15})")


def stated_options(stops: Stops, instance: Instance, notes: list[str]) -> Options | None:
    """The types that a plan's names and numbers allow, or None where it names no vehicles."""
    labels, fleet = _labels(stops), instance.fleet
    named = _by_name(labels, fleet, stops.file)
    if stops.vehicle_types is not None:
        if not set(stops.vehicle_types) <= set(range(len(fleet))):
            instead = "their names were used" if any(named) else "the cheapest were chosen"
            notes.append(f"The stated vehicle types are not this fleet's, so {instead}.")
            return named if any(named) else None
        pairs = list(zip(stops.vehicle_types, named, strict=True))
        if any(kinds and kind not in kinds for kind, kinds in pairs):
            notes.append("The vehicles' names and type numbers disagree, so the names were used.")
        return [[kind] if kind in kinds else kinds or [kind] for kind, kinds in pairs]
    unknown = [
        label
        for label, kinds, row in zip(labels, named, stops.lists, strict=True)
        if not kinds and any(row) and not _ROUTE_NUMBER.fullmatch(name_key(label))
    ]
    if not unknown:
        return named if any(named) else None
    if any(named):
        cause = f"the vehicle {quoted(unknown[0])} is not in the fleet, which has {_names(fleet)}."
        raise InputError(f"{cause} Spell it as the fleet does.", stops.file)
    if numbered := _by_number(stops, instance, notes):
        return numbered
    notes.append(
        f"The fleet has no vehicle {quoted(unknown[0])}, so the routes got the cheapest choice of "
        f"vehicles. To keep the plan's own, call them by the fleet's names: {_names(fleet)}."
    )
    return None


def by_route_number(stops: Stops, instance: Instance, notes: list[str]) -> Options | None:
    """Route k on vehicle k, where a plan has a numbered line for each of the fleet's vehicles."""
    found = [_ROUTE_NUMBER.fullmatch(name_key(label)) for label in _labels(stops)]
    numbers = [int(match[1]) for match in found if match and match[1]]
    if stops.vehicle_types is not None or len(numbers) < max(len(found), 2):
        return None
    vehicles, first = _in_order(stops, instance) or written_types(instance), min(numbers)
    if len(vehicles) == len(numbers) and sorted(numbers) == [*range(first, first + len(numbers))]:
        return [[vehicles[number - first]] for number in numbers]
    if not all(stops.lists):
        notes.append(
            "Empty routes suggest that route k is vehicle k, but there is not a line for each of "
            "the fleet's vehicles, so the routes got the cheapest choice of vehicles."
        )
    return None


def _in_order(stops: Stops, instance: Instance) -> list[int]:
    """Each vehicle's type, in the order in which the plan's author saw the vehicles."""
    return written_types(instance) if stops.answers_our_file else types_of_vehicles(instance.fleet)


def _labels(stops: Stops) -> Sequence[str]:
    return stops.vehicles or [""] * len(stops.lists)


def name_words(text: str) -> Words:
    """What "Van 01", "van_1" and "van #1" share."""
    words = _WORD.findall(name_key(text))[:_MOST_WORDS]
    return tuple(word.lstrip("0") or "0" if word.isdigit() else word for word in words)


def _by_name(labels: Sequence[str], fleet: Fleet, file: str | None) -> Options:
    exact: dict[str, set[int]] = defaultdict(set)
    by_words: dict[Words, set[int]] = defaultdict(set)
    for k, kind in enumerate(fleet):
        # Vehicles that are alike are one type, which a file that we wrote calls like "A / B".
        for name in filter(None, (kind.name or f"type {k}", *kind._names, *kind.name.split(" / "))):
            exact[name_key(name)].add(k)
            # A bare number in a label may count routes, so as a name it needs "vehicle" before it.
            by_words[name_words(f"vehicle {name}" if name.isdigit() else name)].add(k)
    return [sorted(exact.get(name_key(text)) or _within(text, by_words, file)) for text in labels]


def _within(label: str, names: dict[Words, set[int]], file: str | None) -> set[int]:
    """The types whose names are in the label. "Small van" is not also a "van"."""
    words = name_words(label)
    spans = [(a, b) for a, b in combinations(range(len(words) + 1), 2) if words[a:b] in names]
    found = [
        names[words[a:b]]
        for a, b in spans
        if not any(c <= a and b <= d and d - c > b - a for c, d in spans)
    ]
    if found and not set.intersection(*found):
        raise InputError(f"{quoted(label)} names two types of vehicle. Give a route one.", file)
    return set.intersection(*found) if found else set()


def _by_number(stops: Stops, instance: Instance, notes: list[str]) -> Options | None:
    """Vehicles that are numbered in the order in which the instance lists them."""
    found = [_VEHICLE_NUMBER.search(name_key(label)) for label in _labels(stops)]
    numbers = [int(match[1]) for match in found if match]
    if len(numbers) < len(found):
        return None
    vehicles = _in_order(stops, instance)
    # Programs count from 0, OR-Tools' printout among them, and people count from 1.
    by_program = not stops.is_saved or name_key(_labels(stops)[0]).startswith("route for")
    first = 0 if 0 in numbers or (by_program and max(numbers) < len(vehicles)) else 1
    if max(numbers) - first >= len(vehicles):
        return None
    notes.append(
        f"The vehicles' numbers were read as counting from {first}, in the order in which the "
        "instance lists its vehicles."
    )
    return [[vehicles[number - first]] for number in numbers]


def _names(fleet: Fleet) -> str:
    return ", ".join(quoted(kind.name or f"type {k}") for k, kind in enumerate(fleet[:20]))
