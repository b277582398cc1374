"""Better routes from ruin-recreate, beside the proof. The closer they are, the less is left."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from heuristics.rules.routes import route_fits
from heuristics.rules.tables import is_plain, tabulate
from heuristics.search.ruin_recreate.method import ruin_recreate_on
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master import paths
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.side import Candidate
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.tree.diving import offer_with_side_values

Plan = list[tuple[int, list[int]]]  # each route with its network


class PrimalSearch:
    """Runs ever longer searches, on a second `core` if one is given.

    Each result is collected when the prover's clock says that it is due, not when it is ready,
    so up to 150 customers the outcome is the same with one core or two.
    """

    def __init__(
        self, problem: Problem, clock: WorkClock, tactics: Tactics, seed: int, core: Executor | None
    ) -> None:
        self._problem = problem
        self._clock = clock
        self._tactics = tactics
        self._seed = seed
        self._core = core
        self._is_plain = is_plain(problem.rules, tabulate(problem.rules))
        self._runs = self._fruitless_runs = 0
        self._due, self._collect = self._launch(0.0)

    def tick(self, work: float) -> None:
        if work >= self._due:
            self._due, before = math.inf, self._clock.board.objective  # offering may tick too
            self._offer(self._collect())
            improved = self._clock.board.objective < before
            self._fruitless_runs = 0 if improved else self._fruitless_runs + 1
            self._due, self._collect = self._launch(work)

    def _offer(self, plan: Plan) -> None:
        problem = self._problem
        networks, routes = [network for network, _ in plan], [route for _, route in plan]
        if not all(route_fits(problem.rules.networks[k], route) for k, route in plan):
            return
        if problem.side.variables or problem.side.rows:
            columns = paths.from_routes(routes, networks)
            offer_with_side_values(problem, self._clock, self._tactics, columns)
        else:
            self._clock.offer(Candidate(routes, networks, []))

    def _launch(self, work: float) -> tuple[float, Callable[[], Plan]]:
        board, tactics = self._clock.board, self._tactics
        customers = self._problem.size - 1
        effort = tactics.first_effort * tactics.effort_growth ** min(self._runs, 50)
        iterations = min(int(effort * customers**2), tactics.most_iterations)
        self._runs += 1
        search = partial(
            ruin_recreate_on,
            self._problem.rules,
            start=board.routes if board.routes and self._runs % 2 else None,
            seed=1000 * self._seed + self._runs,
            iterations=iterations if self._is_plain else iterations // tactics.slowdown,
            stop=self._clock.stopped,
        )
        # The longer nothing better turns up, the less of the time the searches get.
        patience = 1 + self._fruitless_runs**2 / 4
        if self._is_plain and not self._problem.side.rows:
            patience *= (
                tactics.proof_to_search * max(1.0, tactics.often_improved / customers) ** 1.5
            )
        if self._core is not None and customers > tactics.most_repeated:
            patience = 1
        due = work + max(0.05, iterations * 5e-9 * (customers + 300)) * patience
        return due, search if self._core is None else self._core.submit(search).result
