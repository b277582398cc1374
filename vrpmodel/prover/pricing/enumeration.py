"""Every elementary route of a network under a reduced cost, but for needless orders of its stops.

Two paths are twins if they end at the same node, have visited the same customers and count alike
in every side row. A path is dropped for a twin that has no more of any resource and that costs
less. Ties go by the stops, read backwards. So what survives does not depend on the duals, and one
and the same optimal solution survives wherever the search meets it, whatever it has branched on.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import (
    MIXER,
    NONE,
    Flags,
    Floats,
    Int32s,
    StepCounter,
    Words,
    bit,
    record,
    weigh,
    widened,
)
from vrpmodel.prover.cut_states import filled, rest
from vrpmodel.prover.master.paths import FIRST_STOP, Paths
from vrpmodel.prover.pricing.joining import Arrival, complete
from vrpmodel.prover.pricing.labels import Graph, Labels, Records, advance, room_step

PATH = record(
    ("cost", "f8"),  # reduced cost
    ("true_cost", "f8"),
    ("mark", "f8"),
    ("level", "f8"),
    ("node", "i4"),  # 0 once the path is back at the depot
    ("parent", "i4"),
    ("stops", "i4"),
)
_DROPPED = -1  # in place of the node


class Twins(NamedTuple):
    """What tells two orders of the same stops apart."""

    true_cost: Floats  # [tail, head]
    marks: Floats  # [tail, head]: see `Problem.arc_marks`
    compared: Flags  # whether order matters to the critical resource, and then to each other one


class PathTree(NamedTuple):
    """Paths from the depot, shortest in stops first. Path 0 is the depot alone."""

    paths: Records
    others: Floats
    visited: Words
    cut_states: Words
    table: Int32s  # hashes (node, visited) to paths; 0 is empty. Its size is a power of two


def allocate_tree(room: int, graph: Graph) -> PathTree:
    size, cut_words = graph.weight.shape
    tree = PathTree(
        paths=np.zeros(room, dtype=PATH),
        others=np.zeros((room, len(graph.total))),
        visited=np.zeros((room, -(-size // 64)), dtype=np.uint64),
        cut_states=np.zeros((room, cut_words), dtype=np.uint64),
        table=np.zeros(2 << room.bit_length(), dtype=np.int32),
    )
    tree.paths["level"][0], tree.others[0] = graph.opens[0], graph.start
    return tree


def bytes_for_a_path(graph: Graph) -> int:
    size, cut_words = graph.weight.shape
    return int(PATH.itemsize + 8 * (-(-size // 64) + cut_words + len(graph.total)) + 16)


@lean_kernel
def enumerate_paths(
    graph: Graph, twins: Twins, back: Labels, below: float, tree: PathTree, counter: StepCounter
) -> int:
    """Grow the tree. Returns its number of paths, or -1 if they do not fit.

    `back` may know only the first few of the graph's other resources.
    """
    size, parent = 1, -1
    while parent + 1 < size:
        parent += 1
        path = tree.paths[parent]
        tail = widened(path.node)
        if tail <= 0 and parent > 0:
            continue
        for successor in graph.successors[tail]:
            head = widened(successor)
            if head < 0:
                break
            counter.steps[0] += 4
            cost, level = path.cost + graph.cost[tail, head], path.level + graph.rise[tail, head]
            if cost + back.cheapest[head, room_step(graph, level)] >= below:
                continue
            if level > graph.closes[tail, head] or _has_visited(tree, parent, head):
                continue
            counter.steps[0] += 100
            memory = _memory(graph, tree, parent, head)
            arrival = Arrival(
                tail, head, cost, level, memory, tree.others[parent], tree.cut_states[parent]
            )
            if complete(graph, back, arrival, below, True)[1] < 0:
                continue
            if size == len(tree.paths) or counter.stop[0]:
                return -1
            if _extend(graph, twins, tree, size, parent, arrival):
                size += _file(twins, tree, size)
    return size


@lean_kernel
def _has_visited(tree: PathTree, path: int, node: int) -> bool:
    return tree.visited[path, node >> 6] & bit(node & 63) != NONE  # type: ignore[no-any-return]


@lean_kernel
def _memory(graph: Graph, tree: PathTree, path: int, head: int) -> np.uint64:
    """The head's neighbours that the path has visited."""
    memory = NONE
    for slot in range(graph.neighbours.shape[1]):
        neighbour = widened(graph.neighbours[head, slot])
        if neighbour < 0:
            break
        if _has_visited(tree, path, neighbour):
            memory |= bit(slot)
    return memory


