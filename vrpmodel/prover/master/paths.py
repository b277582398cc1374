"""The master's columns, one a row: a network, and a walk through it padded with its last node.

A route of network 2 is [2, 0, 4, 6, 0, 0, ...].
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import NONE, ONE, Floats, Int32s, Words, lowest, weigh, widened
from vrpmodel.prover.cut_states import BITS, filled, rest

Routes = list[list[int]]
Paths = NDArray[np.int16]
Counts = NDArray[np.int16]

FIRST_STOP = 2  # the position after the network and the depot


def from_routes(routes: Routes, networks: Sequence[int] | int = 0) -> Paths:
    paths = np.zeros((len(routes), FIRST_STOP + max(map(len, routes), default=1) + 1), np.int16)
    paths[:, 0] = networks
    for path, route in zip(paths, routes, strict=True):
        path[FIRST_STOP : FIRST_STOP + len(route)] = route
    return paths


def no_paths() -> Paths:
    return from_routes([])


def walks(paths: Paths) -> Paths:
    """The nodes alone."""
    return paths[:, 1:]


def to_routes(paths: Paths) -> Routes:
    return [[node for node in walk if node] for walk in walks(paths).tolist()]


def stack(parts: Sequence[Paths]) -> Paths:
    stacked = np.empty((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.int16)
    first = 0
    for part in parts:
        rows = stacked[first : first + len(part)]
        rows[:, : part.shape[1]] = part
        rows[:, part.shape[1] :] = part[:, -1:]
        first += len(part)
    return stacked


def trimmed(routes: Paths) -> Paths:
    """The same routes without needless padding."""
    stops = max(1, int(walks(routes).any(axis=0).sum()))
    return np.ascontiguousarray(routes[:, : FIRST_STOP + stops + 1])


def arc_flows(paths: Paths, values: Floats, shape: tuple[int, ...]) -> Floats:
    """[network, tail, head]: how much the paths drive each arc, each taken at its value."""
    flows, nodes = np.zeros(shape), walks(paths)
    tails, heads = nodes[:, :-1], nodes[:, 1:]
    np.add.at(flows, (paths[:, :1], tails, heads), values[:, None] * (tails != heads))
    return flows


@lean_kernel
def add_arc_costs(paths: Paths, cost: Floats, totals: Floats) -> None:
    for path in range(len(paths)):
        network, total = paths[path, 0], 0.0
        for step in range(FIRST_STOP, paths.shape[1]):
            tail, head = paths[path, step - 1], paths[path, step]
            if tail == head:
                break
            total += cost[network, tail, head]
        totals[path] += total


@add_arc_costs.in_numpy
def _add_arc_costs(paths: Paths, cost: Floats, totals: Floats) -> None:
    tails, heads = paths[:, 1:-1], paths[:, 2:]
    totals += np.where(tails != heads, cost[paths[:, :1], tails, heads], 0.0).sum(axis=1)


@lean_kernel
def count_arcs(paths: Paths, tails: Counts, heads: Counts, counts: Counts) -> None:
    """counts[path, row] += the path's arcs (i, j) that have tails[i, row] and heads[j, row]."""
    for path in range(len(paths)):
        for step in range(FIRST_STOP, paths.shape[1]):
            tail, head = paths[path, step - 1], paths[path, step]
            if tail == head:
                break
            for row in range(counts.shape[1]):
                counts[path, row] += tails[tail, row] & heads[head, row]


@count_arcs.in_numpy
def _count_arcs(paths: Paths, tails: Counts, heads: Counts, counts: Counts) -> None:
    for tail, head in pairwise(walks(paths).T):
        counts += tails[tail] * heads[head] * (tail != head)[:, None]


@lean_kernel
def weigh_arcs(
    paths: Paths, size: int, starts: Int32s, rows: Int32s, weights: Floats, sums: Floats
) -> None:
    """sums[path, row] += the weights of its arcs, whose entries begin at `starts[flat arc]`."""
    for path in range(len(paths)):
        for step in range(FIRST_STOP, paths.shape[1]):
            tail, head = paths[path, step - 1], paths[path, step]
            if tail == head:
                break
            arc = (widened(paths[path, 0]) * size + tail) * size + head
            for entry in range(starts[arc], starts[arc + 1]):
                sums[path, rows[entry]] += weights[entry]


@lean_kernel
def count_wholes(paths: Paths, weight: Words, keep: Words, thirds: Words, counts: Counts) -> None:
    """counts[path, cut] += the wholes that it collects in a subset-row cut. See `SubsetRow`."""
    for path in range(len(paths)):
        for word in range(len(thirds)):
            state = NONE
            for step in range(FIRST_STOP, paths.shape[1]):
                tail, head = paths[path, step - 1], paths[path, step]
                if head == 0:
                    break
                state &= keep[tail, head, word]
                wholes = filled(state, weight[head, word], thirds[word])
                state = rest(state, weight[head, word], thirds[word])
                while wholes:
                    counts[path, (64 * word + lowest(wholes)) // BITS] += 1
                    wholes &= wholes - ONE


@lean_kernel
def add_penalties(
    paths: Paths,
    weight: Words,
    keep: Words,
    thirds: Words,
    penalty: Floats,
    skip_above: float,
    totals: Floats,
) -> None:
    """Add each whole's penalty to the totals, but stop at a total that passes `skip_above`."""
    for path in range(len(paths)):
        for word in range(len(thirds)):
            if totals[path] > skip_above:
                break
            state = NONE
            for step in range(FIRST_STOP, paths.shape[1]):
                tail, head = paths[path, step - 1], paths[path, step]
                if head == 0:
                    break
                state &= keep[tail, head, word]
                totals[path] += weigh(
                    filled(state, weight[head, word], thirds[word]), word, penalty
                )
                state = rest(state, weight[head, word], thirds[word])


@lean_kernel
def add_touch_costs(paths: Paths, member: Words, cost: Floats, totals: Floats) -> None:
    """Add the cost of each row that has one of the path's stops among its members."""
    for path in range(len(paths)):
        for word in range(member.shape[1]):
            touched = NONE
            for step in range(FIRST_STOP, paths.shape[1]):
                touched |= member[paths[path, step], word]
            totals[path] += weigh(touched, word, cost)


@lean_kernel
def subtract_duals(tails: Counts, heads: Counts, duals: Floats, arc_cost: Floats) -> None:
    for row in range(len(duals)):
        if duals[row] == 0:
            continue
        for head in range(len(heads)):
            if heads[head, row]:
                for tail in range(len(tails)):
                    arc_cost[tail, head] -= duals[row] * tails[tail, row]


@subtract_duals.in_numpy
def _subtract_duals(tails: Counts, heads: Counts, duals: Floats, arc_cost: Floats) -> None:
    arc_cost -= np.einsum("tr,hr->th", tails * duals, heads.astype(float))
