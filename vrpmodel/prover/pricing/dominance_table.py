"""A table that shows most candidates to be dominated, at one look each.

For each set of a node's nearest neighbours, it has the least cost of a stored label that remembers
only those, with the penalty of every cut in which the label is ahead of the node's own weight.
A candidate that remembers the set is dominated if its level is no lower than those labels', and its
cost before the node's penalties is no lower than that entry.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import ONE, Floats, Int32s, weigh, widened
from vrpmodel.prover.cut_states import ahead
from vrpmodel.prover.pricing.labels import Graph, Labels

_SETS = 128  # of the seven slots after the node's own


class DominanceTable(NamedTuple):
    cost: Floats  # [node, set]
    level: Floats  # [node]: the highest of a label that lowered a cost
    entered: Int32s  # [node]: how many of its labels have been looked at


def allocate_table(size: int) -> DominanceTable:
    costs, levels = np.full((size, _SETS), np.inf), np.full(size, -np.inf)
    return DominanceTable(costs, levels, np.zeros(size, np.int32))


@lean_kernel
def dominated_from(table: DominanceTable, node: int, memory: np.uint64) -> float:
    return table.cost[node, widened(memory >> ONE) & (_SETS - 1)]  # type: ignore[no-any-return]


@lean_kernel
def enter_labels(
    graph: Graph, labels: Labels, table: DominanceTable, node: int, up_to: float
) -> None:
    """Enter the node's next labels, up to this level. With other resources it stays empty."""
    while table.entered[node] < labels.number[node] and labels.others.shape[2] == 0:
        index = table.entered[node]
        label = labels.at[node, index]
        if label.level > up_to:
            break
        table.entered[node] += 1
        if label.memory >> ONE >= _SETS:
            continue
        cost, remembered = label.cost, widened(label.memory >> ONE)
        for word in range(labels.cut_states.shape[2]):
            owed = ahead(labels.cut_states[node, index, word], graph.weight[node, word])
            cost += weigh(owed, word, graph.penalty)
        if cost < table.cost[node, remembered]:
            table.level[node] = max(table.level[node], label.level)
            wider = remembered
            while wider < _SETS:
                table.cost[node, wider] = min(table.cost[node, wider], cost)
                wider = (wider + 1) | remembered
