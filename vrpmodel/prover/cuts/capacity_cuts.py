"""Rounded capacity cuts: a set S of customers holds at most |S| - (routes that S needs) arcs.

Each customer counts with its share of the vehicle that suits it best, so a cut holds for a mixed
fleet. It also holds where customers are optional: leaving one out takes away a visit, and saves at
most one route. Flows here are those of all networks together.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import MIXER, Flags, Int32s, Words
from vrpmodel.prover.master.rows import ArcRow, TouchRow
from vrpmodel.prover.problem import Problem, routes_needed

Indices = NDArray[np.intp]

# How much a customer's demand counts beside its link to the set, in each way of growing sets.
_DEMAND_WEIGHTS = (0.01, 1.0, -0.3)
_NO_LINK = 1e-6


class Chains(NamedTuple):
    """Sets grown one customer at a time. Each array is [chain, step]."""

    added: Int32s
    entering: Floats  # the flow into the set, where all of it is served
    toggled: Int32s  # the one customer to add or remove for the most violated cut, or 0 for none
    violation: Floats  # of that cut

    def members(self, chains: Indices, steps: Indices) -> Flags:
        """[pair of chain and step, node]"""
        added = self.added[chains]
        inside = np.zeros((len(added), added.shape[1] + 1), dtype=bool)
        np.put_along_axis(inside, added, np.arange(added.shape[1]) <= steps[:, None], axis=1)
        return inside


class _Support(NamedTuple):
    """The edges with flow, from each node's start to the next node's."""

    starts: Indices
    heads: Indices
    flows: Floats


class _Growth(NamedTuple):
    link: Floats  # [node]: its flow to and from the set
    sign: Floats  # [node]: -1 inside the set, and 1 outside
    border: Indices  # the customers outside that have a link
    seen: Words  # hashes of the sets that some chain has reached in the same way


def grow_sets(problem: Problem, flows: Floats, ways: int = len(_DEMAND_WEIGHTS)) -> Chains:
    """For each load, from each customer and in each way, add the most strongly linked in turn.

    A chain ends where it meets an earlier one, and is padded with zeros.
    """
    customers = problem.size - 1
    shape = (len(problem.shares), ways * customers, customers)
    chains = Chains(
        np.zeros(shape, np.int32), np.zeros(shape), np.zeros(shape, np.int32), np.zeros(shape)
    )
    links = flows + flows.T
    tails, heads = np.nonzero(links > _NO_LINK)
    starts = np.searchsorted(tails, np.arange(problem.size + 1))
    support = _Support(starts, heads.copy(), links[tails, heads])
    for load, share in enumerate(problem.shares):
        own = Chains._make(part[load] for part in chains)
        nodes = np.zeros((2, problem.size))
        seen = np.zeros(2 << own.added.size.bit_length(), dtype=np.uint64)
        growth = _Growth(nodes[0], nodes[1], np.zeros(problem.size, np.intp), seen)
        _grow(support, share, np.array(_DEMAND_WEIGHTS), own, growth)
    return Chains._make(part.reshape(-1, customers) for part in chains)


@lean_kernel
def _grow(support: _Support, share: Floats, weights: Floats, chains: Chains, at: _Growth) -> None:
    customers = len(share) - 1
    for chain in range(len(chains.added)):
        for node in range(len(share)):
            at.link[node], at.sign[node] = 0.0, 1.0
        weight, newest = weights[chain // customers], chain % customers + 1
        entering = load = 0.0
        key, linked = _scrambled(-1 - chain // customers), 0
        for step in range(customers):
            key ^= _scrambled(newest)
            cell = key & np.uint64(len(at.seen) - 1)
            if at.seen[cell] == key:
                break
            at.seen[cell] = key
            entering += 1 - at.link[newest]
            load += share[newest]
            at.sign[newest] = -1.0
            for entry in range(support.starts[newest], support.starts[newest + 1]):
                node = support.heads[entry]
                if node > 0 and at.link[node] == 0 and at.sign[node] > 0:
                    at.border[linked] = node
                    linked += 1
                at.link[node] += support.flows[entry]
            chains.added[chain, step], chains.entering[chain, step] = newest, entering
            if step > 0 and entering < np.ceil(load) + 0.6:
                violation, toggled = _best_toggle(at, share, load, entering)
                chains.violation[chain, step], chains.toggled[chain, step] = violation, toggled
            newest = _take_most_attractive(at, linked, share, weight)
            linked = max(0, linked - 1)


@lean_kernel
def _scrambled(number: int) -> np.uint64:
    word = np.uint64(number) * MIXER
    return (word ^ word >> np.uint64(29)) * MIXER


@lean_kernel
def _best_toggle(at: _Growth, share: Floats, load: float, entering: float) -> tuple[float, int]:
    worst, toggled = max(1.0, np.ceil(load - 1e-13)) - entering, 0
    for node in range(1, len(share)):
        link, sign = at.link[node], at.sign[node]
        needed = max(1.0, np.ceil(load + sign * share[node] - 1e-13))
        violation = needed - entering - sign * (1 - link)
        if (violation > worst + 1e-9) & (link > 0):
            worst, toggled = violation, node
    return worst, toggled


@lean_kernel
def _take_most_attractive(at: _Growth, linked: int, share: Floats, weight: float) -> int:
    """From the border. If that is empty, any customer outside."""
    strongest, chosen = -np.inf, 0
    for place in range(linked):
        attraction = at.link[at.border[place]] + weight * share[at.border[place]]
        if attraction > strongest:
            strongest, chosen = attraction, place
    if linked == 0:
        node = 1
        while node < len(share) - 1 and at.sign[node] < 0:
            node += 1
        return node
    node, at.border[chosen] = at.border[chosen], at.border[linked - 1]
    return node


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
    return [capacity_cut(problem, inside) for inside in unlike(sets, 0.2, most)]


def unlike(sets: Flags, share: float, most: int) -> list[Flags]:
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
