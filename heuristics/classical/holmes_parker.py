"""Savings with suppression.

Holmes and Parker (1976), "A vehicle scheduling procedure based upon savings and a solution
perturbation scheme".
"""

from collections.abc import Iterator

import numpy as np

from heuristics.classical.savings import Pair, joined
from heuristics.construction.builder import Builder
from heuristics.problem import Floats, Problem, Routes
from heuristics.rules.features import EVERY_FEATURE
from heuristics.stopping import Stop

_MOST_FAILURES = 25  # in a row: the paper's L'


def holmes_parker(
    problem: Problem, *, time_limit: float | None = None, stop: Stop | None = None
) -> Routes:
    """Run savings again and again, each time without one of the joins of the best routes so far.

    An early join that saves much can block better ones later, and suppressing it lets them happen.

    We could not read the paper. VeRyPy's account gives the idea and a limit on the suppressions,
    and the rest is our choice. The joins are suppressed in the order in which they were made. A
    suppression stays only if it gives better routes, and 25 failures in a row end the search.

    Args:
        problem: the instance.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the run by returning True.

    Returns:
        The routes, each a list of customers without the depot.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> round(vrpmodel.check(instance, heuristics.holmes_parker(instance)).cost, 2)
        479.61
    """
    builder = Builder("holmes-parker", problem, time_limit, stop, EVERY_FEATURE)
    return builder.best(_improvements(builder))


def _improvements(builder: Builder) -> Iterator[Routes]:
    two_way = builder.tables.sums_suffice and builder.tables.symmetric
    suppressed: list[Pair] = []
    # Step 1: plain savings.
    best, joins = _savings_without(builder, suppressed)
    yield best
    failures = 0
    while failures < min(len(joins), _MOST_FAILURES) and not builder.spent:
        # Step 2: suppress the next join of the best routes, and build routes afresh.
        tail, head = joins[failures]
        trying = [*suppressed, (tail, head), *([(head, tail)] if two_way else [])]
        routes, made = _savings_without(builder, trying)
        # Step 3: if they are better, the suppression stays, and their first join is next.
        if builder.rank(routes) < builder.rank(best):
            best, joins, suppressed, failures = routes, made, trying, 0
            yield best
        else:
            failures += 1


def _savings_without(builder: Builder, suppressed: list[Pair]) -> tuple[Routes, list[Pair]]:
    nothing = np.zeros(len(builder.customers) + 1)
    bans = {tail: nothing.copy() for tail, _ in suppressed}
    for tail, head in suppressed:
        bans[tail][head] = -np.inf

    def bonus(tail: int) -> Floats:
        builder.vehicle.count_work(10 * len(nothing))
        return bans.get(tail, nothing)

    return joined(builder.rules, builder.tables, builder.stop, bonus)
