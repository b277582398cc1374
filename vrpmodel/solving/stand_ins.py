"""Notices routes that drive a huge number which was meant to say that there is no road."""

import math
from dataclasses import replace

from vrpmodel.formulations.machinery.tours import arcs_of
from vrpmodel.problem.checking.route_rules import drive
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.result import Result

# The leading digits of numbers that people type, and of the largest integers of 16 and 32 bits.
_TYPED = (1.0, 3.2767, 6.5535, 2.147483647, 4.294967295)
_LEAST_TYPED = 999
# How many times the longest real road a distance must be, if it looks typed and if it does not.
_FACTOR_IF_TYPED, _FACTOR = 5, 1000


def with_stand_in_note(result: Result) -> Result:
    instance = result.instance
    if result.cost is None or not result.routes or instance.metric != "explicit":
        return result
    legs: dict[Arc, float] = {}
    for route, kind in zip(result.routes, result.vehicle_types, strict=True):
        vehicle = instance.fleet[kind]
        arcs = arcs_of(route, vehicle.depot)  # an open route has no leg on the last
        legs |= zip(arcs, drive(instance, route, vehicle).legs, strict=False)
    (tail, head), longest = max(legs.items(), key=lambda leg: leg[1])
    if not _is_stand_in(longest, instance.distances):
        return result
    note = (
        f"The routes drive from {instance.describe(tail)} to {instance.describe(head)}, whose "
        f"distance {longest:.12g} is far above the others and is part of the cost. If it stands "
        "for a missing road, write inf in its place: then no route drives it."
    )
    return replace(result, notes=[*result.notes, note])


def _is_stand_in(distance: float, distances: Floats) -> bool:
    if distance < _LEAST_TYPED:
        return False
    real = _longest_below(distance, distances)
    for _ in _TYPED:  # a matrix may have stand-ins of a few sizes
        if 0 < real <= distance / (_FACTOR_IF_TYPED if _looks_typed(distance) else _FACTOR):
            return True
        if not _looks_typed(real):
            break
        real = _longest_below(real, distances)
    return False


def _longest_below(limit: float, distances: Floats) -> float:
    return max(float(row.max(where=row < limit, initial=0)) for row in distances)


def _looks_typed(distance: float) -> bool:
    """Such as 99999, 1e9, or 214748364.7, which is 2**31 - 1 in tenths."""
    if distance < _LEAST_TYPED:
        return False
    power = 10.0 ** math.floor(math.log10(distance))
    return any(abs(distance - digits * power) <= 1 for digits in (*_TYPED, 10))
