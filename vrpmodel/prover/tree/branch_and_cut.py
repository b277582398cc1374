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

_LEAST_VIOLATION = 0.02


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
    """Add capacity cuts until none is violated, or `patience` rounds have hardly helped."""
    until = node.clock.work + most_work
    node.generate_columns()
    idle_rounds = 0
    while not node.closed:
        if node.gap < 0.8 * node.narrowed_at:
            node.narrow()
        before = node.master.value
        weary = idle_rounds >= patience or node.clock.work > until
        given_up = weary and not are_whole(node.problem, node.master.flows())
        if given_up or not node.add_capacity_cuts(_LEAST_VIOLATION):
            return
        node.generate_columns()
        helped = node.master.value - before > 0.01 * min(node.gap, 0.05 * abs(before))
        idle_rounds = 0 if helped else idle_rounds + 1


def cut_and_branch(node: Node) -> list[Subproblem]:
    node.clock.board.announce("branch and cut")
    cut(node, patience=2 if node.depth else 20)
    return [] if node.closed else branch(node, tries=16 if node.depth < 8 else 8)
