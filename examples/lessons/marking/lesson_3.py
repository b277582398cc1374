"""Bounds, cuts and columns."""

from collections.abc import Callable, Iterable
from itertools import combinations, pairwise, permutations

import vrpmodel
from marking.tools import TOLERANCE, Arc, close, length, require
from vrpmodel import Instance

Flows = dict[Arc, float]
Prices = dict[int, float]

# Closed walks with the flow along each, and the components that have too little of it.
SEPARATION_CASES: list[tuple[dict[tuple[int, ...], float], list[list[int]]]] = [
    ({(0, 1, 2, 0): 1, (0, 3, 4, 0): 1, (0, 5, 6, 0): 1}, []),
    ({(0, 1, 2, 0): 1, (3, 4, 3): 1, (5, 6, 5): 1}, [[3, 4], [5, 6]]),
    ({(0, 1, 2, 3, 0): 1, (0, 4, 5, 0): 1, (0, 6, 0): 1}, [[1, 2, 3]]),
    ({(0, 1, 2, 0): 0.5, (1, 2, 1): 0.5, (0, 3, 4, 0): 1, (0, 5, 6, 0): 1}, [[1, 2]]),
    (
        {(0, 1, 2, 0): 0.5, (0, 2, 3, 0): 0.5, (0, 3, 1, 0): 0.5, (0, 4, 5, 6, 0): 1},
        [[1, 2, 3], [4, 5, 6]],
    ),
]


def check_components(violated_components: Callable[[Instance, Flows], Iterable[set[int]]]) -> None:
    instance = vrpmodel.generate(6).replace(demands=[0, 5, 5, 4, 4, 4, 4], capacity=10)
    for walks, expected in SEPARATION_CASES:
        flows: Flows = {}
        for walk, flow in walks.items():
            for arc in pairwise(walk):
                flows[arc] = flows.get(arc, 0) + flow
        given = sorted(map(sorted, violated_components(instance, dict(flows)) or []))
        require(
            given == expected,
            f"With demands 5, 5, 4, 4, 4, 4, capacity 10 and the flows {flows}, "
            f"the violated components are {expected}, not {given}.",
        )


def require_valid_prices(instance: Instance, prices: Prices) -> None:
    require(
        isinstance(prices, dict) and set(prices) == set(instance.customers),
        "Return a dict with a price for each customer, and none for the depot.",
    )
    for size in instance.customers:
        for group in combinations(instance.customers, size):
            if instance.demands[list(group)].sum() <= instance.capacity:
                cost = min(length(instance.distances, route) for route in permutations(group))
                paid = sum(prices[i] for i in group)
                require(
                    paid <= cost + TOLERANCE,
                    f"In {instance.name}, the customers {group} pay {paid:.2f} "
                    f"for a route that costs {cost:.2f}.",
                )


def check_prices(safe_prices: Callable[[Instance], Prices]) -> None:
    example = vrpmodel.example()
    others = [vrpmodel.generate(6, depot=depot, rounding="none") for depot in ("central", "corner")]
    for instance in [example, *others]:
        require_valid_prices(instance, safe_prices(instance))
    bound = sum(safe_prices(example).values())
    require(bound >= 275, f"The prices are valid, but they prove only {bound:.2f}.")


def check_early_bound(early_bound: Callable[[float, float, int], float]) -> None:
    for value, least, vehicles in [(500, -20, 4), (452.5, 0, 4), (900, -7.5, 12), (80, -3, 1)]:
        worst = min(value + sum([least] * routes) for routes in range(1, vehicles + 1))
        given = early_bound(value, least, vehicles)
        require(
            close(given, worst),
            f"With value {value}, least {least} and {vehicles} vehicles, a solution can cost "
            f"as little as {worst} and no less. You return {given}.",
        )


CHECKS = [check_components, check_prices, check_early_bound]
