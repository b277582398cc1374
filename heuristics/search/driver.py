"""What a run of either compiled search does before and after its own loop."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from heuristics.compilation import interpreted, to_stderr, warm_up
from heuristics.problem import Problem, Routes
from heuristics.route_count import force_route_count
from heuristics.rules.features import EVERY_FEATURE, Feature
from heuristics.rules.networks import Network, Resource, RoutingRules
from heuristics.rules.plans import Plan, checked_routes, with_networks
from heuristics.rules.tables import Tables, is_plain, tabulate
from heuristics.rules.translation import translate
from heuristics.search.state import SearchState, best_plan, new_search
from heuristics.stopping import Stop, StopCriteria, never, require_count

# Up to this many customers, plain Python ends sooner than Numba loads.
MOST_CUSTOMERS_UNCOMPILED = 15
_INTERPRETER_SLOWDOWN = 400
_SECONDS_A_BATCH = 0.02  # short for Ctrl-C; long against a thread's wait for the GIL
_LEAST_BATCHES = 200


@dataclass(frozen=True)
class CompiledMethod:
    """A search whose inner loop is a kernel."""

    name: str
    neighbours: int
    default_iterations: Callable[[int], int]  # from the number of customers
    improve: Callable[[SearchState, StopCriteria], None]
    keeps: frozenset[Feature] = EVERY_FEATURE

    def prepare(
        self,
        problem: Problem | RoutingRules,
        announce: Callable[[str], None],
        stop: Stop | None = None,
        tables: Tables | None = None,
    ) -> bool:
        """Load or compile the kernels if this problem needs them. False if stopped meanwhile."""
        rules = problem if isinstance(problem, RoutingRules) else translate(problem)
        tables = tables or tabulate(rules)
        exercise = partial(self._exercise, plain=is_plain(rules, tables))
        return _runs_uncompiled(tables) or warm_up(exercise, self.name, announce, stop)

    def run(
        self,
        rules: RoutingRules,
        construct: Callable[[Stop], Routes],
        start: Iterable[Iterable[int]] | None,
        seed: int,
        iterations: int | None,
        time_limit: float | None,
        stop: Stop | None,
    ) -> Plan:
        """Search from `start`, or else from the routes that `construct` makes."""
        require_count(seed, "seed")
        tables = tabulate(rules)
        default = self.default_iterations(len(rules.customers))
        limits = StopCriteria(iterations, time_limit, stop, default)
        routes = None if start is None else checked_routes(rules, start)
        if tables.max_routes == 0:
            return []
        ready = not limits.reached(0) and self.prepare(rules, to_stderr, stop, tables)
        limits.restart_clock()
        routes = construct(limits.expired) if routes is None else routes
        plan = with_networks(rules, force_route_count(tables, routes, limits.expired))
        if not ready or limits.expired():
            return plan
        search = new_search(rules, tables, plan, self.neighbours, seed, limits.expired)
        with interpreted(_runs_uncompiled(tables)):
            self.improve(search, limits)
        return best_plan(search)

    def _exercise(self, *, plain: bool) -> None:
        load = Resource("load", np.arange(3.0), None, np.zeros(3), np.full(3, 3.0))
        network = Network(1 - np.eye(3), 1.0, 0.0, count=2, depot=0, resources=(load,))
        rules = RoutingRules((network,), np.full(3, np.inf if plain else 9.0), 0, 2)
        search = new_search(rules, tabulate(rules), [(0, [1, 2])], self.neighbours, 0, never)
        self.improve(search, StopCriteria(1, None, None))


def planned_iterations(search: SearchState, limits: StopCriteria, per_second: float) -> float:
    """The run's count, or a guess from its time. `per_second` is a rough compiled speed."""
    if limits.iterations is not None:
        return limits.iterations
    return limits.seconds * _speed(search, per_second)


def batches(
    search: SearchState, limits: StopCriteria, per_second: float
) -> Iterable[tuple[int, float]]:
    """The iterations for each call of a kernel, and the share of the run that is then over.

    No size depends on a clock, so a run with a count is repeatable.
    """
    planned = planned_iterations(search, limits, per_second)
    size = int(max(1, min(planned / _LEAST_BATCHES, _SECONDS_A_BATCH * _speed(search, per_second))))
    done = 0
    while not limits.reached(done):
        count = size if limits.iterations is None else int(min(size, limits.iterations - done))
        yield count, limits.progress(done)
        done += count


def _speed(search: SearchState, per_second: float) -> float:
    return per_second / (_INTERPRETER_SLOWDOWN if _runs_uncompiled(search.tables) else 1)


def _runs_uncompiled(tables: Tables) -> bool:
    return len(tables.amounts) - 1 <= MOST_CUSTOMERS_UNCOMPILED
