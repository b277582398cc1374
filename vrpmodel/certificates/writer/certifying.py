"""From an instance and its best known routes to a certificate's text."""

import json
import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from heuristics.compilation import to_stderr, warm_up
from heuristics.rules.translation import translate
from vrpmodel.certificates.checker import routes as checkers_routes
from vrpmodel.certificates.checker.document import FORMAT, VERSION
from vrpmodel.certificates.checker.network import network_of
from vrpmodel.certificates.checker.verdict import meets
from vrpmodel.certificates.writer.cases import CaseRecord, written
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.worked_example import example
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.rows import TouchRow
from vrpmodel.prover.problem import build_problem
from vrpmodel.prover.proof import Search, suits
from vrpmodel.prover.side import Side
from vrpmodel.prover.tactics import Tactics
from vrpmodel.prover.warm_up import call_each_kernel

# Only steps that the checker knows, and few of them, as it has to repeat each one.
_TACTICS = Tactics(
    cuts_in_pricing=False,
    only_halves=True,
    pool_of_sets=True,  # so that a longer arc can only help the proof
    long_route=15,  # without cuts in pricing, branch and cut wins sooner
    head_start=math.inf,  # a record holds one tree
    fix_routes_again=0.5,  # a try at a list that fails fixes no arcs, so it is seldom repeated
    fix_before_branching=0.75,
    fix_pool_again=0.9,
    paths_per_second=2_000_000,  # the checker's listing is the slower
    improve=False,  # the solve has looked for routes already
    first_dive=math.inf,
)
_TOTAL_BITS = 47  # of a solution's cost in ticks
# Rounding the duals to ticks moves a bound by far less than this share of a solution's cost.
_ROUNDING = 4e-10
# With whole costs the allowance for that stays well within a unit, which needs enough ticks in one.
_WHOLE_ALLOWANCE, _LARGEST_WHOLE = 0.25, 2.0**40


class Certificate(NamedTuple):
    text: str
    routes: Routes
    lower_bound: float  # inf if there is no solution
    is_complete: bool  # whether it shows that the routes are optimal, or that there are none


class _Board(Scoreboard):
    """Its cutoff is a little above what the checker needs, to allow for rounding."""

    def __init__(self, instance: Instance, budget: Budget, routes: Routes) -> None:
        super().__init__(instance, budget)
        known = check(instance, routes)
        roads = np.where(instance.distances < math.inf, instance.distances, 0)
        (vehicle,) = instance.fleet
        dearest = len(roads) * (2 * vehicle.distance_cost * roads.max() + vehicle.fixed_cost)
        self.size = float((known.cost if known.feasible else dearest) or 1)
        self.is_whole = instance.cost_step == 1 and self.size < _LARGEST_WHOLE
        self.offer(routes)

    @property
    def allowance(self) -> float:
        allowance = _ROUNDING * min(self.size, self.objective)
        return min(allowance, _WHOLE_ALLOWANCE) if self.is_whole else allowance

    @property
    def is_too_coarse(self) -> bool:
        """Whether the best routes cost so much less than `size` that they need finer ticks."""
        return 0 < self.objective < self.size / 2

    def finished(self) -> bool:
        return self.is_too_coarse or self.budget.expired()

    @property
    def cutoff(self) -> float:
        if self.is_whole or self.objective == 0:
            return self.objective - 1 + self.allowance
        return self.objective - self.allowance

    def raise_bound(self, bound: float) -> None:
        """Only the cases say what is proven, so no rounding of a bound may end the search."""

    def claim(self, bound: float) -> float:
        """What a search that reached this bound can be sure of showing to the checker."""
        bound = max(0.0, min(bound, self.objective - self.allowance) - self.allowance)
        return float(math.ceil(bound)) if self.is_whole else bound


def certify(instance: Instance, routes: Routes, budget: Budget, memory_limit: float) -> Certificate:
    """A proof that no routes beat these, or of the bound that is reached within the budget."""
    board = _Board(instance, budget, routes)
    exponent = min(_TOTAL_BITS - math.frexp(board.size)[1], 1000)
    network = network_of(instance, exponent, whole=board.is_whole)
    problem = build_problem(translate(instance), Side(), board.objective)
    ceiling = (math.ldexp(network.ceiling, -exponent) + board.allowance) * problem.scale
    # Directions that differ by amounts at the nodes are not the same to the checker.
    symmetric = problem.symmetric and np.array_equal(problem.cost[0], problem.cost[0].T)
    problem = replace(problem, ceiling=ceiling, symmetric=symmetric, floor=0.0)
    # Steps on arcs fail where the prover has ruled out some that the checker has not.
    tactics = replace(_TACTICS, begins_with_arcs=bool((network.arcs <= problem.usable[0]).all()))
    root = CaseRecord(network, exponent - round(math.log2(problem.scale)))
    search = Search(problem, WorkClock(board), tactics, memory_limit, root)
    if suits(instance, memory_limit) and not budget.expired():
        with budget.loading(to_stderr) as announce:
            warm_up(_call_each_kernel, "the checker", announce, lambda: budget.interrupted)
        search.clock.watch(lambda second_core: search.run())
    if board.is_too_coarse:
        return certify(instance, board.routes, budget, memory_limit)

    least = min(case.bound for case in root.walk() if case.split is None)
    is_infeasible = not board.has_solution and bool(least > problem.cutoff(board))
    claim = math.inf if is_infeasible else board.claim(least / problem.scale)
    fields = {
        "format": FORMAT,
        "format_version": VERSION,
        "routes": board.routes,
        "cost": board.cost if board.has_solution else None,
        "lower_bound": None if is_infeasible else claim,
        "infeasible": is_infeasible,
        "exponent": exponent,
        "whole": board.is_whole,
    }
    text = json.dumps(fields | written(root), separators=(",", ":"))
    is_complete = is_infeasible or (board.has_solution and meets(instance, claim, board.cost))
    return Certificate(text + "\n", board.routes, claim, is_complete)


@cache
def _call_each_kernel() -> None:
    call_each_kernel()
    network = network_of(example(), 0, whole=False)
    rows = Rows(build_problem(translate(example()), Side()), [TouchRow(network.arcs[0], lower=1)])
    rows.prices(np.ones(1)).reduced_costs(paths.from_routes([[1]]))
    checkers_routes.endings_of(network, network.cost, np.ones_like(network.arcs))
