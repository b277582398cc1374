"""PyVRP's sections with a row for each vehicle, as vehicle types and back."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.vrplib.document import Document, Figures
from vrpmodel.formats.vrplib.keywords import quoted_name, unquoted
from vrpmodel.problem.fleet import VehicleType, places_of
from vrpmodel.problem.instance import Instance

_ANY_NUMBER = "any"  # the count of a vehicle type that has no limit
Group = tuple[tuple[Figures, ...], dict[str, Any]]  # a vehicle's rows, and more of its arguments


class VehicleEntry(NamedTuple):
    """A section with a row for each vehicle. Without _SECTION, it is a keyword for all of them.

    Attributes:
        read: gives arguments of `VehicleType` for one row's numbers.
        write: gives those numbers for a type.
        is_written: whether an instance needs the section.
        width: how many numbers a row has. None allows any.
        version: as in `Entry`.
    """

    read: Callable[[Document, Draft, Figures], dict[str, Any]]
    write: Callable[[Instance, VehicleType], Iterable[float]]
    is_written: Callable[[Instance], bool] = lambda instance: True
    width: int | None = 1
    version: int = 0


def add_fleet(document: Document, draft: Draft, entries: Mapping[str, VehicleEntry]) -> None:
    widths = {key: entry.width for key, entry in entries.items()}
    widths["CAPACITY"] = 1 + len(draft.other_demands)
    stated = {key: rows for key in entries if (rows := document.by_vehicle(key, widths[key]))}
    count = max(map(len, stated.values()), default=0)
    # A keyword holds for every vehicle.
    vehicles = list(zip(*(rows * (count // len(rows)) for rows in stated.values()), strict=True))
    listed = any(f"{key}_SECTION" in document for key in entries)
    groups: list[Group] = [
        (own, {"count": len(places), "_places": places} if listed else {"count": None})
        for own, places in places_of(vehicles).items()
    ]
    if "VEHICLE_TYPE_SECTION" in document:
        groups = _named_types(document, vehicles)
    if listed and "MAX_ROUTES" not in document:
        draft.settings.pop("vehicles", None)
    for own, kind in groups:
        for key, figures in zip(stated, own, strict=True):
            kind |= entries[key].read(document, draft, figures)
        if "depot" not in kind and listed and draft.further_depots:
            cause = "there are several depots. Give each vehicle one in VEHICLES_DEPOT_SECTION."
            raise document.error(cause, "DEPOT_SECTION")
        draft.fleet += [kind] if "depot" in kind else [kind | {"depot": d} for d in draft.depots]
    if draft.further_depots and "VEHICLES_DEPOT" not in stated:
        document.remarks.assumptions.append(
            f"{document.numbers.file} has no VEHICLES_DEPOT_SECTION, so a route may start at any "
            "depot. PyVRP would use only the first."
        )


def _named_types(document: Document, vehicles: list[tuple[Figures, ...]]) -> list[Group]:
    """Our own rows: a type's number, how many vehicles in turn are of it, its count, its name."""
    key, whole = "VEHICLE_TYPE_SECTION", document.numbers.whole
    fault = f"{key} does not agree with the vehicles' other sections. Correct it, or remove it."
    groups, start = [], 0
    for row, text in document.sections[key]:
        _, listed, count, name = [*text.split(None, 3), "", "", ""][:4]
        end = start + whole(listed, "the number of rows", row)
        if len(set(vehicles[start:end])) != 1:
            raise document.error(fault, row)
        most = None if count == _ANY_NUMBER else whole(count, "the count", row)
        places = tuple(range(start, end))
        groups.append((vehicles[start], {"count": most, "name": unquoted(name), "_places": places}))
        start = end
    if start != len(vehicles):
        raise document.error(fault, key)
    return groups


def has_plain_fleet(instance: Instance) -> bool:
    """Whether CAPACITY and VEHICLES say it all. Any other fleet has a row for each vehicle."""
    return instance.fleet == (VehicleType(instance.capacity, instance.vehicles),)


def written_types(instance: Instance) -> list[int]:
    """The type of each vehicle that the file lists.

    No plan needs more than one a customer. Those that a source listed all stay, so that a vehicle
    has the same number there.
    """
    most = len(instance.customers)
    counts = [min(kind.count or most, max(most, len(kind._places))) for kind in instance.fleet]
    return [k for k, count in enumerate(counts) for _ in range(count)]


def type_rows(instance: Instance) -> list[str] | None:
    """The rows of VEHICLE_TYPE_SECTION, where the vehicles' own rows would not give the types."""
    fleet, counts = instance.fleet, Counter(written_types(instance))
    distinct = len({replace(kind, count=None) for kind in fleet}) == len(fleet)
    is_implied = all(kind.count == counts[k] and not kind.name for k, kind in enumerate(fleet))
    # Without this section, a range that all vehicles share would be read as DISTANCE.
    is_implied &= not all(kind.max_range for kind in fleet)
    if has_plain_fleet(instance) or (distinct and is_implied):
        return None
    return [
        f"{k + 1} {counts[k]} {kind.count or _ANY_NUMBER} {quoted_name(kind.name)}"
        for k, kind in enumerate(fleet)
    ]
