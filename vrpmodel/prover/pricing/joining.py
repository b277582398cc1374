"""Joining a path from the depot with a path back to it, across one arc.

The two must remember no customer in common, and fit together in every resource. A cut in which
their cut states make a whole costs its penalty. `back` always holds labels of the reversed graph. A
node's slot 0 is the node itself.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import Floats, Int32s, StepCounter, Words, weigh, widened
from vrpmodel.prover.cut_states import filled
from vrpmodel.prover.master.paths import FIRST_STOP, Paths
from vrpmodel.prover.pricing.labels import (
    LEVEL_STEPS,
    Graph,
    Labels,
    carry_memory,
    level_step,
    room_step,
)


class Arrival(NamedTuple):
    """A path that has just driven the arc (tail, head), before it serves the head."""

    tail: int
    head: int
    cost: float
    level: float
    memory: np.uint64  # in the head's slots
    others: Floats  # these two are as they were at the tail
    cut_states: Words


@lean_kernel
def tabulate(graph: Graph, labels: Labels) -> None:
    """Fill the tables by which most joins are ruled out unseen."""
    for node in range(len(labels.number)):
        cheapest, end = labels.cheapest[node], labels.end[node]
        for step in range(LEVEL_STEPS + 1):
            cheapest[step], end[step], labels.onward[node, step] = np.inf, 0, np.inf
        for index in range(labels.number[node]):
            step = level_step(graph, labels.at[node, index].level)
            cheapest[step] = min(cheapest[step], labels.at[node, index].cost)
            end[step] = index + 1
        for step in range(1, LEVEL_STEPS + 1):
            cheapest[step] = min(cheapest[step], cheapest[step - 1])
            end[step] = max(end[step], end[step - 1])
    for head in range(len(labels.number)):
        for tail in graph.predecessors[head]:
            if tail < 0:
                break
            shift = level_step(graph, graph.rise[tail, head])
            cheapest, cost = labels.cheapest[tail], graph.cost[tail, head]
            onward = labels.onward[head, shift:]
            for step in range(len(onward)):
                through = cheapest[step] + cost
                onward[step] = through if through < onward[step] else onward[step]


@lean_kernel
def complete(
    graph: Graph, back: Labels, path: Arrival, below: float, any_will_do: bool
) -> tuple[float, int]:
    """The cheapest way home for a total under `below`: that total and a back label, or -1."""
    tail, head, found = path.tail, path.head, -1
    end = back.end[head, room_step(graph, path.level)]
    while end > 0 and path.cost + back.at[head, end - 1].floor < below:
        start = back.at[head, end - 1].run_start
        for index in range(start, end):
            rest = back.at[head, index]
            total = path.cost + rest.cost
            if total >= below:
                break
            if rest.memory & path.memory or path.level + rest.level > graph.span:
                continue
            for other in range(back.others.shape[2]):
                value = path.others[other] + graph.use[tail, head, other]
                if value + back.others[head, index, other] > graph.total[other]:
                    total = np.inf
            for word in range(len(path.cut_states)):
                if total >= below:
                    break
                kept = path.cut_states[word] & graph.keep[tail, head, word]
                wholes = filled(kept, back.cut_states[head, index, word], graph.thirds[word])
                total += weigh(wholes, word, graph.penalty)
            if total < below:
                below, found = total, index
                if any_will_do:
                    return below, found
        end = start
    return below, found


@lean_kernel
def complete_label(
    graph: Graph,
    labels: Labels,
    back: Labels,
    arc: tuple[int, int],
    index: int,
    below: float,
    any_will_do: bool,
) -> tuple[float, int]:
    """`complete` for a stored label at the arc's tail."""
    tail, head = arc
    label = labels.at[tail, index]
    cost, level = label.cost + graph.cost[tail, head], label.level + graph.rise[tail, head]
    if level > graph.closes[tail, head]:
        return below, -1
    if cost + back.cheapest[head, room_step(graph, level)] >= below:
        return below, -1
    memory = carry_memory(graph, label.memory, tail, head)
    others, cut_states = labels.others[tail, index], labels.cut_states[tail, index]
    path = Arrival(tail, head, cost, level, memory, others, cut_states)
    return complete(graph, back, path, below, any_will_do)


@lean_kernel
def join_halves(
    graph: Graph, labels: Labels, back: Labels, costs: Floats, joins: Int32s, counter: StepCounter
) -> None:
    """For each node, the cheapest few routes that pass the middle on leaving it.

    `costs[node]` comes in filled with the reduced cost to beat. `joins[node, k]` gets a label
    of the node, the next node and a back label there. A route that ends sooner joins the depot.
    """
    for tail in range(len(costs)):
        worst = 0
        for index in range(labels.number[tail]):
            label = labels.at[tail, index]
            least = label.cost + back.onward[tail, room_step(graph, label.level)]
            if least >= costs[tail, worst] or counter.stop[0]:
                continue
            for successor in graph.successors[tail]:
                head = widened(successor)
                if head < 0:
                    break
                level = max(label.level + graph.rise[tail, head], graph.opens[head])
                if head > 0 and level <= graph.middle:
                    continue
                counter.steps[0] += 4
                total, rest = complete_label(
                    graph, labels, back, (tail, head), index, costs[tail, worst], False
                )
                if rest >= 0:
                    costs[tail, worst] = total
                    joins[tail, worst, 0] = index
                    joins[tail, worst, 1] = head
                    joins[tail, worst, 2] = rest
                    for kept in range(costs.shape[1]):
                        if costs[tail, kept] > costs[tail, worst]:
                            worst = kept


@lean_kernel
def trace_routes(labels: Labels, back: Labels, joins: Int32s, routes: Paths) -> int:
    """Write out rows of (tail, label, head, back label). Returns the width that they need."""
    needed, last = FIRST_STOP + 2, routes.shape[1] - 1
    for route in range(len(joins)):
        node, index, end = joins[route, 0], joins[route, 1], FIRST_STOP
        while node > 0:
            end += 1
            node, index = labels.at[node, index].parent_node, labels.at[node, index].parent
        node, index = joins[route, 0], joins[route, 1]
        for position in range(end - 1, FIRST_STOP - 1, -1):
            routes[route, min(position, last)] = node
            node, index = labels.at[node, index].parent_node, labels.at[node, index].parent
        node, index = joins[route, 2], joins[route, 3]
        while node > 0:
            routes[route, min(end, last)] = node
            end += 1
            node, index = back.at[node, index].parent_node, back.at[node, index].parent
        needed = max(needed, end + 1)
    return needed


@lean_kernel
def least_departures(
    graph: Graph, labels: Labels, back: Labels, below: float, least: Floats, counter: StepCounter
) -> None:
    """Lower `least[tail, head]` to the least level at which a route under `below` takes the arc."""
    for tail in range(len(least)):
        for successor in graph.successors[tail]:
            head = widened(successor)
            if head < 0 or counter.stop[0]:
                break
            counter.steps[0] += 2 * labels.number[tail]
            for index in range(labels.number[tail]):
                level = labels.at[tail, index].level
                if level >= least[tail, head]:
                    continue
                if complete_label(graph, labels, back, (tail, head), index, below, True)[1] >= 0:
                    least[tail, head] = level
