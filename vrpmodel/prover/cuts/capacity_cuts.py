"""Rounded capacity cuts: a set S of customers holds at most |S| - (routes that S needs) arcs.

Each customer counts with its share of the vehicle that suits it best, so a cut holds for a mixed
fleet. It also holds where customers are optional: leaving one out takes away a visit, and saves at
most one route. Flows here are those of all networks together.
"""

import numpy as np

from heuristics.compilation import is_interpreting
from vrpmodel.prover.bits import Flags, Floats
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts.growing import Chains, grow_sets
from vrpmodel.prover.cuts.toggling import Found, toggle_sets
from vrpmodel.prover.master.rows import ArcRow, TouchRow
from vrpmodel.prover.problem import Problem, routes_needed


def separate(
    problem: Problem, clock: WorkClock, flows: Floats, least: float, few: int
) -> list[ArcRow]:
    """Cuts violated by more than `least`: of grown sets, and if those are few, by tabu search."""
    chains, most = grow_sets(problem.shares, flows), 10 + problem.size // 2
    cuts = violated_capacity_cuts(problem, chains, least, most)
    clock.spend(5e-4 + 5e-9 * problem.size * chains.added.size / 3 + 3e-5 * len(cuts))
    if len(cuts) < few and not is_interpreting():
        found = toggle_sets(problem.shares, flows)
        cuts += toggled_capacity_cuts(problem, found, least, most)
        clock.spend(2e-4 + 1e-9 * problem.size * found.inside.size)
    return cuts


def violated_capacity_cuts(
    problem: Problem, chains: Chains, least: float, most: int
) -> list[ArcRow]:
    """Up to `most` cuts that are violated by more than `least`, and unlike each other."""
    # Small sets make sparse rows, so a large one must be violated by more to be preferred.
    sizes = np.arange(1, problem.size)
    merit = np.where(chains.violation > least, chains.violation / (sizes + 5) ** 0.5, 0)
    violated = np.flatnonzero(merit.any(axis=1))
    chain = np.tile(violated, 2)
    step = np.concatenate([score[violated].argmax(axis=1) for score in (merit, chains.violation)])
    order = np.argsort(-merit[chain, step], kind="stable")
    chain, step = chain[order], step[order]
    sets = chains.members(chain, step)
    sets[np.arange(len(sets)), chains.toggled[chain, step]] ^= True
    sets[:, 0] = False
    return [capacity_cut(problem, inside) for inside in dissimilar(sets, 0.2, most)]


def toggled_capacity_cuts(problem: Problem, found: Found, least: float, most: int) -> list[ArcRow]:
    """The same, from a tabu search."""
    order = np.argsort(-found.violation, kind="stable")[: np.count_nonzero(found.violation > least)]
    return [capacity_cut(problem, inside) for inside in dissimilar(found.inside[order], 0.1, most)]


def dissimilar(sets: Flags, share: float, most: int) -> list[Flags]:
    """The first sets that differ from each earlier choice in more than a share of their size."""
    chosen: list[Flags] = []
    while len(sets) and len(chosen) < most:
        chosen.append(sets[0].copy())
        sets = sets[(sets ^ sets[0]).sum(axis=1) > share * sets.sum(axis=1)]
    return chosen


def capacity_cut(problem: Problem, inside: Flags) -> ArcRow:
    needed = routes_needed(problem.shares[:, inside])
    size = int(inside.sum())
    if 3 * size <= 2 * problem.size or problem.left_out:
        return ArcRow(inside, inside, upper=size - needed, is_cut=True)
    return ArcRow(~inside, inside, lower=needed, is_cut=True)  # the same cut, with fewer arcs


def on_whole_routes(problem: Problem, cut: ArcRow) -> TouchRow:
    """The stronger form, in which a route counts once however often it enters the set.

    It is from Baldacci, Christofides and Mingozzi (2008), and needs every customer to be served.
    """
    return TouchRow(cut.heads, lower=routes_needed(problem.shares[:, cut.heads]), is_cut=True)
