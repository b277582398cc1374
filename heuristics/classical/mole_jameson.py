"""Sequential insertion.

Mole and Jameson (1976), "A sequential route-building algorithm employing a generalised savings
criterion".
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heuristics.construction.builder import Builder
from heuristics.construction.insertion import Insertion, insert_sequentially, routes_after
from heuristics.moves.vehicle import Route
from heuristics.moves.within import two_opt
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.rules.tables import LOAD
from heuristics.stopping import Stop

_CRITERIA = (  # λ and μ
    *((weight, 1.0) for weight in (1.0, 2.0, 1.5, 0.5, 0.0)),  # the least detour, augmented
    *((weight, weight - 1) for weight in (1.25, 1.5, 1.75)),  # Gaskell's savings
    (0.0, 0.0),  # proximity
)
_REFINING = ("2-opt", "relocate")


def mole_jameson(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Fill one route at a time by insertion, refine the routes, and keep the best of nine criteria.

    Putting k between i and j has the strain d(i, k) + d(k, j) - μ d(i, j). Each customer's place
    is the one with the least strain, and the customer with the most λ d(0, k) - strain goes in.
    The route is kept 2-optimal. Refining moves single customers to other routes, and tries to
    share out the lightest route.

    We could not read the paper, and follow VeRyPy's account of it. Our choices are that the
    farthest customer opens each route under every criterion, that an insertion has to fit before
    2-opt, and that the lightest route is shared out from its largest demand down.

    Args:
        problem: the instance.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots or optional customers.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.mole_jameson(instance)).cost, 2)
        501.17
    """
    builder = Builder("mole-jameson", problem, time_limit, stop)
    built = (routes_after(_insertions(builder, *criterion)) for criterion in _CRITERIA)
    return builder.best(_refined(builder, builder.completed(routes)) for routes in built)


def _insertions(builder: Builder, lam: float, mu: float) -> Iterator[Insertion]:
    vehicle, away = builder.vehicle, builder.mean_distances(0)

    def strain(route: Route, _: Ints, detours: Floats) -> Floats:
        return np.asarray(detours + (1 - mu) * vehicle.distances[[0, *route], [*route, 0]])

    return insert_sequentially(
        builder, away, strain, lam * away, lambda route: two_opt(vehicle, route, builder.stop)
    )


def _refined(builder: Builder, routes: Routes) -> Routes:
    demands = builder.tables.amounts[:, LOAD]
    while not builder.stop():
        routes = builder.improved(routes, _REFINING)
        lightest, *others = sorted(routes, key=lambda route: demands[route].sum())
        shared_out = builder.placed(others, sorted(lightest, key=lambda each: -demands[each]))
        if len(shared_out) >= len(routes) or builder.rank(shared_out) >= builder.rank(routes):
            break
        routes = shared_out
    return routes


@dataclass(frozen=True)
class InsertionStep:
    """One customer is inserted.

    Attributes:
        customer: who is inserted.
        route: the index of its route, from 0.
        stops: that route afterwards, and after 2-opt.

    Example:
        >>> step = heuristics.trace_insertion(vrpmodel.example())[0]
        >>> step.stops == (step.customer,)
        True
    """

    customer: int
    route: int
    stops: tuple[int, ...]


def trace_insertion(problem: Problem) -> list[InsertionStep]:
    """Follow `mole_jameson` as it builds routes with λ = μ = 1, before it refines them.

    Args:
        problem: the instance.

    Returns:
        A step for each customer that fits in a route, in the order of insertion.

    Example:
        >>> import heuristics, vrpmodel
        >>> len(heuristics.trace_insertion(vrpmodel.example()))
        12
    """
    insertions = _insertions(Builder("mole-jameson", problem, None, None), 1.0, 1.0)
    return [InsertionStep(customer, index, tuple(route)) for index, customer, route in insertions]
