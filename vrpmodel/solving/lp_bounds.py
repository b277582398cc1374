"""The size and the LP bound of each formulation, side by side, and one LP's rounds of cuts."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from heuristics.stopping import Stop, never
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.solver_answer import Outcome, Request, Solver
from vrpmodel.errors import LimitError, Stopped
from vrpmodel.formulations import NAMES
from vrpmodel.formulations.base import Formulation
from vrpmodel.formulations.machinery import route_pool
from vrpmodel.formulations.machinery.construction import construct
from vrpmodel.formulations.machinery.registry import choose
from vrpmodel.formulations.set_partitioning import RouteChoice
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Progress, Result
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.cut_loop.added_rows import Cuts
from vrpmodel.solving.dispatch import solve
from vrpmodel.solving.formulation_solve import trimmed
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.settings import Listener, budget_for

_LISTABLE_SETS, _LISTABLE_PATHS = 20_000, 300_000
_SOLVE_SHARE = 0.4


@dataclass(frozen=True)
class Bound:
    """One formulation, as `solve` builds it. A figure is None where `note` says why.

    Attributes:
        lp_bound: the optimum of the LP relaxation as the formulation states it.
        cut_bound: the same after `cuts` capacity cuts.
        gap, cut_gap: how far each is below the best routes, as a fraction of their cost.
    """

    formulation: str
    variables: int | None = None
    constraints: int | None = None
    lp_bound: float | None = None
    gap: float | None = None
    cut_bound: float | None = None
    cut_gap: float | None = None
    cuts: int | None = None
    seconds: float = 0.0
    note: str = ""


@dataclass(frozen=True)
class Bounds:
    """A row for each formulation, and the solve that the gaps are measured against."""

    best: Result
    rows: list[Bound]
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The figures, under the keys of `vrpmodel bounds --json`."""
        rows = [asdict(row) for row in self.rows]
        return {"best": self.best.to_dict(), "formulations": rows, "interrupted": self.interrupted}

    def __str__(self) -> str:
        lines = [f"{'':17} variables constraints    LP bound     gap  with cuts     gap"]
        for row in self.rows:
            figures = [
                (row.variables, 10, ","), (row.constraints, 12, ","), (row.lp_bound, 12, ".4f"),
                (row.gap, 8, ".2%"), (row.cut_bound, 11, ".4f"), (row.cut_gap, 8, ".2%"),
            ]  # fmt: skip
            cells = [("-" if x is None else format(x, form)).rjust(n) for x, n, form in figures]
            lines.append(f"{row.formulation:17}{''.join(cells)}  {row.note}".rstrip())
        return "\n".join(lines)


@dataclass(frozen=True)
class CutRound:
    """One LP solution.

    Attributes:
        flows: the use of each arc that has any. A symmetric instance has edges (low, high).
        violated: the sets of customers whose cuts it breaks, the worst first.
    """

    bound: float
    flows: dict[Arc, float]
    violated: list[frozenset[int]]


def bounds(
    instance: Instance,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    progress: Listener | None = None,
) -> Bounds:
    """The variables, constraints and LP bound of each formulation, and its gap to the optimum.

    Args:
        instance: The problem, with any rules.
        time_limit: The seconds for everything. Up to 40% go to the solve that finds the optimum.
        seed: For that solve.
        progress: A function that is called with each `Progress`.

    Returns:
        A row for each formulation, and the solve that the gaps refer to. It prints as a table.

    Example:
        >>> instance = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=8
        ... )
        >>> table = vrpmodel.bounds(instance)
        >>> table.best.cost
        30.0
        >>> [(row.lp_bound, row.cut_bound) for row in table.rows if row.formulation == "two-index"]
        [(20.0, 30.0)]
    """
    formulations = [choose(instance, name) for name in NAMES]
    budget = budget_for(time_limit)
    best = solve(instance, time_limit=_SOLVE_SHARE * budget.remaining, seed=seed, progress=progress)
    budget = Budget(budget.seconds - best.seconds)  # the solve may have waited for the compiler
    budget.interrupted = best.interrupted
    rows: list[Bound] = []
    with budget.catching_interrupts():
        # The largest model is listed first. Coming last, it gets the time that the others leave.
        for left, formulation in reversed(list(enumerate(formulations, 1))):
            if progress is not None:
                seconds = best.seconds + budget.elapsed
                progress(Progress(seconds, f"LP of {formulation.name}", best.cost, None))
            began = budget.elapsed
            with budget.at_most(budget.remaining / left):
                row = _measure(formulation, budget.expired)
            gap, cut_gap = _gap(row.lp_bound, best), _gap(row.cut_bound, best)
            rows.insert(0, replace(row, gap=gap, cut_gap=cut_gap, seconds=budget.elapsed - began))
    return Bounds(best, rows, budget.interrupted)


def trace_cuts(instance: Instance) -> list[CutRound]:
    """The rounds of cuts on the two-index LP, for pictures and lessons."""
    cuts = _empty_cuts(trimmed(choose(instance, "two-index")))
    matrix, rounds = cuts.arcs.matrix, []
    for outcome, violated in cuts.lp_rounds(HighsSession(matrix, Solver()), Request()):
        if outcome.values is not None:
            flows = cuts.arcs.flows(outcome.values)
            used = {(i, j): float(flows[i, j]) for i, j in np.argwhere(flows > 1e-6).tolist()}
            rounds.append(CutRound(matrix.value(outcome.values), used, violated))
    return rounds


def _empty_cuts(formulation: Formulation, stop: Stop = never) -> Cuts:
    model = construct(formulation, stop)
    return Cuts(model, ModelArcs(formulation, Matrix(model, stop)))


def _measure(formulation: Formulation, stop: Stop) -> Bound:
    instance, row = formulation.instance, Bound(formulation.name)
    if formulation.name == RouteChoice.name:
        if not route_pool.may_have_few_routes(instance, _LISTABLE_SETS):
            return replace(row, note="too many routes to list")
        routes = route_pool.few_cheapest_orders(instance, _LISTABLE_PATHS, stop)
        if routes is None:
            return replace(row, note="out of time" if stop() else "too many routes to list")
        formulation = RouteChoice(instance, routes)
    formulation = trimmed(formulation)
    row = replace(row, variables=formulation.size())
    try:
        cuts = _empty_cuts(formulation, stop)
    except LimitError:
        return replace(row, note="too large to build")
    except Stopped:
        return replace(row, note="out of time")
    matrix = cuts.arcs.matrix
    row = replace(row, constraints=len(matrix.rows), note="out of time")
    for outcome, _ in cuts.lp_rounds(HighsSession(matrix, Solver()), Request(stop)):
        if outcome.termination == "infeasible":
            return replace(row, cut_bound=None, note="the LP is infeasible")
        if (value := _value(matrix, outcome)) is not None:
            plain = value if row.lp_bound is None else row.lp_bound
            row = replace(row, lp_bound=plain, cut_bound=value, cuts=len(cuts), note="")
    return replace(row, note="out of time") if stop() else row


def _value(matrix: Matrix, outcome: Outcome) -> float | None:
    """The LP's optimum where its proven bound confirms it, so that 450 is not 449.999998."""
    if outcome.termination != "optimal" or outcome.values is None:
        return None
    value = matrix.value(outcome.values)
    is_confirmed = math.isclose(value, outcome.bound, rel_tol=1e-9, abs_tol=1e-5)
    return value if is_confirmed else outcome.bound


def _gap(bound: float | None, best: Result) -> float | None:
    if bound is None or best.cost is None:
        return None
    return max(0.0, 1 - bound / best.cost) if best.cost else 0.0
