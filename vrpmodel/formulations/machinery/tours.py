"""Routes as a model drives them: each on a type of vehicle, from its depot and back."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from vrpmodel.problem.checking.tours import Arc, check
from vrpmodel.problem.instance import Instance, Routes


class Tour(NamedTuple):
    stops: list[int]
    vehicle_type: int
    depot: int

    @property
    def arcs(self) -> list[Arc]:
        return arcs_of(self.stops, self.depot)


def arcs_of(route: Iterable[int], depot: int = 0) -> list[Arc]:
    """In a model an open route too has its arc home, which costs nothing."""
    return list(pairwise([depot, *route, depot]))


def tours_of(instance: Instance, routes: Routes, vehicle_types: Sequence[int] | None) -> list[Tour]:
    """Routes that do not name their vehicle types get the cheapest that can drive them."""
    if len(instance.fleet) == 1:
        vehicle_types = [0] * len(routes)
    elif vehicle_types is None:
        vehicle_types = check(instance, routes).vehicle_types
    pairs = zip(routes, vehicle_types, strict=True)
    return [Tour(list(route), t, instance.fleet[t].depot) for route, t in pairs]


def types_driving(
    instance: Instance, routes: Routes, uses: Callable[[int, Arc], float]
) -> list[int] | None:
    """The vehicle type on each route's first arc, by how much each type uses an arc, if known."""
    types: list[int] = []
    for route in routes:
        own = (v for v, kind in enumerate(instance.fleet) if uses(v, (kind.depot, route[0])) > 0.5)
        types += islice(own, 1)
    return types if types and len(types) == len(routes) else None
