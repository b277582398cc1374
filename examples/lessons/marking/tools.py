"""What the checks share."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, permutations, product
from numbers import Real
from typing import Any, TypeAlias

import pyomo.environ as pyo
from numpy.typing import NDArray

import vrpmodel
from vrpmodel import Instance

Arc = tuple[int, int]
Routes = list[list[int]]
Model: TypeAlias = pyo.ConcreteModel

TOLERANCE = 1e-6


class WrongAnswer(AssertionError):
    """An answer failed its check."""

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback through the check's code."""
        return [f"Not right yet. {self}"]


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise WrongAnswer(complaint)


def close(given: object, expected: float) -> bool:
    return isinstance(given, Real) and math.isclose(given, expected, abs_tol=TOLERANCE)


def arcs_of(route: Iterable[int]) -> list[Arc]:
    return list(pairwise([0, *route, 0]))


def length(distances: NDArray[Any], route: Iterable[int]) -> float:
    return float(sum(distances[arc] for arc in arcs_of(route)))


def feasible_cost(instance: Instance, routes: Routes) -> float:
    try:
        checked = vrpmodel.check(instance, routes)
    except vrpmodel.InputError as error:
        raise WrongAnswer(str(error)) from None
    require(checked.feasible, f"In the routes {routes}, {'; '.join(checked.problems)}.")
    assert checked.cost is not None
    return checked.cost


def optimum_of(instance: Instance) -> float:
    result = vrpmodel.solve(instance)
    assert result.status == "optimal" and result.cost is not None
    return result.cost


def require_gap(instance: Instance, routes: Routes, least: float) -> None:
    cost, optimum = feasible_cost(instance, routes), optimum_of(instance)
    require(
        optimum > 0 and cost >= (1 + least) * optimum,
        f"The heuristic drives {cost:.2f}, and the optimum is {optimum:.2f}. "
        f"The gap has to be at least {least:.0%}.",
    )


def every_solution(instance: Instance) -> Iterator[Routes]:
    """All feasible sets of routes of a tiny instance."""
    for first, *others in permutations(instance.customers):
        for breaks in product([False, True], repeat=len(others)):
            routes = [[first]]
            for customer, new_route in zip(others, breaks, strict=True):
                if new_route:
                    routes.append([])
                routes[-1].append(customer)
            fits = all(instance.demands[route].sum() <= instance.capacity for route in routes)
            if fits and routes == sorted(routes) and len(routes) <= (instance.vehicles or math.inf):
                yield routes


def broken_constraint(model: Model) -> str | None:
    """The name of a constraint that the variables' values break, or None."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return next((row.name for row in rows if row.slack() < -TOLERANCE), None)
