"""The prover's entry: which strategy runs, on which thread, within which memory."""

import logging
import math
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

from heuristics.compilation import interpreted, to_stderr, warm_up
from heuristics.rules.networks import RoutingRules
from heuristics.rules.translation import translate
from heuristics.search.driver import MOST_CUSTOMERS_UNCOMPILED
from heuristics.search.ruin_recreate.method import RUIN_RECREATE
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master.restricted import Snapshot
from vrpmodel.prover.master.rows import partitioning_rows
from vrpmodel.prover.pricing.label_store import LabelStore
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.primal_search import PrimalSearch
from vrpmodel.prover.problem import Problem, build_problem
from vrpmodel.prover.side import Offer, Side
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.tree.best_first import Strategy, Tree
from vrpmodel.prover.tree.branch_and_cut import arc_problem, cut_and_branch
from vrpmodel.prover.tree.branch_and_price import BranchAndPrice
from vrpmodel.prover.tree.diving import Diver, known_columns
from vrpmodel.prover.tree.node import Recorder, Subproblem
from vrpmodel.prover.warm_up import call_each_kernel

_log = logging.getLogger(__name__)

MAX_CUSTOMERS = 400
_INTERPRETER_BYTES = 0.4e9  # Python, Pyomo, Numba and HiGHS, before any search
_LP_BYTES_PER_CUBED_NODE = 24  # the first LP: a column for each arc, by a row for each node
_BYTES_PER_ARC = 400  # of each network: its costs, prices and resources, in both directions


def suits(instance: Instance, memory_limit: float = math.inf) -> bool:
    """Whether the first LP is small enough to solve, and fits in this many GB."""
    customers, networks = len(instance.customers), len(instance.fleet)
    needed = max(_LP_BYTES_PER_CUBED_NODE * customers, _BYTES_PER_ARC * networks) * customers**2
    return customers <= MAX_CUSTOMERS and needed <= _search_bytes(memory_limit)


def _search_bytes(memory_limit: float) -> float:
    return max(memory_limit * 1e9 - _INTERPRETER_BYTES, memory_limit * 1e9 / 10)


def prove(
    board: Scoreboard,
    rules: RoutingRules | None = None,
    side: Side | None = None,
    offer: Offer | None = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float = 4.0,
    tactics: Tactics | None = None,
) -> str:
    """Raise the board's bound and improve its routes, until they meet or time is up.

    Args:
        rules: those of the board's instance with a user's edits. By default, without any.
        side: a user's variables and rows.
        offer: takes each candidate to the board. It must be given with `rules` or `side`.
        memory_limit: in GB.

    Returns:
        The formulation that gave the bound.
    """
    if offer is None and (rules is not None or side is not None):
        raise TypeError("Edited rules need `offer`, which gives a solution its objective.")
    rules = translate(board.instance) if rules is None else rules
    if not board.finished():
        with board.budget.loading(to_stderr) as announce:
            RUIN_RECREATE.prepare(rules, announce, lambda: board.budget.interrupted)
            warm_up(call_each_kernel, "the prover", announce, lambda: board.budget.interrupted)
    if board.finished():
        return Search.formulation
    problem = build_problem(rules, side or Side(), board.objective)
    search = Search(problem, WorkClock(board, offer), tactics or Tactics(), memory_limit)
    has_two_cores = (threads or os.cpu_count() or 1) > 1
    search.clock.watch(lambda second_core: search.run(seed, second_core if has_two_cores else None))
    return search.formulation


def is_compiled() -> bool:
    return warm_up(call_each_kernel, "the prover", stop=lambda: True)


def try_uncompiled(board: Scoreboard, starts: Iterable[Routes], memory_limit: float) -> None:
    """A few seconds of branch and cut in NumPy and HiGHS, where that stands a chance."""
    problem = build_problem(translate(board.instance), Side(), board.objective)
    search = Search(problem, WorkClock(board), Tactics(), memory_limit)
    search.clock.watch(lambda _: search.run_uncompiled(starts))


@dataclass
class Search:
    problem: Problem
    clock: WorkClock
    tactics: Tactics
    memory_limit: float  # in GB
    recorder: Recorder = field(default_factory=Recorder)  # of the root
    formulation: str = "set-partitioning"  # of the strategy that ran last

    def run(self, seed: int = 0, second_core: Executor | None = None) -> None:
        problem, clock, tactics = self.problem, self.clock, self.tactics
        if tactics.improve and problem.size - 1 > MOST_CUSTOMERS_UNCOMPILED:
            clock.on_tick = PrimalSearch(problem, clock, tactics, seed, second_core).tick
        store = LabelStore(clock, tactics.label_share * _search_bytes(self.memory_limit))
        rows, head_start = partitioning_rows(problem), 0.0
        if tactics.begins_with_arcs and len(problem.networks) == 1:
            root, head_start = arc_problem(problem, problem.usable, rows), self._head_start()
        else:
            pricer = NgRoutes.on_arcs(problem, store, problem.usable)
            root = Subproblem(pricer, Snapshot.of(rows, known_columns(problem, clock.board)))
        if head_start:
            self.formulation = "two-index"
            self._explore(root, cut_and_branch, until=head_start)
        if head_start < math.inf and not clock.stopped():
            self.formulation = "set-partitioning"
            slowness = max(1.0, self._stops_per_route() / tactics.usual_route) ** 4
            self.tactics = replace(tactics, arc_work=slowness * tactics.arc_work)
            diver = Diver(tactics, is_only_source=bool(problem.side.rows))
            self._explore(root, BranchAndPrice(store, diver))

    def run_uncompiled(self, starts: Iterable[Routes]) -> None:
        if self._suits_arcs():
            for routes in starts:
                self.clock.board.offer(routes)
            with interpreted():
                rows = partitioning_rows(self.problem)
                root = arc_problem(self.problem, self.problem.usable, rows)
                self._explore(root, cut_and_branch, until=self.tactics.uncompiled_work)

    def _suits_arcs(self) -> bool:
        """Whether the capacity cuts know of every rule."""
        network, *others = self.problem.rules.networks
        return not (others or network.sums or self.problem.depends_on_order)

    def _stops_per_route(self) -> float:
        if routes := self.clock.board.routes:
            return sum(map(len, routes)) / len(routes)
        return (self.problem.size - 1) / max(self.problem.min_routes, 1)

    def _head_start(self) -> float:
        """The work that branch and cut gets before pricing: all of it, where labels would swarm."""
        if not self._suits_arcs():
            return 0.0
        if self.problem.counts_stops:
            return math.inf
        length = self._stops_per_route() / self.tactics.long_route
        return self.tactics.head_start * length**5 if length >= 1 else 0.0

    def _explore(self, root: Subproblem, strategy: Strategy, until: float = math.inf) -> None:
        _log.info("Searching a tree on the %s formulation", self.formulation)
        room = self.tactics.tree_share * _search_bytes(self.memory_limit)
        tree = Tree(self.problem, self.clock, self.tactics, strategy, room)
        tree.explore(replace(root, recorder=self.recorder), until)
        if tree.obstacle and until == math.inf:
            self.clock.board.note(f"The search ended early: {tree.obstacle}.")
