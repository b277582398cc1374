"""Arc costs that make it pay to break a rule, so that a missing constraint shows."""

import math
from collections.abc import Callable

import numpy as np

from vrpmodel.backends.matrix import Matrix
from vrpmodel.formulations.base import Formulation
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats

_CHEAP, _DEAR = 1.0, 12.0

# The cost of the arc from i to j, where every depot is 0.
ArcCost = Callable[[Instance, int, int], float]


def _few_routes(instance: Instance, i: int, j: int) -> float:
    """A subtour pays most where bans tend to fail: with next to no load, or no travel."""
    if 0 in (i, j):
        return 2 * _DEAR
    lightest = sorted(instance.customers, key=lambda customer: instance.demands[customer])[:2]
    return _CHEAP if {i, j} == set(lightest) or instance.distances[i, j] == 0 else 3 * _CHEAP


def _one_long_route(instance: Instance, i: int, j: int) -> float:
    return _CHEAP if j == (i + 1) % (len(instance.customers) + 1) else _DEAR


def _many_routes(instance: Instance, i: int, j: int) -> float:
    return _CHEAP if 0 in (i, j) else _DEAR


OTHER_COSTS: dict[str, ArcCost] = {
    "few routes": _few_routes,
    "one long route": _one_long_route,
    "many routes": _many_routes,
}


def replaced_costs(formulation: Formulation, matrix: Matrix, arc_cost: ArcCost) -> Floats:
    """The matrix's costs, with those of the arcs replaced.

    A model may rely on a prohibitive cost to shut an arc, or on a positive one to keep a variable
    at 0. So prohibitive costs stay, and only a visit to an optional customer is ever rewarded.
    """
    instance = formulation.instance
    customers, prizes = instance.customers, instance.prizes
    rate = max(kind.distance_cost for kind in instance.fleet)
    fixed_cost = max(kind.fixed_cost for kind in instance.fleet)
    other, plausible, rewards = np.zeros((3, len(matrix.variables)))
    for (i, j), variables in formulation.arc_variables(matrix.model).items():
        columns = matrix.columns(variables)
        other[columns] += arc_cost(instance, i * (i in customers), j * (j in customers))
        if prizes is not None and j in customers and prizes[j] < math.inf:
            rewards[columns] += 5 * _DEAR
        dearest = rate * instance.distances[i, j] + fixed_cost
        plausible[columns] += 2 * dearest + 1 if dearest < math.inf else -math.inf
    # An arc that is in no row, or costs nothing, may be one that the model never meant to have.
    meant = np.isin(np.arange(len(other)), matrix.column_of) & (matrix.costs != 0)
    replaced = (other > 0) & (matrix.costs <= plausible)
    return np.where(replaced, other - rewards * meant, matrix.costs)
