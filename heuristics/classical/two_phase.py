"""The two-phase method.

Christofides, Mingozzi and Toth (1979), "The vehicle routing problem".
"""

from collections.abc import Iterator

import numpy as np

from heuristics.construction.builder import Builder
from heuristics.moves.vehicle import Route
from heuristics.problem import Floats, Problem, Routes
from heuristics.stopping import Stop

_LAMBDAS = 2.0, 1.0, 3.0
_MUS = 1.0, 1.5, 2.0


def two_phase(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Build routes one after another around seeds, then again side by side around the same seeds.

    Phase 1 offers a route the customers in order of d(0, i) + λ d(i, seed). In phase 2, customer i
    costs d(0, i) + μ d(i, seed) - d(0, seed) in a route, and those that would lose most in their
    next best route go in first. All routes get 3-opt, and the best result of either phase is kept.

    We could not read the paper, and follow VeRyPy's account of it. The paper leaves the seeds, the
    order of the routes and the parameters open. We take the farthest customer as a seed, the route
    that most customers want as the next, λ from 1, 2 and 3, and μ from 1, 1.5 and 2. Customers
    that phase 2 leaves over go where they add the least.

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
        >>> round(vrpmodel.check(instance, heuristics.two_phase(instance)).cost, 2)
        483.84
    """
    builder = Builder("two-phase", problem, time_limit, stop)
    return builder.best(map(builder.shortened, _trials(builder)))


def _trials(builder: Builder) -> Iterator[Routes]:
    for lam in _LAMBDAS:
        by_seed = _one_after_another(builder, lam)
        yield list(by_seed.values())
        for mu in _MUS if by_seed else ():
            yield _side_by_side(builder, list(by_seed), mu)


def _one_after_another(builder: Builder, lam: float) -> dict[int, Route]:
    away, waiting, routes = builder.mean_distances(0), set(builder.customers), {}
    for seed in sorted(waiting, key=lambda customer: -away[customer]):
        # Step 1: a customer that is still waiting opens a route.
        if seed in waiting and builder.vehicle.fits([seed]) and not builder.stop():
            waiting.remove(seed)
            # Steps 2 and 3: insert the others in order of their score, while they fit.
            routes[seed] = _filled(
                builder, seed, waiting, away + lam * builder.mean_distances(seed)
            )
            waiting.difference_update(routes[seed])
    return routes


def _side_by_side(builder: Builder, seeds: list[int], mu: float) -> Routes:
    away, waiting, routes = builder.mean_distances(0), set(builder.customers) - set(seeds), []
    costs = np.array([away + mu * builder.mean_distances(seed) - away[seed] for seed in seeds])
    while seeds and not builder.stop():
        # Step 1: each waiting customer wants the cheapest of the routes that are still open.
        wanted = costs.argmin(axis=0)
        # Step 2: take a route. Its customers' regret is what their next best route costs more.
        chosen = int(np.bincount(wanted[sorted(waiting)], minlength=1).argmax())
        own, costs = costs[chosen], np.delete(costs, chosen, axis=0)
        regrets = costs.min(axis=0) - own if len(costs) else -own
        # Step 3: insert them from the largest regret down, while they fit.
        asking = {customer for customer in waiting if wanted[customer] == chosen}
        routes.append(_filled(builder, seeds.pop(chosen), asking, -regrets))
        waiting.difference_update(routes[-1])
    return builder.placed(routes, sorted(waiting, key=lambda customer: -away[customer]))


def _filled(builder: Builder, seed: int, customers: set[int], scores: Floats) -> Route:
    route = [seed]
    for customer in sorted(sorted(customers), key=scores.item):
        if builder.stop():
            break
        route = builder.grown(route, customer) or route
    return route
