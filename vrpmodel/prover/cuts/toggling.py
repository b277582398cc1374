"""Sets of customers that too few routes enter, found by tabu search (after Augerat et al. 1998).

Growing a set from one customer misses most large ones, which matter where routes are long.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import Flags, Floats, Indices

_MOST_RUNS = 20
_STRETCHES = 8  # in a run, each of as many moves as there are nodes
_SHORTFALL_COST = 5.0  # of a whole vehicle's load, beside the flow into the set
_MARGIN = 0.005  # by which a set's load should pass a whole number of vehicles


class Found(NamedTuple):
    """The most violated set of each stretch of a search."""

    inside: Flags  # [stretch, node]
    violation: Floats


class _State(NamedTuple):
    link: Floats  # [node]: its flow to and from the set
    sign: Floats  # [node]: -1 inside the set, and 1 outside
    free_at: Indices  # [node]: the move from which it may be toggled again


def toggle_sets(shares: Floats, flows: Floats) -> Found:
    """Each run seeks a set that just overfills some number of vehicles, in one of the loads."""
    size, links = len(flows), flows + flows.T
    rng = np.random.default_rng(np.count_nonzero(flows))
    aims = [
        (share, vehicles, from_all)
        for share in shares
        for vehicles in range(1, int(np.ceil(share.sum())))
        for from_all in (False, True)
    ]
    runs = rng.permutation(len(aims))[:_MOST_RUNS]
    shape = len(runs), _STRETCHES
    inside, violation = np.zeros((*shape, size), dtype=bool), np.zeros(shape)
    tenures = rng.integers(2, 3 + size // 4, (*shape, size), dtype=np.intp)
    for run, aim in enumerate(runs.tolist()):
        share, vehicles, from_all = aims[aim]
        start = (np.arange(size) == rng.integers(1, size)) != from_all
        start[0] = False
        at = _State(links[start].sum(axis=0), 1 - 2.0 * start, np.zeros(size, dtype=np.intp))
        found = Found(inside[run], violation[run])
        _search(links, share, vehicles + _MARGIN, tenures[run], at, found)
    return Found(inside.reshape(-1, size), violation.ravel())


@lean_kernel
def _search(
    links: Floats, share: Floats, aim: float, tenures: Indices, at: _State, found: Found
) -> None:
    """Toggle the customer that is best for the flow into the set, and then leave it a while."""
    entering = load = 0.0
    for node in range(1, len(share)):
        if at.sign[node] < 0:
            entering, load = entering + 1 - at.link[node] / 2, load + share[node]
    move = 0
    for stretch in range(len(tenures)):
        for tenure in tenures[stretch]:
            least, chosen, move = np.inf, 0, move + 1
            for node in range(1, len(share)):
                shortfall = max(0.0, aim - load - at.sign[node] * share[node])
                change = at.sign[node] * (1 - at.link[node]) + _SHORTFALL_COST * shortfall
                if (change < least) & (at.free_at[node] <= move):
                    least, chosen = change, node
            if chosen == 0:
                continue
            sign = at.sign[chosen]
            entering, load = entering + sign * (1 - at.link[chosen]), load + sign * share[chosen]
            at.sign[chosen], at.free_at[chosen] = -sign, move + tenure
            for node in range(len(share)):
                at.link[node] += sign * links[chosen, node]
            violation = np.ceil(load - 1e-9) - entering
            if violation > found.violation[stretch] + 1e-6:
                found.violation[stretch] = violation
                for node in range(len(share)):
                    found.inside[stretch, node] = at.sign[node] < 0
