"""Route first, cluster second.

Beasley (1983), "Route first - cluster second methods for vehicle routing".
"""

from collections.abc import Iterator

import numpy as np

from heuristics.construction.builder import Builder
from heuristics.construction.stretches import cut_ring, stretches_of
from heuristics.moves.within import two_opt_ring
from heuristics.problem import Problem, Routes
from heuristics.stopping import Stop, require_count

_TRIALS = 25


def route_first(
    problem: Problem, *, seed: int = 0, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Make one tour through all the customers, and cut it into the cheapest routes. Try 25 tours.

    Each tour is a random one after 2-opt, and leaves out the depot. A stretch of it costs what its
    customers cost as a route after 2-opt. A shortest path chooses the cuts, and the chosen routes
    get 3-opt.

    We could not read the paper, and follow VeRyPy's account of it. Our choice is to cut for the
    fewest routes only where the cheapest cuts need more vehicles than there are.

    Args:
        problem: the instance.
        seed: the same seed gives the same routes.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots or optional customers.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.route_first(instance)).cost, 2)
        460.74
    """
    require_count(seed, "seed")
    builder = Builder("route-first", problem, time_limit, stop)
    return builder.best(_trials(builder, np.random.default_rng(seed)))


def _trials(builder: Builder, rng: np.random.Generator) -> Iterator[Routes]:
    seen = set()
    for _ in range(_TRIALS):
        # Step 1: the giant tour.
        ring = two_opt_ring(
            builder.vehicle, rng.permutation(builder.customers).tolist(), builder.stop
        )
        first = ring.index(1)
        if (tour := (*ring[first:], *ring[:first])) not in seen:
            seen.add(tour)
            # Step 2: price its stretches. Step 3: cut it. Step 4: improve the routes.
            yield builder.shortened(cut_ring(builder, stretches_of(builder, ring)))
