"""A problem in whole numbers, for solvers that take no others."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from heuristics.problem import Floats, Ints, Problem
from heuristics.rules.networks import Network, Resource
from heuristics.rules.tables import with_common_amounts
from heuristics.rules.translation import (
    RULE_TOLERANCE,
    shifted_windows,
    translate,
    vehicle_types,
    working_day,
)

_LARGEST = 2**40  # sums of these stay far inside 64 bits
_LARGEST_COST = 2**52  # a distance times a rate, a fixed cost or a prize
_TYPICAL_DISTANCE = 1e5  # what a trip from the depot becomes where no exact scale exists
_LEAST_RATE = 1e3  # what the least rate becomes where no exact scale exists
_CAPACITY = 1e9
_NOISE = RULE_TOLERANCE / 10  # the error of a decimal in binary, which is not rounded up
_MOST_COST_A_LOAD = 1e3  # PyVRP's fines for a unit of load have a ceiling


class WholeProblem(NamedTuple):
    """Uses are rounded up and limits down, so routes that fit here fit the real problem.

    Nodes have the problem's own numbers. A leg's length and duration include the service before it.
    """

    distances: Ints  # `no_road` where there is none
    no_road: int  # more than any route drives
    dearest_plan: int  # more than any feasible routes cost
    prizes: Ints  # for the depot and each customer; -1 where it is required
    deliveries: Ints  # [load, node]
    collected: Ints  # what a stop puts on board
    lengths: Ints | None
    max_length: int
    durations: Ints | None
    windows: Ints | None  # [node, opens or closes]
    vehicles: int
    # By vehicle type:
    depots: Ints
    counts: Ints
    rates: Ints
    fixed_costs: Ints
    capacities: Ints  # [type, load]
    ranges: Ints | None
    hours: Ints | None  # [type, start or end]


def in_whole_numbers(problem: Problem) -> WholeProblem:
    """Scale by powers of ten. Whole numbers stay as they are, and short decimals stay exact."""
    rules = translate(problem)
    networks = with_common_amounts(rules.networks)  # whom a type may serve becomes a load
    first = networks[0]
    d = _on_all_nodes(networks, [network.distances for network in networks])
    roads = np.where(d < np.inf, d, 0)
    depots = np.array([network.depot for network in networks])
    trips = np.append(roads[depots], roads[:, depots])
    trip = float(np.median(trips[trips > 0])) if trips.any() else float(roads.max()) or 1.0
    rates = np.array([network.distance_cost for network in networks])
    fixed_costs = np.array([network.fixed_cost for network in networks])
    prizes = np.where(rules.prizes < np.inf, rules.prizes, 0)
    fine_enough = _TYPICAL_DISTANCE / trip
    per_rate = _scale(rates, _LEAST_RATE / rates[rates > 0].min(initial=np.inf))
    per_distance = max(
        _scale(roads, fine_enough), _scale(np.append(fixed_costs, prizes) * per_rate, fine_enough)
    )
    per_cost = per_distance * per_rate
    ranges = [each.upper[0] for n in networks for each in n.resources if each.name == "range"]
    distances = (_rounded_up if ranges else _nearest)(roads * per_distance).clip(max=_LARGEST - 1)
    no_road = int(min(distances.max(axis=1).sum() + len(d), _LARGEST))
    # Each customer is left once, and each route has a fixed cost and a first leg.
    to_start = fixed_costs.max() * per_cost + rates.max() * per_rate * distances[depots].max()
    dearest_plan = rules.max_routes * to_start + no_road * rates.max() * per_rate
    dearest_stop = max(trip * rates.max() + fixed_costs.max(), prizes.max()) * per_cost
    deliveries, collected, capacities = _loads(networks, len(d), dearest_stop)

    legs = {
        each.name: _legs(networks, r)
        for r, each in enumerate(first.resources)
        if each.name in ("length", "time") and each.on_arc is not None
    }
    lengths, max_length, durations, windows, hours = None, no_road - 1, None, None, None
    if "length" in legs:
        per_length = max(per_distance, _scale(legs["length"], fine_enough))
        lengths = _rounded_up(legs["length"] * per_length)
        limit = next(each.upper[0] for each in first.resources if each.name == "length")
        max_length = _rounded_down(limit * per_length)
    if "time" in legs:
        durations, windows, hours = _timetable(problem, networks, legs["time"], per_distance)
    return WholeProblem(
        distances=np.where(d < np.inf, distances, no_road),
        no_road=no_road,
        dearest_plan=int(min(dearest_plan + prizes.sum() * per_cost + 1, _LARGEST_COST)),
        prizes=np.where(rules.prizes < np.inf, _nearest(prizes * per_cost), -1),
        deliveries=deliveries,
        collected=collected,
        lengths=lengths,
        max_length=max_length,
        durations=durations,
        windows=windows,
        vehicles=rules.max_routes,
        depots=depots,
        counts=np.array([network.count for network in networks]),
        rates=_nearest(rates * per_rate),
        fixed_costs=_nearest(fixed_costs * per_cost),
        capacities=capacities,
        ranges=np.array([_rounded_down(r * per_distance) for r in ranges]) if ranges else None,
        hours=hours,
    )


def _on_all_nodes(networks: Sequence[Network], matrices: Sequence[Floats]) -> Floats:
    """One matrix with every depot, from a matrix for each network."""
    own = len(matrices[0])
    nodes = max(own, 1 + max(network.depot for network in networks))
    merged = np.zeros((nodes, nodes))
    merged[1:own, 1:own] = matrices[0][1:, 1:]
    for network, matrix in zip(networks, matrices, strict=True):
        merged[network.depot, 1:own], merged[1:own, network.depot] = matrix[0, 1:], matrix[1:, 0]
    np.fill_diagonal(merged, 0)
    return merged


def _legs(networks: Sequence[Network], position: int) -> Floats:
    """What each arc uses of a resource, with the node that it leaves. A missing arc uses none."""
    resources = [network.resources[position] for network in networks]
    legs = _on_all_nodes(networks, [r.on_arc for r in resources if r.on_arc is not None])
    legs[: len(resources[0].at_node)] += resources[0].at_node[:, None]
    np.fill_diagonal(legs, 0)
    return np.where(legs < np.inf, legs, 0)


def _loads(networks: Sequence[Network], nodes: int, dearest: float) -> tuple[Ints, Ints, Ints]:
    """Deliveries, collections and capacities. A peak load stands for the resources under it."""
    resources: Sequence[Resource] = networks[0].resources
    peaks = [each for each in resources if each.raised_to is not None]
    goods, capacities = [], []
    for position, resource in enumerate(resources):
        implied = any(position == p.raised_to or resource.at_node is p.at_node for p in peaks)
        if resource.on_arc is not None or (implied and resource.raised_to is None):
            continue
        amounts = np.zeros((2, nodes))
        amounts[0, : len(resource.at_node)] = resource.at_node
        if resource.raised_to is not None:
            amounts[1, : len(resource.at_node)] = resources[resource.raised_to].at_node
        limits = np.array([network.resources[position].upper[0] for network in networks])
        per_load = _scale(amounts, _CAPACITY / (limits.max() or 1))
        limits = np.minimum(limits, amounts.sum() * 2 + 1)
        largest = (limits.max() or 1) * per_load
        per_load *= max(
            1, min(np.ceil(dearest / (largest * _MOST_COST_A_LOAD)), _CAPACITY // largest)
        )
        goods.append(_rounded_up(amounts * per_load))
        capacities.append([_rounded_down(limit * per_load) for limit in limits])
    return np.array(goods)[:, 0], np.array(goods)[:, 1], np.array(capacities).T


def _timetable(
    problem: Any, networks: Sequence[Network], legs: Floats, least_scale: float
) -> tuple[Ints, Ints, Ints]:
    """Durations, windows and each type's hours, on one clock for all depots."""
    days = [working_day(problem, vehicle) for vehicle in vehicle_types(problem)]
    given, nodes = np.vstack([problem.time_windows, days]), len(legs)
    departure = min(given[network.depot, 0] for network in networks)
    opens, closes = shifted_windows(given, departure, legs.max(axis=1).sum())
    fine_enough = _TYPICAL_DISTANCE / (float(legs.mean()) or float(closes.max()) or 1.0)
    scale = max(_scale(values, fine_enough) for values in (legs, opens, closes.clip(min=0)))
    if scale < least_scale <= fine_enough * 10:  # lateness is then priced as PyVRP expects
        scale = least_scale
    latest = np.floor((closes * scale * (1 + _NOISE)).clip(0, _LARGEST)).astype(np.int64)
    earliest = np.minimum(_rounded_up(opens * scale), latest)
    durations = _rounded_up(legs * scale)
    # No peer takes a window that closes before it opens, so such a node is put out of reach.
    missed = opens > closes
    earliest[missed] = latest[missed] = 0
    durations[:, missed[:nodes]] = 1
    np.fill_diagonal(durations, 0)
    windows, hours = np.split(np.column_stack([earliest, latest]), [nodes])
    return durations, windows, hours.clip(*windows[[n.depot for n in networks]].T[:, :, None])


def _scale(values: Floats, fine_enough: float) -> float:
    """The least power of ten from 1 that makes the values whole, or else reaches `fine_enough`."""
    scale = 1.0
    while scale < fine_enough and not all(_is_whole(row * scale) for row in np.atleast_2d(values)):
        scale *= 10
    return scale


def _is_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= _NOISE * values).all())


def _nearest(values: Floats) -> Ints:
    return np.rint(np.minimum(values, _LARGEST_COST)).astype(np.int64)


def _rounded_up(values: Floats) -> Ints:
    return np.ceil(np.minimum(values * (1 - _NOISE), _LARGEST)).astype(np.int64)


def _rounded_down(limit: float) -> int:
    return int(min(limit * (1 - 2 * _NOISE), _LARGEST - 1))
