"""A table that shows most candidates to be dominated, at one look each.

For each set of a node's nearest neighbours, its bar is the least that a stored label costs which
remembers only those, once it has paid for every tally above what the node itself adds.
A candidate that remembers the set is dominated if it is at no lower level than those labels and
costs as much as the bar before it pays for the wholes that the node completes.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import ONE, Floats, Int32s, weigh, widened
from vrpmodel.prover.pricing.labels import Graph, Labels
from vrpmodel.prover.tallies import ahead

_SETS = 128  # of the seven slots after the node's own


class Bars(NamedTuple):
    cost: Floats  # [node, set]
    level: Floats  # [node]: the highest of a label that set a bar
    entered: Int32s  # [node]: how many of its labels have been looked at


def allocate_bars(size: int) -> Bars:
    return Bars(np.full((size, _SETS), np.inf), np.full(size, -np.inf), np.zeros(size, np.int32))


@lean_kernel
def bar_for(bars: Bars, node: int, memory: np.uint64) -> float:
    return bars.cost[node, widened(memory >> ONE) & (_SETS - 1)]  # type: ignore[no-any-return]


@lean_kernel
def lower_bars(graph: Graph, labels: Labels, bars: Bars, node: int, up_to: float) -> None:
    """Enter the node's next labels, until one is above this level. Other resources bar none."""
    while bars.entered[node] < labels.number[node] and labels.others.shape[2] == 0:
        index = bars.entered[node]
        label = labels.at[node, index]
        if label.level > up_to:
            break
        bars.entered[node] += 1
        if label.memory >> ONE >= _SETS:
            continue
        cost, remembered = label.cost, widened(label.memory >> ONE)
        for word in range(labels.tallies.shape[2]):
            owed = ahead(labels.tallies[node, index, word], graph.weight[node, word])
            cost += weigh(owed, word, graph.penalty)
        if cost < bars.cost[node, remembered]:
            bars.level[node] = max(bars.level[node], label.level)
            wider = remembered
            while wider < _SETS:
                bars.cost[node, wider] = min(bars.cost[node, wider], cost)
                wider = (wider + 1) | remembered
