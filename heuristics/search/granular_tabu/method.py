"""The paper's sweep and tabu search, taken across routes.

The penalties and the long-term memory follow Gendreau, Hertz and Laporte (1994), and the
neighbour lists and tabu arcs follow Toth and Vigo (2003).
"""

from collections.abc import Iterable
from functools import partial

from heuristics.classical.sweep import sweep_from_best_angle
from heuristics.problem import Problem, Routes
from heuristics.rules.features import SUMS_ONLY
from heuristics.rules.refusals import refuse
from heuristics.rules.translation import translate
from heuristics.search.driver import MOST_CUSTOMERS_UNCOMPILED, CompiledMethod, batches
from heuristics.search.granular_tabu.tabu import MOST_EXAMINED, new_workspace, tabu_search
from heuristics.search.state import SearchState
from heuristics.stopping import Stop, StopCriteria


def granular_tabu(
    problem: Problem,
    *,
    start: Iterable[Iterable[int]] | None = None,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """Tabu search with relocate, swap, 2-opt and 2-opt* between near neighbours.

    A removed arc is tabu for a few iterations, unless it gives the best routes so far. Excess
    load and length are allowed at a price. The result is never worse than a feasible start.

    Args:
        problem: the instance.
        start: routes that serve every customer once. They may break limits. By default, the
            sweep from its best start angle.
        seed: the same seed and `iterations` give the same routes.
        iterations: the number of moves. Without either limit, it suits the size.
        time_limit: the most seconds to take.
        stop: is asked often, and ends the search by returning True.

    Returns:
        The best routes found, each a list of customers without the depot.

    Raises:
        UnsupportedRuleError: for a mixed fleet, several depots, optional customers, and any rule
            that depends on the order of the stops, such as time windows.

    Example:
        >>> import heuristics, vrpmodel
        >>> instance = vrpmodel.example()
        >>> routes = heuristics.granular_tabu(instance, iterations=50)
        >>> round(vrpmodel.check(instance, routes).cost, 2)
        460.74
    """
    refuse(GRANULAR_TABU.name, GRANULAR_TABU.keeps, problem)
    rules, construct = translate(problem), partial(sweep_from_best_angle, problem)
    plan = GRANULAR_TABU.run(rules, construct, start, seed, iterations, time_limit, stop)
    return [route for _, route in plan]


def _default_iterations(customers: int) -> int:
    if customers <= MOST_CUSTOMERS_UNCOMPILED:
        return 2 * customers + 10
    return min(200 * customers, 30_000)


def _improve(search: SearchState, limits: StopCriteria) -> None:
    work = new_workspace(search.tables)
    per_second = 2e6 / min(len(search.tables.amounts), MOST_EXAMINED)
    for count, _ in batches(search, limits, per_second):
        tabu_search(search, work, count)


GRANULAR_TABU = CompiledMethod(
    name="granular-tabu",
    neighbours=10,
    default_iterations=_default_iterations,
    improve=_improve,
    keeps=SUMS_ONLY,
)
