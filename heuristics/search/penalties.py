"""Prices for breaking limits, which let a search cross infeasible ground."""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats
from heuristics.rules.depots import OUT
from heuristics.rules.tables import Tables
from heuristics.search.solution import Solution

_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 10.0, 1e-2, 1e12
# Any excess counts as at least this many units, so that a tiny one is worth mending.
_LEAST_EXCESS = 0.02


class Penalties(NamedTuple):
    """An excess is measured in average customers, and priced in the cost of an average leg.

    The arrays are by limit: first the sums, and then the tracked limits.
    """

    prices: Floats  # of a unit of excess
    scales: Floats  # 1 / what an average customer uses
    average_leg: float


def new_penalties(tables: Tables, solution: Solution, tracked_uses: list[float]) -> Penalties:
    """`tracked_uses` has what an average customer uses of each tracked limit."""
    distance = (
        average_leg(tables, solution) or float(np.abs(tables.depot_legs[:, OUT]).mean()) or 1.0
    )
    uses = np.append(
        np.abs(tables.amounts[1:]).mean(axis=0) + tables.per_distance * distance, tracked_uses
    )
    cost = distance * float(tables.rates.mean()) or float(tables.fixed_costs.max()) or 1.0
    return Penalties(np.full(len(uses), _FIRST_WEIGHT * cost), 1 / np.where(uses, uses, 1), cost)


def average_leg(tables: Tables, solution: Solution) -> float:
    """The mean distance between stops, whatever its sign. It is 0 without routes."""
    legs = solution.leg[solution.route_of < tables.max_routes]
    return float(np.abs(legs).sum() / (solution.size.sum() + np.count_nonzero(solution.size) or 1))


@lean_kernel
def excess_of(penalties: Penalties, limit: int, over: float) -> float:
    """The units of excess of a route that is this far over a limit."""
    return over * penalties.scales[limit] + _LEAST_EXCESS if over > 0 else 0.0


@lean_kernel
def penalty(penalties: Penalties, limit: int, over: float) -> float:
    return float(penalties.prices[limit] * excess_of(penalties, limit, over))


@lean_kernel
def sum_penalty(
    tables: Tables,
    penalties: Penalties,
    amounts: Floats,
    customer: int,
    network: int,
    distance: float,
) -> float:
    """What a route with these amounts, and with a further customer unless that is 0, pays."""
    total = 0.0
    for s in range(len(amounts)):
        used = amounts[s] + tables.amounts[customer, s] + tables.per_distance[s] * distance
        total += penalty(penalties, s, used - tables.limits[network, s])
    return total


@lean_kernel
def price(penalties: Penalties, excess: Floats) -> float:
    total = 0.0
    for limit in range(len(excess)):
        total += penalties.prices[limit] * excess[limit]
    return total


@lean_kernel
def adapt(penalties: Penalties, excess: Floats, rise: float, fall: float) -> None:
    """Multiply the price of a broken limit by `rise`, and that of a kept one by `fall`."""
    for limit in range(len(excess)):
        changed = penalties.prices[limit] * (rise if excess[limit] > 0 else fall)
        if _LEAST_WEIGHT * penalties.average_leg <= changed <= _MOST_WEIGHT * penalties.average_leg:
            penalties.prices[limit] = changed
