"""The arrays that labelling works on. A label stands for a path from the depot."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel
from heuristics.problem import Ints
from heuristics.rules.extension import UPPER, extend
from vrpmodel.prover.bits import NONE, ONE, Floats, Int32s, Words, bit, lowest, record

Records = NDArray[Any]

LEVEL_STEPS = 127  # how finely the completion tables divide the critical resource

LABEL = record(
    ("cost", "f8"),  # reduced cost
    ("level", "f8"),  # of the critical resource
    ("memory", "u8"),  # the node's neighbours that may not come next, by slot
    ("floor", "f8"),  # the least cost of this and all earlier labels of the node
    ("run_start", "i4"),  # labels lie in runs of ascending cost; this one's begins here
    ("parent", "i4"),
    ("parent_node", "i4"),
)
CANDIDATE = record(("cost", "f8"), ("parent", "i4"), ("parent_node", "i4"))


class Graph(NamedTuple):
    """One priced network, in the direction of travel or reversed. See `limits` for resources."""

    cost: Floats  # [tail, head]: reduced cost
    successors: Int32s  # [tail]: the heads of its arcs, then -1
    predecessors: Int32s
    rise: Floats  # [tail, head]: what the arc uses of the critical resource
    opens: Floats  # [node]: the least level
    closes: Floats  # [tail, head]: the greatest level on arriving by the arc
    span: float  # the most that the levels of two halves and their arc add up to
    middle: float  # the level at which this direction leaves the rest to the other
    use: Floats  # [tail, head, other resource]
    start: Floats  # [other resource]
    ranges: Floats  # [node, other resource]: this and `sources` are as in `extension`
    total: Floats  # [other resource]
    sources: Ints
    order: Ints  # in which the other resources take the step
    neighbours: Int32s  # [node, slot]: the customers that a path remembers while at the node
    slot: Int32s  # [node, customer]: the inverse, or -1
    weight: Words  # these four are as in `Penalties`
    keep: Words
    thirds: Words
    penalty: Floats


class Labels(NamedTuple):
    """The labels of each node, and tables of them by level, for joining."""

    at: Records  # [node, index]
    others: Floats  # [node, index]: the values of the other resources
    cut_states: Words  # [node, index]: towards the subset-row cuts
    number: Int32s  # [node]
    cheapest: Floats  # [node, step]: the least cost among labels of up to that level
    end: Int32s  # [node, step]: all labels of up to that level lie before this index
    onward: Floats  # [node, step]: the least cost of a label elsewhere plus its arc to the node

    @property
    def shape(self) -> tuple[int, int, int]:
        """The arguments of `allocate_labels` after the first."""
        return self.at.shape[1], self.cut_states.shape[2], self.others.shape[2]


def bytes_for_a_label(words: int, others: int) -> int:
    return int(LABEL.itemsize + 8 * (words + others) + CANDIDATE.itemsize)


def allocate_labels(size: int, room: int, words: int, others: int) -> Labels:
    """`room` labels for each node. The system only backs the pages that get used."""
    steps = (size, LEVEL_STEPS + 1)
    return Labels(
        at=np.empty((size, room), dtype=LABEL),
        others=np.empty((size, room, others)),
        cut_states=np.empty((size, room, words), dtype=np.uint64),
        number=np.zeros(size, dtype=np.int32),
        cheapest=np.empty(steps),
        end=np.empty(steps, dtype=np.int32),
        onward=np.empty(steps),
    )


@lean_kernel
def level_step(graph: Graph, level: float) -> int:
    return min(LEVEL_STEPS, max(0, int(level * (LEVEL_STEPS / graph.span))))


@lean_kernel
def room_step(graph: Graph, level: float) -> int:
    """The step of the highest level that still fits beside `level`, erring upwards."""
    return level_step(graph, graph.span * (1 + 1e-12) - level)


@lean_kernel
def advance(graph: Graph, before: Floats, after: Floats, tail: int, head: int) -> bool:
    """Write the other resources' values after an arc. False if one passes its limit."""
    for other in graph.order:
        use, at_head = graph.use[tail, head, other], graph.ranges[head, other]
        after[other] = extend(before[other], use, at_head, after, graph.sources[other])
        if after[other] > at_head[UPPER]:
            return False
    return True


@lean_kernel
def none_greater(values: Floats, bounds: Floats) -> bool:
    for other in range(len(values)):  # noqa: SIM110 (Numba compiles no generator)
        if values[other] > bounds[other]:
            return False
    return True


@lean_kernel
def carry_memory(graph: Graph, memory: np.uint64, tail: int, head: int) -> np.uint64:
    """What a path still remembers on reaching `head`, in the head's slots."""
    carried = NONE
    while memory:
        slot = graph.slot[head, graph.neighbours[tail, lowest(memory)]]
        if slot >= 0:
            carried |= bit(slot)
        memory &= memory - ONE
    return carried
