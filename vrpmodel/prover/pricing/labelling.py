"""Labelling for ng-routes (Baldacci, Mingozzi and Roberti 2011), in buckets of rising level.

A label is a path from the depot: its reduced cost, its level of the critical resource, its values
of the other resources, the customers that it remembers, and its state in each subset-row cut.

Extending it along an arc adds the arc's reduced cost, and takes each resource one step. The head
must not be remembered. The path forgets the customers outside the head's ng-set, and pays the
penalty of each cut in which the head completes a whole.

A label dominates another at the same node if it has no more of any resource, remembers no other
customer, and is no dearer even after paying for each cut in which its state is greater.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import NONE, ONE, Int32s, StepCounter, bit, weigh, widened
from vrpmodel.prover.cut_states import ahead, filled, rest
from vrpmodel.prover.pricing.dominance_table import DominanceTable, dominated_from, enter_labels
from vrpmodel.prover.pricing.joining import complete_label, tabulate
from vrpmodel.prover.pricing.labels import (
    Graph,
    Labels,
    Records,
    advance,
    carry_memory,
    none_greater,
    room_step,
)

# The work of each step, where comparing two labels counts as 1.
_CANDIDATE_STEPS, _RUN_STEPS, _COMPLETION_STEPS = 10, 20, 10
# The two directions overlap by this share of the span, so that rounding leaves no gap.
_OVERLAP = 1e-9
# A label enters the table this many buckets later, when few candidates below it are to come.
_TABLE_LAG = 2


class LabelLimits(NamedTuple):
    """How to label.

    With an infinite `below`, labels stop growing at the graph's middle. With a finite one they
    go on, where `back` holds a way home for a total under it.
    """

    buckets: int
    beam: int  # labels kept for a node and bucket; labelling is exact if it never binds
    below: float


class Scratch(NamedTuple):
    extended: Int32s  # [head, tail]: how many of the tail's labels have been tried on the arc
    heap: Records  # the candidates for one node
    table: DominanceTable


@lean_kernel
def label_paths(
    graph: Graph,
    labels: Labels,
    back: Labels,
    limits: LabelLimits,
    scratch: Scratch,
    counter: StepCounter,
) -> bool:
    """Fill `labels` with the paths that no other dominates. False if they do not fit."""
    _start_at_depot(graph, labels)
    end = graph.span if limits.below < np.inf else graph.middle + _OVERLAP * graph.span
    lag = _TABLE_LAG * end / limits.buckets
    for bucket in range(1, limits.buckets + 1):
        last = bucket == limits.buckets
        top = end if last else end * bucket / limits.buckets
        again = True
        while again:  # what comes too late for its bucket joins the next; the last one repeats
            again = False
            for head in range(1, len(graph.opens)):
                if graph.opens[head] > top:
                    continue
                enter_labels(graph, labels, scratch.table, head, top - lag)
                waiting = _gather(graph, labels, back, limits, scratch, head, (top, end), counter)
                if waiting < 0:
                    return False
                before = labels.number[head]
                if waiting == 0:
                    continue
                _admit(graph, labels, back, limits, scratch.heap, waiting, head, counter)
                if counter.stop[0] or labels.number[head] == labels.at.shape[1]:
                    return False
                again |= labels.number[head] > before and last
    tabulate(graph, labels)
    return True


@lean_kernel
def _start_at_depot(graph: Graph, labels: Labels) -> None:
    for node in range(len(labels.number)):
        labels.number[node] = node == 0
    root = labels.at[0, 0]
    root.cost = root.floor = 0.0
    root.level = graph.opens[0]
    for other in range(labels.others.shape[2]):
        labels.others[0, 0, other] = graph.start[other]
    root.memory = NONE
    root.run_start = 0
    for word in range(labels.cut_states.shape[2]):
        labels.cut_states[0, 0, word] = NONE


@lean_kernel
def _gather(
    graph: Graph,
    labels: Labels,
    back: Labels,
    limits: LabelLimits,
    scratch: Scratch,
    head: int,
    tops: tuple[float, float],
    counter: StepCounter,
) -> int:
    """List the untried extensions to `head` within this bucket. Their number, or -1.

    `tops` are the highest levels of this bucket and of the last one.
    """
    waiting, top, opens = 0, tops[0], graph.opens[head]
    judged_above = graph.middle if limits.below < np.inf else np.inf
    too_dear, table_level, steps = scratch.table.cost[head, 0], scratch.table.level[head], 0
    for tail in graph.predecessors[head]:
        if tail < 0:
            break
        index = scratch.extended[head, tail]
        if index == labels.number[tail]:
            continue
        slot = graph.slot[tail, head]
        banned = bit(slot) if slot >= 0 else NONE
        rise, closes = graph.rise[tail, head], min(graph.closes[tail, head], tops[1])
        arc_cost, number = graph.cost[tail, head], labels.number[tail]
        steps += 3 + number - index
        while index < number:
            label = labels.at[tail, index]
            cost, level = label.cost + arc_cost, max(label.level + rise, opens)
            if (cost >= too_dear) & (level >= table_level):
                index += 1
                continue
            if top < level <= closes:
                break  # a later bucket takes it
            index += 1
            if label.memory & banned or level > closes:
                continue
            memory = carry_memory(graph, label.memory, tail, head) | ONE
            if cost >= dominated_from(scratch.table, head, memory) and level >= table_level:
                continue
            for word in range(labels.cut_states.shape[2]):
                kept = labels.cut_states[tail, index - 1, word] & graph.keep[tail, head, word]
                wholes = filled(kept, graph.weight[head, word], graph.thirds[word])
                cost += weigh(wholes, word, graph.penalty)
            if (
                level > judged_above
                and cost + back.onward[head, room_step(graph, level)] >= limits.below
            ):
                continue
            if waiting == len(scratch.heap):
                return -1
            candidate = scratch.heap[waiting]
            candidate.cost, candidate.parent, candidate.parent_node = cost, index - 1, tail
            waiting += 1
        scratch.extended[head, tail] = index
        steps -= number - index
    counter.steps[0] += steps
    return waiting


@lean_kernel
def _admit(
    graph: Graph,
    labels: Labels,
    back: Labels,
    limits: LabelLimits,
    heap: Records,
    waiting: int,
    head: int,
    counter: StepCounter,
) -> None:
    """Store the candidates that no label dominates, cheapest first, as one run, while they fit."""
    run_start = labels.number[head]
    end = min(run_start + limits.beam, labels.at.shape[1])
    counter.steps[0] += _CANDIDATE_STEPS * waiting + _RUN_STEPS
    for position in range(waiting // 2 - 1, -1, -1):
        _sift_down(heap, position, waiting)
    while waiting > 0 and labels.number[head] < end and not counter.stop[0]:
        index = labels.number[head]
        fits = _extend(graph, labels, heap, head, run_start)
        waiting -= 1
        heap[0] = heap[waiting]
        _sift_down(heap, 0, waiting)
        if not fits or _is_dominated(graph, labels, head, index, counter):
            continue
        judged = limits.below < np.inf and labels.at[head, index].level > graph.middle
        if not judged or _gets_home(graph, labels, back, head, index, limits.below, counter):
            labels.number[head] += 1


@lean_kernel
def _sift_down(heap: Records, position: int, size: int) -> None:
    moved = heap[position]
    cost, parent, parent_node = moved.cost, moved.parent, moved.parent_node
    while 2 * position + 1 < size:
        child = 2 * position + 1
        if child + 1 < size:
            child += heap[child + 1].cost < heap[child].cost
        if heap[child].cost >= cost:
            break
        heap[position] = heap[child]
        position = child
    moved = heap[position]
    moved.cost, moved.parent, moved.parent_node = cost, parent, parent_node


@lean_kernel
def _extend(graph: Graph, labels: Labels, heap: Records, head: int, run_start: int) -> bool:
    """Write the cheapest candidate just past the head's last label. False if it breaks a limit."""
    candidate = heap[0]
    index, tail = labels.number[head], widened(candidate.parent_node)
    parent, label = labels.at[tail, candidate.parent], labels.at[head, index]
    label.cost = candidate.cost
    label.level = max(parent.level + graph.rise[tail, head], graph.opens[head])
    label.memory = carry_memory(graph, parent.memory, tail, head) | ONE
    label.floor = min(label.cost, labels.at[head, index - 1].floor) if index else label.cost
    label.run_start, label.parent, label.parent_node = run_start, candidate.parent, tail
    for word in range(labels.cut_states.shape[2]):
        kept = labels.cut_states[tail, candidate.parent, word] & graph.keep[tail, head, word]
        labels.cut_states[head, index, word] = rest(
            kept, graph.weight[head, word], graph.thirds[word]
        )
    before, after = labels.others[tail, candidate.parent], labels.others[head, index]
    return advance(graph, before, after, tail, head)


