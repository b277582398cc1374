"""Sets of customers that few routes enter, found by growing them along an LP's flows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import MIXER, Flags, Floats, Indices, Int32s, Words, widened

# How much a customer's demand counts beside its link to the set, in each kind of chain.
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


class _Edges(NamedTuple):
    """The edges with flow, from each node's start to the next node's."""

    starts: Indices
    heads: Indices
    flows: Floats


class _Growth(NamedTuple):
    link: Floats  # [node]: its flow to and from the set
    sign: Floats  # [node]: -1 inside the set, and 1 outside
    border: Indices  # the customers outside that have a link
    seen: Words  # hashes of the sets that some chain has reached with the same weight


def grow_sets(shares: Floats, flows: Floats, kinds: int = len(_DEMAND_WEIGHTS)) -> Chains:
    """For each load, customer and kind of chain, add the most strongly linked in turn.

    A chain ends where it meets an earlier one, and is padded with zeros.
    """
    customers = len(flows) - 1
    shape = (len(shares), kinds * customers, customers)
    chains = Chains(
        np.zeros(shape, np.int32), np.zeros(shape), np.zeros(shape, np.int32), np.zeros(shape)
    )
    links = flows + flows.T
    tails, heads = np.nonzero(links > _NO_LINK)
    starts = np.searchsorted(tails, np.arange(len(flows) + 1))
    edges = _Edges(starts, heads.copy(), links[tails, heads])
    for load, share in enumerate(shares):
        own = Chains._make(part[load] for part in chains)
        nodes = np.zeros((2, len(flows)))
        seen = np.zeros(2 << own.added.size.bit_length(), dtype=np.uint64)
        growth = _Growth(nodes[0], nodes[1], np.zeros(len(flows), np.intp), seen)
        _grow(edges, share, np.array(_DEMAND_WEIGHTS[:kinds]), own, growth)
    return Chains._make(part.reshape(-1, customers) for part in chains)


@lean_kernel
def _grow(edges: _Edges, share: Floats, weights: Floats, chains: Chains, at: _Growth) -> None:
    customers = len(share) - 1
    for chain in range(len(chains.added)):
        for node in range(len(share)):
            at.link[node], at.sign[node] = 0.0, 1.0
        weight, newest = weights[chain // customers], chain % customers + 1
        entering = load = 0.0
        key, linked = _scrambled(len(share) + chain // customers), 0
        for step in range(customers):
            key ^= _scrambled(newest)
            cell = key & np.uint64(len(at.seen) - 1)
            if at.seen[cell] == key:
                break
            at.seen[cell] = key
            entering += 1 - at.link[newest]
            load += share[newest]
            at.sign[newest] = -1.0
            for entry in range(edges.starts[newest], edges.starts[newest + 1]):
                node = edges.heads[entry]
                if node > 0 and at.link[node] == 0 and at.sign[node] > 0:
                    at.border[linked] = node
                    linked += 1
                at.link[node] += edges.flows[entry]
            chains.added[chain, step], chains.entering[chain, step] = newest, entering
            if step > 0 and entering < np.ceil(load) + 0.6:
                violation, toggled = _best_toggle(at, share, load, entering)
                chains.violation[chain, step], chains.toggled[chain, step] = violation, toggled
            newest = _take_most_attractive(at, linked, share, weight)
            linked = max(0, linked - 1)


def grow_side_by_side(
    links: Floats, share: Floats, weights: Floats, unlinked: float
) -> Iterator[tuple[Indices, Floats, Flags]]:
    """The same growth in NumPy, with a chain for each weight and customer.

    Each step gives every chain's newest member, each node's link to its set, and the set. The last
    two are reused. `unlinked` is the attraction of a customer that no flow joins to the set.
    """
    customers = len(share) - 1
    each, bonus = np.arange(len(weights) * customers), np.outer(weights.repeat(customers), share)
    newest, link, inside = each % customers + 1, np.zeros_like(bonus), np.zeros(bonus.shape, bool)
    for _ in range(customers):
        inside[each, newest] = True
        link[:, 1:] += links[newest, 1:]
        yield newest, link, inside
        attraction = np.where(inside, -np.inf, link + np.where(link > _NO_LINK, bonus, unlinked))
        newest = 1 + attraction[:, 1:].argmax(axis=1)


@_grow.in_numpy
def _grow_in_numpy(
    edges: _Edges, share: Floats, weights: Floats, chains: Chains, at: _Growth
) -> None:
    links, (entering, load) = np.zeros((len(share),) * 2), np.zeros((2, len(chains.added), 1))
    links[np.arange(len(share)).repeat(np.diff(edges.starts)), edges.heads] = edges.flows
    for step, (newest, link, inside) in enumerate(grow_side_by_side(links, share, weights, -1)):
        entering += 1 - np.take_along_axis(link, newest[:, None], axis=1)
        load += share[newest, None]
        chains.added[:, step], chains.entering[:, step] = newest, entering[:, 0]
        change = np.where(link > 0, 1 - 2 * inside, 0)  # to the set, by toggling each node
        needed = np.maximum(1, np.ceil(load + change * share - 1e-13))
        violation = needed - entering - change * (1 - link)
        if step > 0:
            chains.toggled[:, step] = violation.round(9).argmax(axis=1)
            chains.violation[:, step] = violation.max(axis=1)


@lean_kernel
def _scrambled(number: int) -> np.uint64:
    word = np.multiply(np.uint64(number), MIXER)  # unlike *, it wraps round without a warning
    return np.uint64(np.multiply(word ^ word >> np.uint64(29), MIXER))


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
    return widened(node)
