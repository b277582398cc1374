"""Branch and cut on the two-index relaxation. It beats pricing where routes are few and long."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.master.flows import are_whole
from vrpmodel.prover.master.restricted import Snapshot
from vrpmodel.prover.master.rows import Row, visiting_rows
from vrpmodel.prover.pricing.pricers import Arcs
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.tree.branching import branch
from vrpmodel.prover.tree.node import Node, Subproblem


def arc_problem(problem: Problem, usable: Flags, rows: Iterable[Row]) -> Subproblem:
    """A route leaves where it arrives, but single arcs need rows that say so. Those come first."""
    visits = [] if problem.symmetric else visiting_rows(problem)
    leaving = [replace(row, tails=row.heads, heads=row.tails) for row in visits]
    arcs = Arcs(problem, usable)
    return Subproblem(arcs, Snapshot((*leaving, *rows), *arcs.columns()))


def rows_for_routes(node: Node) -> tuple[Sequence[Row], Floats]:
    """The rows of a node of arcs and their duals, less those that only single arcs need."""
    rows, duals = node.master.rows.all, node.master.duals.copy()
    leaving = 0 if node.problem.symmetric else node.problem.size - 1
    duals[leaving : 2 * leaving] += duals[:leaving]
    return rows[leaving:], duals[leaving:]


def cut(node: Node, patience: int, most_work: float = math.inf) -> None:
    """Add capacity cuts until none is violated, or `patience` rounds in a row were weak.

    A whole solution that breaks a cut is always cut off, as no branch could do that.
    """
    tactics, until, weak_rounds = node.tactics, node.clock.work + most_work, 0
    node.generate_columns()
    while not node.closed:
        node.fix_by_reduced_cost(tactics.fix_arcs_again)
        has_had_enough = weak_rounds >= patience or node.clock.work > until
        if has_had_enough and not are_whole(node.problem, node.master.flows()):
            return
        before = node.master.value
        if not node.add_capacity_cuts(tactics.arc_violation):
            return
        node.generate_columns()
        is_weak = tactics.tailing_on_arcs.is_weak(before, node.master.value, node.gap)
        weak_rounds = weak_rounds + 1 if is_weak else 0


def cut_and_branch(node: Node) -> list[Subproblem]:
    tactics = node.tactics
    node.clock.board.announce("branch and cut")
    cut(node, tactics.arc_patience if node.depth else tactics.root_patience)
    tries = tactics.arc_tries if node.depth < tactics.deep else tactics.arc_tries // 2
    return [] if node.closed else branch(node, tries)