@lean_kernel
def _is_dominated(
    graph: Graph, labels: Labels, node: int, index: int, counter: StepCounter
) -> bool:
    """Whether an earlier label can go wherever this one can, for no more."""
    label = labels.at[node, index]
    cost, level, forgotten = label.cost, label.level, ~label.memory
    end, steps = widened(index), 0
    while end > 0 and labels.at[node, end - 1].floor <= cost:
        start = widened(labels.at[node, end - 1].run_start)
        for other in range(start, end):
            rival = labels.at[node, other]
            steps += 1
            if rival.cost > cost:
                break
            if rival.memory & forgotten or rival.level > level:
                continue
            if not none_greater(labels.others[node, other], labels.others[node, index]):
                continue
            worst = rival.cost
            for word in range(labels.cut_states.shape[2]):
                owed = ahead(
                    labels.cut_states[node, other, word], labels.cut_states[node, index, word]
                )
                worst += weigh(owed, word, graph.penalty)
                if worst > cost:
                    break
            if worst <= cost:
                counter.steps[0] += steps
                return True
        end = start
    counter.steps[0] += steps
    return False


@lean_kernel
def _gets_home(
    graph: Graph,
    labels: Labels,
    back: Labels,
    tail: int,
    index: int,
    below: float,
    counter: StepCounter,
) -> bool:
    for successor in graph.successors[tail]:
        if successor < 0:
            break
        counter.steps[0] += _COMPLETION_STEPS
        arc = (tail, widened(successor))
        if complete_label(graph, labels, back, arc, widened(index), below, True)[1] >= 0:
            return True
    return False
