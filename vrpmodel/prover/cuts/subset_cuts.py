"""Finding violated subset-row cuts on three customers, and on five once those run short.

They only say that no customer is visited twice, so they hold under every rule.
"""

from collections import Counter

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags, Indices, Int32s
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.paths import Counts, Paths, walks
from vrpmodel.prover.master.rows import Row, SubsetRow
from vrpmodel.prover.problem import Problem

_LEAST_VIOLATION = 0.02
_MOST_CANDIDATES, _MOST_CONSIDERED = 50_000, 5000
_FEW_TRIPLES = 0.4  # as a share of the cuts that a round may add
_EXCHANGES = 4


def violated_subset_cuts(
    rows: Rows, routes: Paths, values: Floats, *, limited_memory: bool
) -> list[SubsetRow]:
    """The most violated cuts, spread over the customers. Labelling can afford fewer than a pool."""
    problem, routes = rows.problem, walks(routes)
    visits = np.zeros((problem.size, len(routes)), dtype=np.int16)
    np.add.at(visits, (routes, np.arange(len(routes))[:, None]), 1)
    most, per_customer = (problem.size // 2 + 10, 3) if limited_memory else (problem.size, 5)
    subsets = _spread(_violated_triples(problem, visits, values), most, per_customer)
    if len(subsets) < most * _FEW_TRIPLES:
        subsets += _spread(_violated_fives(visits, values), most // 2, per_customer)
    if not limited_memory:
        return [SubsetRow(members, None) for members in subsets]
    known = {row.members: row.memory for row in rows.subset_rows if row.memory is not None}
    return [
        SubsetRow(members, _least_memory(problem, members, routes) | known.get(members, False))
        for members in subsets
    ]


def unlimited(rows: Rows) -> list[Row]:
    """The same rows, with cuts that never forget. A pool can afford those."""
    subsets = dict.fromkeys(row.members for row in rows.subset_rows)
    others = [row for row in rows.all if not isinstance(row, SubsetRow)]
    return [*others, *(SubsetRow(members, None) for members in subsets)]


def _violated_triples(problem: Problem, visits: Counts, values: Floats) -> Int32s:
    # Not a matrix product: its last bits would depend on the number of BLAS threads.
    together = np.ascontiguousarray(np.einsum("ir,jr->ij", visits * values, visits.astype(float)))
    triples = np.zeros((_MOST_CANDIDATES, 3), dtype=np.int32)
    violations = np.zeros(_MOST_CANDIDATES)
    found = _scan_triples(visits, values, together, triples, violations)
    triples, violations = triples[:found], violations[:found]
    # Of equally violated cuts, one on close customers needs less memory.
    span = problem.separation[triples, np.roll(triples, 1, axis=1)].sum(axis=1)
    return triples[np.lexsort((span, -violations.round(2)))]


@lean_kernel
def _scan_triples(
    visits: Counts, values: Floats, together: Floats, triples: Int32s, violations: Floats
) -> int:
    found = 0
    for i in range(1, len(visits)):
        for j in range(i + 1, len(visits)):
            for k in range(j + 1, len(visits)):
                shared = together[i, j], together[i, k], together[j, k]
                if shared[0] + shared[1] + shared[2] <= 1 + _LEAST_VIOLATION or max(shared) > 0.999:
                    continue
                violation = -1.0
                for route in range(len(values)):
                    pairs = (visits[i, route] + visits[j, route] + visits[k, route]) >> 1
                    violation += values[route] * pairs
                if violation > _LEAST_VIOLATION and found < len(triples):
                    triples[found, 0], triples[found, 1], triples[found, 2] = i, j, k
                    violations[found] = violation
                    found += 1
    return found


def _violated_fives(visits: Counts, values: Floats) -> Int32s:
    """A cut is violated by half of what the routes with an odd number of visits fall short of 1.

    So from each customer, add the pairs that leave the least weight odd, and then exchange pairs.
    """
    _, distinct = np.unique(visits[1:], axis=0, return_index=True)
    customers = [1 + at for at in np.sort(distinct) if np.count_nonzero(visits[1 + at]) > 1]
    if len(customers) < 5:
        return np.zeros((0, 5), dtype=np.int32)
    odd = visits[customers] % 2
    routes, listed = np.nonzero(odd.T)
    starts = np.searchsorted(routes, np.arange(len(values) + 1))
    found = np.zeros((len(customers), 1 + _EXCHANGES, 5), dtype=np.int32)
    shared = np.zeros((len(customers), len(customers)))
    _search_fives(odd, starts, listed.copy(), values, shared, found)
    fives = np.unique(np.sort(np.array(customers, np.int32)[found.reshape(-1, 5)], axis=1), axis=0)
    violations = (visits[fives].sum(axis=1) // 2 * values).sum(axis=1) - 2
    order = np.argsort(-violations, kind="stable")
    return np.asarray(fives[order[violations[order] > 2 * _LEAST_VIOLATION]])


@lean_kernel
def _search_fives(
    odd: Counts, starts: Indices, listed: Indices, values: Floats, shared: Floats, found: Int32s
) -> None:
    """`listed` has each route's customers with an odd number of visits, from the route's start."""
    for first in range(len(found)):
        a = b = c = first  # as good as one visit
        for turn in range(-1, found.shape[1]):
            for i in range(len(shared)):
                for j in range(i + 1):
                    shared[i, j] = 0.0
            for route in range(len(values)):
                weight = values[route] * (1 - 2 * (odd[a, route] ^ odd[b, route] ^ odd[c, route]))
                for one in range(starts[route], starts[route + 1]):
                    for other in range(starts[route], one + 1):
                        shared[listed[one], listed[other]] += weight
            least, d, e = np.inf, 0, 0
            for i in range(len(shared)):
                for j in range(i):
                    made_odd = shared[i, i] + shared[j, j] - 2 * shared[i, j]
                    if made_odd < least - 1e-9 and i not in (a, b, c) and j not in (a, b, c):
                        least, d, e = made_odd, j, i
            if turn >= 0:
                five = found[first, turn]
                five[0], five[1], five[2], five[3], five[4] = a, b, c, d, e
            a, b, c = c, d, e


def _spread(subsets: Int32s, most: int, per_customer: int) -> list[tuple[int, ...]]:
    uses: Counter[int] = Counter()
    chosen: list[tuple[int, ...]] = []
    for members in subsets[:_MOST_CONSIDERED].tolist():
        if len(chosen) < most and all(uses[customer] < per_customer for customer in members):
            uses.update(members)
            chosen.append(tuple(members))
    return chosen


def _least_memory(problem: Problem, members: tuple[int, ...], routes: Paths) -> Flags:
    """The arcs that a cut must remember to count these routes in full."""
    is_member = np.zeros(problem.size, dtype=bool)
    is_member[list(members)] = True
    visits = is_member[routes].cumsum(axis=1)
    awaiting_pair = (visits % 2 == 1) & (visits < visits[:, -1:])  # on the arc out of each stop
    route, stop = np.nonzero(awaiting_pair)
    memory = np.outer(is_member, is_member)
    memory[routes[route, stop], routes[route, stop + 1]] = True
    return np.asarray(memory | memory.T if problem.symmetric else memory)
