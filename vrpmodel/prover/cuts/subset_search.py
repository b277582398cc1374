"""Weights on a few customers under which an LP's routes break a subset-row cut."""

from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import Floats, Indices, Int32s
from vrpmodel.prover.master.paths import Counts

LEAST_VIOLATION = 0.02
_MOST_TRIPLES = 50_000
_ALWAYS = 0.999  # customers who share this much are as good as one
_STARTS_PER_CUSTOMER, _SWEEPS = 2, 3
_NEARNESS = 1e-3  # it breaks ties, because a cut on close customers needs less memory
_MOST_PARTS = 62


class Support(NamedTuple):
    """The routes of an LP's solution."""

    values: Floats
    visits: Counts  # [node, route]; none to the depot
    together: Floats  # [node, node]: the value of the routes that serve both
    starts: Indices  # [route]: where its customers begin in `customers`
    customers: Indices

    @classmethod
    def of(cls, walks: Counts, values: Floats, size: int) -> "Support":
        visits = np.zeros((size, len(walks)), dtype=np.int16)
        np.add.at(visits, (walks, np.arange(len(walks))[:, None]), 1)
        visits[0] = 0
        # Not a matrix product: its last bits would depend on the number of BLAS threads.
        together = np.einsum("ir,jr->ij", visits * values, visits.astype(float), order="C")
        routes, customers = np.nonzero(visits.T)
        starts = np.searchsorted(routes, np.arange(len(values) + 1))
        return cls(values, visits, together, starts, customers.copy())


def violated_triples(support: Support) -> tuple[Int32s, Floats]:
    """All sets of three, each with the weight of a half, and their violations."""
    triples, violations = np.zeros((_MOST_TRIPLES, 3), dtype=np.int32), np.zeros(_MOST_TRIPLES)
    found = _scan_triples(support, triples, violations)
    return triples[:found], violations[:found]


@lean_kernel
def _scan_triples(support: Support, triples: Int32s, violations: Floats) -> int:
    values, visits, together, found = support.values, support.visits, support.together, 0
    for i in range(1, len(visits)):
        for j in range(i + 1, len(visits)):
            for k in range(j + 1, len(visits)):
                shared = together[i, j], together[i, k], together[j, k]
                if (
                    shared[0] + shared[1] + shared[2] <= 1 + LEAST_VIOLATION
                    or max(shared) > _ALWAYS
                ):
                    continue
                violation = -1.0
                for route in range(len(values)):
                    pairs = (visits[i, route] + visits[j, route] + visits[k, route]) >> 1
                    violation += values[route] * pairs
                if violation > LEAST_VIOLATION and found < len(triples):
                    triples[found, 0], triples[found, 1], triples[found, 2] = i, j, k
                    violations[found] = violation
                    found += 1
    return found


def violated_with(
    parts: tuple[int, ...], whole: int, support: Support, separation: Floats
) -> tuple[Int32s, Floats]:
    """Customers for these weights, and their violations, by local search from pairs."""
    size, weights = len(support.visits), np.array(parts, dtype=np.int16)
    pairs = np.argwhere(np.triu(np.abs(support.together - 0.5) < 0.4, 1))
    pairs = np.random.default_rng([len(pairs), *parts]).permutation(np.r_[pairs, pairs[:, ::-1]])
    members = np.zeros((min(len(pairs), _STARTS_PER_CUSTOMER * size), len(parts)), dtype=np.int32)
    members[:, :2] = pairs[: len(members)]
    dislike = _NEARNESS * separation / (separation.mean() or 1)
    dislike[(support.together > _ALWAYS) | np.eye(size, dtype=bool)] = len(parts)
    dislike[0] = 0
    totals, violations = np.zeros(len(support.values), dtype=np.int16), np.zeros(len(members))
    _exchange(support, weights, whole, dislike, members, violations, totals, np.zeros(size))
    are_distinct = np.diff(np.sort(members, axis=1), axis=1).all(axis=1)
    kept = are_distinct & (violations > LEAST_VIOLATION)
    return members[kept], violations[kept]


@lean_kernel
def _exchange(
    support: Support,
    parts: Counts,
    whole: int,
    dislike: Floats,
    members: Int32s,
    violations: Floats,
    totals: Counts,
    gain: Floats,
) -> None:
    """Give each place in turn to the customer who brings most routes to another whole."""
    values, visits, places = support.values, support.visits, len(parts)
    for start in range(len(members)):
        chosen, unchanged = members[start], 0
        for route in range(len(values)):
            totals[route] = (
                parts[0] * visits[chosen[0], route] + parts[1] * visits[chosen[1], route]
            )
        for turn in range(2, _SWEEPS * places):
            place = turn % places
            part, before, chosen[place] = parts[place], chosen[place], 0
            for node in range(len(gain)):
                gain[node] = 0.0
            for member in chosen:
                for node in range(len(gain)):
                    gain[node] -= dislike[member, node]
            completed = 0  # a bit for each total that this part brings to another whole
            for first in range(whole, _MOST_PARTS - whole, whole):
                completed |= ((1 << part) - 1) << (first - part)
            for route in range(len(values)):
                totals[route] -= part * visits[before, route]
            for route in range(len(values)):
                if completed >> min(totals[route], _MOST_PARTS) & 1:
                    for entry in range(support.starts[route], support.starts[route + 1]):
                        gain[support.customers[entry]] += values[route]
            best = 1
            for node in range(2, len(gain)):
                if gain[node] > gain[best]:
                    best = node
            chosen[place], unchanged = best, (unchanged + 1) * (best == before)
            for route in range(len(values)):
                totals[route] += part * visits[best, route]
            if unchanged == places - 1:
                break
        all_parts = 0
        for part in parts:
            all_parts += part
        violations[start] = -(all_parts // whole)
        for route in range(len(values)):
            if totals[route] >= whole:
                violations[start] += values[route] * (totals[route] // whole)
