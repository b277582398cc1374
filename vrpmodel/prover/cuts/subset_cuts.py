"""Choosing violated subset-row cuts, and the arcs that each remembers.

They only say that no customer is visited twice, so they hold under every rule.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from vrpmodel.prover.bits import Flags, Floats, Int32s
from vrpmodel.prover.cuts.subset_search import Support, violated_triples, violated_with
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.paths import Paths, walks
from vrpmodel.prover.master.rows import Row, Subset, SubsetRow
from vrpmodel.prover.problem import Problem

Weights = tuple[tuple[int, ...], int]  # each member's parts, and how many make a whole

THREE_HALVES: Weights = ((1, 1, 1), 2)
FIVE_HALVES: Weights = ((1, 1, 1, 1, 1), 2)
# The best on four and five customers (Pecin et al. 2017), less fifths and one seldom violated.
ALL_WEIGHTS: tuple[Weights, ...] = (
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 3),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 3, 2, 2, 1), 4),
    FIVE_HALVES,
)
_MOST_CONSIDERED = 5000
_DISTANCE_COST = 1.5  # of a tour through the members, in mean distances between nodes


def violated_subset_cuts(
    rows: Rows,
    routes: Paths,
    values: Floats,
    *,
    limited_memory: bool,
    weights: Sequence[Weights] = ALL_WEIGHTS,
) -> list[SubsetRow]:
    """The most violated cuts, spread over the customers. Labelling can afford fewer than a pool.

    Cuts on three customers are all looked at, and those with `weights` are searched for.
    """
    problem, routes = rows.problem, walks(routes)
    support = Support.of(routes, values, problem.size)
    most, per_customer = (problem.size // 2 + 10, 3) if limited_memory else (problem.size, 5)
    triples = {THREE_HALVES: violated_triples(support)}
    larger = {each: violated_with(*each, support, problem.separation) for each in weights}
    subsets = _spread(_best_first(problem, triples), most, per_customer)
    subsets += _spread(_best_first(problem, larger), most // 2, per_customer)
    if not limited_memory:
        return [SubsetRow(subset, None) for subset in subsets]
    known = {row.subset: row.memory for row in rows.subset_rows if row.memory is not None}
    return [
        SubsetRow(subset, _least_memory(problem, subset, routes) | known.get(subset, False))
        for subset in subsets
    ]


def with_full_memory(rows: Rows) -> list[Row]:
    """The same rows, with cuts that never forget. A pool can afford those."""
    subsets = dict.fromkeys(row.subset for row in rows.subset_rows)
    others = [row for row in rows.all if not isinstance(row, SubsetRow)]
    return [*others, *(SubsetRow(subset, None) for subset in subsets)]


def _best_first(
    problem: Problem, found: dict[Weights, tuple[Int32s, Floats]]
) -> Iterator[tuple[list[int], Weights]]:
    """By violation, but close customers are preferred: their cut needs less memory."""
    merits, cuts, usual = [], [], problem.separation.mean() or 1
    for (parts, whole), (members, violations) in found.items():
        span = problem.separation[members, np.roll(members, 1, axis=1)].sum(axis=1)
        size = math.sqrt(sum(parts) // whole) * (1 + _DISTANCE_COST * span / usual)
        merits.append(violations / size)
        cuts += [(each, (parts, whole)) for each in members.tolist()]
    order = np.argsort(-np.concatenate(merits), kind="stable")
    return (cuts[at] for at in order[:_MOST_CONSIDERED].tolist())


def _spread(
    cuts: Iterator[tuple[list[int], Weights]], most: int, per_customer: int
) -> list[Subset]:
    uses: Counter[int] = Counter()
    chosen: dict[frozenset[int], Subset] = {}
    for members, (parts, whole) in cuts:
        if len(chosen) == most:
            break
        if max(map(uses.__getitem__, members)) < per_customer and frozenset(members) not in chosen:
            uses.update(members)
            ordered, their_parts = zip(*sorted(zip(members, parts, strict=True)), strict=True)
            chosen[frozenset(members)] = Subset(ordered, their_parts, whole)
    return list(chosen.values())


def _least_memory(problem: Problem, subset: Subset, routes: Paths) -> Flags:
    """The arcs that a cut must remember to count these routes in full."""
    parts = np.zeros(problem.size, dtype=np.int16)
    parts[list(subset.members)] = subset.parts
    routes = routes[parts[routes].sum(axis=1) >= subset.whole]
    wholes, left = np.divmod(parts[routes].cumsum(axis=1), subset.whole)
    route, stop = np.nonzero((left > 0) & (wholes < wholes[:, -1:]))  # on the arc out of the stop
    memory = np.outer(parts > 0, parts > 0)
    memory[routes[route, stop], routes[route, stop + 1]] = True
    return np.asarray(memory | memory.T if problem.symmetric else memory)
