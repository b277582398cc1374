"""A problem in whole numbers, for solvers that take no others."""

from typing import NamedTuple

import numpy as np

from heuristics.problem import Floats, Ints
from heuristics.rules import RULE_TOLERANCE, Rules

_LARGEST = 2**40  # sums of these stay far inside 64 bits
_TYPICAL_DISTANCE = 1e5  # what a trip from the depot becomes where no exact scale exists
_CAPACITY = 1e9
_NOISE = RULE_TOLERANCE / 10  # the error of a decimal in binary, which is not rounded up
_MOST_DISTANCE_A_LOAD = 1e3  # PyVRP's fines for a unit of load have a ceiling


class WholeProblem(NamedTuple):
    """Uses are rounded up and limits down, so routes that fit here fit the real problem."""

    costs: Ints
    demands: Ints
    capacity: int
    durations: Ints | None  # a leg with the service before it; None without a length limit
    max_duration: int
    vehicles: int


def in_whole_numbers(rules: Rules) -> WholeProblem:
    """Scale by a power of ten. Whole numbers stay as they are, and short decimals stay exact."""
    d = rules.distances
    trips = np.append(d[0], d[:, 0])
    typical = float(np.median(trips[trips > 0])) if trips.any() else float(d.max()) or 1.0
    per_distance = _scale(d, _TYPICAL_DISTANCE / typical)
    per_load = _scale(rules.demands, _CAPACITY / rules.load_limit)
    load_limit = min(rules.load_limit, float(rules.demands.sum()) * 2 + 1)
    per_load *= np.ceil(typical * per_distance / (load_limit * per_load * _MOST_DISTANCE_A_LOAD))
    durations, max_duration = None, _LARGEST
    if rules.length_limit < np.inf:
        lengths = d + rules.service_time
        lengths[0] = d[0]
        np.fill_diagonal(lengths, 0)
        per_length = max(per_distance, _scale(lengths, _TYPICAL_DISTANCE / typical))
        durations = _rounded_up(lengths * per_length)
        max_duration = _rounded_down(rules.length_limit * per_length)
    return WholeProblem(
        costs=np.rint(np.minimum(d * per_distance, _LARGEST)).astype(np.int64),
        demands=_rounded_up(rules.demands * per_load),
        capacity=_rounded_down(load_limit * per_load),
        durations=durations,
        max_duration=max_duration,
        vehicles=rules.max_routes,
    )


def _scale(values: Floats, fine_enough: float) -> float:
    """The least power of ten from 1 that makes the values whole, or else reaches `fine_enough`."""
    scale = 1.0
    while scale < fine_enough and not all(_is_whole(row * scale) for row in np.atleast_2d(values)):
        scale *= 10
    return scale


def _is_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= _NOISE * values).all())


def _rounded_up(values: Floats) -> Ints:
    return np.ceil(np.minimum(values * (1 - _NOISE), _LARGEST)).astype(np.int64)


def _rounded_down(limit: float) -> int:
    return int(min(limit * (1 - 2 * _NOISE), _LARGEST - 1))
