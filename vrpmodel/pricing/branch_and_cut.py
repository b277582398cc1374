"""Branch and cut on the two-index relaxation. It beats pricing where routes are few and long."""

import math
from collections.abc import Iterable

from vrpmodel.pricing.branching import branch
from vrpmodel.pricing.flows import are_whole
from vrpmodel.pricing.master import Snapshot
from vrpmodel.pricing.network import Flags, Network
from vrpmodel.pricing.node import Node, Subproblem
from vrpmodel.pricing.rows import Row, partitioning_rows
from vrpmodel.pricing.sources import Arcs

_LEAST_VIOLATION = 0.02


def arc_root(network: Network) -> Subproblem:
    return arc_problem(network, network.usable, partitioning_rows(network))


def arc_problem(network: Network, usable: Flags, rows: Iterable[Row]) -> Subproblem:
    arcs = Arcs(network, usable)
    return Subproblem(arcs, Snapshot(tuple(rows), *arcs.columns()))


def cut(node: Node, patience: int, most_work: float = math.inf) -> None:
    """Add capacity cuts until none is violated, or `patience` rounds have hardly helped."""
    until = node.pace.work + most_work
    node.generate_columns()
    idle_rounds = 0
    while not node.closed:
        if node.gap < 0.8 * node.narrowed_at:
            node.narrow()
        before = node.master.value
        weary = idle_rounds >= patience or node.pace.work > until
        given_up = weary and not are_whole(node.network, node.master.flows())
        if given_up or not node.add_capacity_cuts(_LEAST_VIOLATION):
            return
        node.generate_columns()
        helped = node.master.value - before > 0.01 * min(node.gap, 0.05 * before)
        idle_rounds = 0 if helped else idle_rounds + 1


def cut_and_branch(node: Node) -> list[Subproblem]:
    node.pace.board.announce("branch and cut")
    cut(node, patience=2 if node.depth else 20)
    return [] if node.closed else branch(node, tries=16 if node.depth < 8 else 8)
