"""A genetic algorithm on giant tours, with optimal split and order crossover (Prins 2004)."""

import numpy as np

from heuristics.construction.split import Splits, Splitter, routes_of
from heuristics.problem import Floats, Ints, Problem, Routes
from heuristics.rules.features import ONE_TYPE_SERVES_ALL
from heuristics.rules.refusals import refuse
from heuristics.rules.translation import translate
from heuristics.stopping import Stop, StopCriteria, require_count

_MUTATION_RATE = 0.7


def genetic(
    problem: Problem,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """Evolve orders of all the customers, each judged by its best split into routes.

    Parents win binary tournaments. A child is their order crossover, usually mutated. The best
    distinct tours among parents and children survive. There is no local search.

    Args:
        problem: the instance.
        seed: the same seed and `iterations` give the same routes.
        iterations: the number of generations. Without either limit, it suits the size.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the search by returning True.

    Returns:
        The best routes found, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots or optional customers.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> routes = heuristics.genetic(instance, seed=1)
        >>> round(vrpmodel.check(instance, routes).cost, 2)
        460.74
    """
    require_count(seed, "seed")
    refuse("genetic", ONE_TYPE_SERVES_ALL, problem)
    rules, rng = translate(problem), np.random.default_rng(seed)
    splitter, customers = Splitter(rules), len(rules.customers)
    limits = StopCriteria(iterations, time_limit, stop, default_generations(customers))
    size = max(4, min(100, 20_000 // customers))
    tours = _first_generation(splitter.tables.matrices[0], size, rng, limits.expired)
    tours, splits = _survivors(tours, splitter.split(tours, limits.expired), size)
    generation = 0
    while not limits.reached(generation):
        # The population is sorted, so the lower index wins a tournament.
        mothers, fathers = tours[rng.integers(len(tours), size=(2, 2, size)).min(axis=0)]
        children = order_crossover(mothers, fathers, *_random_stretches(mothers, rng))
        children = _mutated(children, rng)
        both = zip(splits, splitter.split(children, limits.expired), strict=True)
        splits = Splits._make(map(np.concatenate, both))
        tours, splits = _survivors(np.concatenate([tours, children]), splits, size)
        generation += 1
    return routes_of(tours[0], splits.opens[0])


def default_generations(customers: int) -> int:
    return max(1, min(customers**2 // 2, 10 * customers, 40_000 // customers))


def order_crossover(mothers: Ints, fathers: Ints, first: Ints, last: Ints) -> Ints:
    """Each child keeps its mother's stretch first..last, and goes on in its father's order."""
    rows, stops = np.arange(len(mothers))[:, None], mothers.shape[1]
    from_cut = (last + 1 + np.arange(stops)) % stops
    inherited = (first <= from_cut) & (from_cut <= last)
    rotated, donors = mothers[rows, from_cut], fathers[rows, from_cut]
    taken = np.zeros((len(mothers), stops + 1), dtype=bool)
    taken[rows, rotated] = inherited
    rotated[~inherited] = donors[~taken[rows, donors]]
    children = np.empty_like(mothers)
    children[rows, from_cut] = rotated
    return children


def _first_generation(distances: Floats, size: int, rng: np.random.Generator, stop: Stop) -> Ints:
    """Random tours, half of them rebuilt by driving to the nearest customer from their first."""
    customers = np.arange(1, len(distances))
    tours = rng.permuted(np.tile(customers, (size, 1)), axis=1)
    greedy, rows = tours[: size // 2].copy(), np.arange(size // 2)
    visited = np.zeros((len(greedy), len(customers) + 1))  # inf once visited
    visited[:, 0] = np.inf
    for position in range(1, len(customers)):
        if stop():
            return tours
        here = greedy[:, position - 1]
        visited[rows, here] = np.inf
        greedy[:, position] = (distances[here] + visited).argmin(axis=1)
    tours[rows] = greedy
    return tours


def _random_stretches(tours: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    first, last = np.sort(rng.integers(tours.shape[1], size=(2, len(tours), 1)), axis=0)
    return first, last


def _mutated(tours: Ints, rng: np.random.Generator) -> Ints:
    """Reverse a stretch, rotate it (which moves a part of it), or swap its ends."""
    first, last = _random_stretches(tours, rng)
    position = np.arange(tours.shape[1])
    mirrored = first + last - position
    rotated = first + (position - first + rng.integers(-3, 4, first.shape)) % (last - first + 1)
    swapped = np.where((position == first) | (position == last), mirrored, position)
    source = np.choose(rng.integers(3, size=first.shape), [mirrored, rotated, swapped])
    changed = (first <= position) & (position <= last) & (rng.random(first.shape) < _MUTATION_RATE)
    return np.take_along_axis(tours, np.where(changed, source, position), axis=1)


def _survivors(tours: Ints, splits: Splits, size: int) -> tuple[Ints, Splits]:
    """The best tours in order. Of those that score the same, the newest stays."""
    order = np.lexsort((-np.arange(len(tours)), splits.cost, splits.fault))
    cost, fault = splits.cost[order], splits.fault[order]
    differs = (np.diff(cost) > 1e-12 * cost[1:]) | (np.diff(fault) > 0)
    kept = order[np.append(True, differs)][:size]
    return tours[kept], Splits._make(column[kept] for column in splits)