@lean_kernel
def _extend(
    graph: Graph, twins: Twins, tree: PathTree, free: int, parent: int, arrival: Arrival
) -> bool:
    """Write the longer path in row `free`. False if it breaks a limit."""
    tail, head, before, path = arrival.tail, arrival.head, tree.paths[parent], tree.paths[free]
    path.cost, path.level = arrival.cost, max(arrival.level, graph.opens[head])
    path.true_cost = before.true_cost + twins.true_cost[tail, head]
    path.mark = before.mark + twins.marks[tail, head]
    path.node, path.parent, path.stops = head, parent, before.stops + (head > 0)
    for word in range(tree.visited.shape[1]):
        tree.visited[free, word] = tree.visited[parent, word]
    for word in range(tree.cut_states.shape[1]):
        kept = tree.cut_states[parent, word] & graph.keep[tail, head, word]
        weight, thirds = graph.weight[head, word], graph.thirds[word]
        path.cost += weigh(filled(kept, weight, thirds), word, graph.penalty)
        tree.cut_states[free, word] = rest(kept, weight, thirds)
    if head > 0:
        tree.visited[free, head >> 6] |= bit(head & 63)
    return advance(graph, arrival.others, tree.others[free], tail, head)


@lean_kernel
def _file(twins: Twins, tree: PathTree, free: int) -> bool:
    """Set the path in row `free` against its twins. True if it needs that row for itself."""
    path, home = tree.paths[free], free
    if np.isnan(path.mark):
        return True
    key = np.uint64(path.node)
    for word in range(tree.visited.shape[1]):
        key = (key * MIXER + tree.visited[free, word]) * MIXER
        key ^= key >> np.uint64(32)
    cell = widened(key * MIXER >> np.uint64(33)) & (len(tree.table) - 1)
    while tree.table[cell]:
        other = widened(tree.table[cell])
        cell = (cell + 1) & (len(tree.table) - 1)
        same = tree.paths[other].node == path.node and tree.paths[other].mark == path.mark
        for word in range(tree.visited.shape[1]):
            same &= tree.visited[other, word] == tree.visited[free, word]
        if same and _beats(twins, tree, other, free):
            return False
        if same and _beats(twins, tree, free, other):
            tree.paths[other].node, home = _DROPPED, other
    if home == free:
        tree.table[cell] = free
        return True
    tree.paths[home] = tree.paths[free]  # a twin has as many stops, so it has no children yet
    for other in range(tree.others.shape[1]):
        tree.others[home, other] = tree.others[free, other]
    for word in range(tree.cut_states.shape[1]):
        tree.cut_states[home, word] = tree.cut_states[free, word]
    return False


@lean_kernel
def _beats(twins: Twins, tree: PathTree, first: int, second: int) -> bool:
    if tree.paths[first].node > 0:
        if twins.compared[0] and tree.paths[first].level > tree.paths[second].level:
            return False
        for other in range(tree.others.shape[1]):
            if twins.compared[1 + other] and tree.others[first, other] > tree.others[second, other]:
                return False
    while first != second:
        one, two = tree.paths[first], tree.paths[second]
        if one.node != two.node:
            return one.node < two.node  # type: ignore[no-any-return]
        if one.true_cost != two.true_cost:
            return one.true_cost < two.true_cost  # type: ignore[no-any-return]
        first, second = widened(one.parent), widened(two.parent)
    return True


def closed_routes(tree: PathTree, size: int, most_bytes: float) -> Paths | None:
    """The paths that are back at the depot, as routes of network 0, if they fit."""
    nodes, parents, stops = (tree.paths[field][:size] for field in ("node", "parent", "stops"))
    current = parents[1:][nodes[1:] == 0]
    width = FIRST_STOP + max(1, int(stops.max())) + 1
    if 2 * width * len(current) > most_bytes:
        return None
    routes = np.zeros((len(current), width), dtype=np.int16)
    rows = np.arange(len(current))
    while len(rows):
        routes[rows, FIRST_STOP - 1 + stops[current]] = nodes[current]
        current = parents[current]
        rows, current = rows[current > 0], current[current > 0]
    return routes
