"""The kinds of vehicle that an instance has."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.rules import registry
from vrpmodel.rules.declaration import Layout
from vrpmodel.rules.values import FrozenDict
from vrpmodel.validation import is_listed

Alike = TypeVar("Alike", bound=Hashable)


@dataclass(frozen=True)
class VehicleType:
    """Vehicles that are alike. Each drives at most one route, which ends at the depot that it left.

    Args:
        capacity: The most that one of them carries.
        count: How many there are. None means as many as are needed.
        fixed_cost: What it costs to use one.
        distance_cost: What one costs for each unit of distance.
        depot: The node at which they are based: 0, or a node after the customers. Where the nodes
            have labels it may be a label, and the instance then moves that node to its place.
        other_capacities: Their capacity for each of the instance's `other_demands`.
        name: What results call them. It never affects a result.
        may_serve: The customers that they may serve, by number or by label. None means all.
        max_range: The most distance that one drives. Unlike `max_distance`, it has no service time.
        hours: (start, end) on the clock of the time windows, with None for no limit. They leave and
            are back within these, and within their depot's window.

    Example:
        >>> van = vrpmodel.VehicleType(capacity=8, count=2, fixed_cost=50, name="van")
        >>> van.count, van.distance_cost
        (2, 1.0)
    """

    capacity: float
    count: int | None = None
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    depot: int = 0
    other_capacities: Mapping[str, float] = field(default_factory=dict, hash=False)
    name: str = ""
    may_serve: Collection[Any] | None = None
    max_range: float | None = None
    hours: tuple[float, float] | None = None
    # Where a source lists vehicles one by one, a plan may call them by their places or own names.
    _places: tuple[int, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    _names: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        terms = {
            "capacity": validation.number(self.capacity, "capacity", positive=True),
            "other_capacities": _checked_capacities(self.other_capacities),
            "name": str(self.name),
        }
        for name, term in registry.fields("vehicle").items():
            if (given := getattr(self, name)) is not None or term.default is not None:
                terms[name] = term.checked(given, name, None)
        if not isinstance(self.depot, str):
            terms["depot"] = validation.whole_number(self.depot, "depot")
        if self.count is not None:
            terms["count"] = validation.whole_number(self.count, "count", least=1)
        for name, value in terms.items():
            object.__setattr__(self, name, value)


Fleet = tuple[VehicleType, ...]
_MOST_COUNTED = 1_000_000  # a larger count stands for no limit


def checked_fleet(
    capacity: Any,
    fleet: Iterable[VehicleType] | None,
    other_capacities: Mapping[str, float] | None,
    other_loads: Iterable[str],
) -> Fleet:
    """The vehicle types, from a capacity, a capacity for each vehicle, or the types themselves."""
    if (capacity is None) == (fleet is None):
        raise InputError("Give the vehicles' capacity, or a fleet of VehicleType, but not both.")
    kinds = types_for(capacity) if fleet is None else listed_types(fleet)
    shared = _checked_capacities(other_capacities or {})
    kinds = tuple(replace(k, other_capacities={**shared, **k.other_capacities}) for k in kinds)
    for kind in kinds:
        for name in sorted(set(other_loads) ^ set(kind.other_capacities)):
            raise InputError(
                f'The load "{name}" needs both other_demands for the customers and '
                "other_capacities for every vehicle."
            )
    return kinds


def with_terms(kind: VehicleType, shared: Mapping[str, Any], layout: Layout) -> VehicleType:
    """The type with the shared terms for which it has none of its own, checked on the nodes."""
    terms = {}
    for name, term in registry.fields("vehicle").items():
        given = getattr(kind, name) if term.is_set(kind) else shared[name]
        if given is not None:
            terms[name] = term.checked(given, name, layout)
    return replace(kind, **terms) if terms else kind


def types_for(capacity: Any) -> Fleet:
    """One type for a number. For a list, one for each different capacity, in their order."""
    if not is_listed(capacity):
        return (VehicleType(capacity),)
    sizes = capacity.values() if isinstance(capacity, Mapping) else capacity
    names = list(map(str, capacity)) if isinstance(capacity, Mapping) else []
    groups = places_of(validation.number(size, "capacity", positive=True) for size in sizes)
    return listed_types(
        VehicleType(size, len(own), _places=own, _names=tuple(names[at] for at in own if names))
        for size, own in groups.items()
    )


def places_of(vehicles: Iterable[Alike]) -> dict[Alike, tuple[int, ...]]:
    """For each different vehicle, its places in the list, from 0."""
    places: dict[Alike, list[int]] = {}
    for place, vehicle in enumerate(vehicles):
        places.setdefault(vehicle, []).append(place)
    return {vehicle: tuple(own) for vehicle, own in places.items()}


def types_of_vehicles(fleet: Fleet) -> list[int]:
    """Each vehicle's type, in the order of the source. Empty where they cannot be counted."""
    listed = sorted((place, k) for k, kind in enumerate(fleet) for place in kind._places)
    is_whole = all(0 < len(kind._places) == (kind.count or len(kind._places)) for kind in fleet)
    if is_whole and [place for place, _ in listed] == list(range(len(listed))):
        return [k for _, k in listed]
    if (most_routes(fleet, None) or math.inf) > _MOST_COUNTED:
        return []
    return [k for k, kind in enumerate(fleet) for _ in range(kind.count or 0)]


def depot_nodes(fleet: Fleet, nodes: int) -> tuple[int, ...]:
    """Node 0 and the further depots, which have to be the last nodes."""
    further = sorted({kind.depot for kind in fleet} - {0})
    if further != list(range(nodes - len(further), nodes)):
        raise InputError(
            f"The vehicles' further depots are the nodes {', '.join(map(str, further))}. "
            f"Put them after the customers, so that they end with the last node, {nodes - 1}."
        )
    if nodes < len(further) + 2:
        raise InputError("An instance needs a depot and at least one customer.")
    return (0, *further)


def most_routes(fleet: Fleet, vehicles: int | None) -> int | None:
    """The limit on all routes together, from the counts and from `vehicles`."""
    if any(kind.count is None for kind in fleet):
        return vehicles
    total = sum(kind.count or 0 for kind in fleet)
    return total if vehicles is None else min(total, vehicles)


def listed_types(fleet: Any) -> Fleet:
    kinds = tuple(fleet) if is_listed(fleet) else (fleet,)
    if not kinds:
        raise InputError("The fleet is empty. Give at least one vehicle.")
    for kind in kinds:
        if not isinstance(kind, VehicleType):
            raise InputError(f"A fleet is a list of vrpmodel.VehicleType, not of {kind!r:.60}.")
    return kinds


def _checked_capacities(capacities: object) -> FrozenDict:
    if not isinstance(capacities, Mapping):
        raise InputError(
            f'other_capacities is a dict like {{"volume": 8}}, not {capacities!r:.60}.'
        )
    return FrozenDict(
        (str(name), validation.number(size, f'The capacity for "{name}"', positive=True))
        for name, size in capacities.items()
    )
