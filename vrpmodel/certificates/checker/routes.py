"""The least reduced cost of any route, and the list of all routes within a gap.

Both grow paths from the depot an arc at a time. A path is one row of a table: its last node, its
reduced cost, its resources, and the customers that it remembers and may not visit next. A path is
dropped only for one at the same node that has no more of anything, and remembers no more.

Numba compiles the loops. With NUMBA_DISABLE_JIT=1 they run as plain Python.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from vrpmodel.certificates.checker.document import require
from vrpmodel.certificates.checker.network import Flags, Integers, Network

MOST_PATHS, MOST_COMPARISONS = 8_000_000, 10**10  # in one step
NODE, PARENT, NEXT, COST, RESOURCES = range(5)  # the columns; words of memory follow the resources
_NONE = -1
_BITS = 60  # customers in a word
_HUGE = 2**61
_CHAINS = 1_048_573  # a prime
# Compiled code does not hear Ctrl-C, so it returns after this many paths or comparisons.
_PATHS_A_TURN, _COMPARISONS_A_TURN = 256, 10**7


def _compiled(function: Any, *, cache: bool = False) -> Any:
    return njit(cache=cache, nogil=True)(function)


class Endings(NamedTuple):
    """Paths back to the depot, by node and then by first resource. Any route's end has one here
    that is no dearer. A resource holds minus the most that a route may have on reaching it."""

    paths: Integers
    first: Integers  # [node]: where its paths begin
    cheapest: Integers  # [path]: the least cost of its node's paths up to this one
    least: int  # the least reduced cost of a whole route, or 0 if that is less


class Listed(NamedTuple):
    """A set of customers that some route within the gap serves, and what that route costs."""

    served: Flags  # [node, route]
    cost: Integers


def endings_of(network: Network, reduced: Integers, remembered: Flags) -> Endings:
    """At node j a path remembers i only if `remembered[j, i]`. Forgetting only adds routes."""
    use, lower, upper = network.use.transpose(1, 0, 2).copy(), -network.upper, -network.lower
    graph = network.arcs.T.copy(), reduced.T.copy(), use, lower, upper, _packed(remembered)
    paths = _paths(graph, None, 0, MOST_PATHS, MOST_COMPARISONS)
    least = int(paths[paths[:, NODE] == 0, COST].min())
    paths = np.vstack([paths[:1], paths[paths[:, NODE] > 0]])
    paths = paths[np.lexsort((paths[:, RESOURCES], paths[:, NODE]))]
    first = np.searchsorted(paths[:, NODE], np.arange(len(reduced) + 1))
    cheapest = [np.minimum.accumulate(part) for part in np.split(paths[:, COST], first[1:-1])]
    return Endings(paths, first, np.concatenate(cheapest), least)


def paths_within(
    network: Network,
    reduced: Integers,
    endings: Endings,
    gap: int,
    limits: tuple[int, int] = (MOST_PATHS, MOST_COMPARISONS),
) -> Integers:
    """Paths that forget nobody. Their true cost is one more resource, so the cheapest survive."""
    unlimited = np.full((len(reduced), 1), 2 * _HUGE)
    use = np.dstack([network.use, network.cost])
    lower, upper = np.hstack([network.lower, 0 * unlimited]), np.hstack([network.upper, unlimited])
    graph = network.arcs, reduced, use, lower, upper, _packed(np.ones_like(network.arcs))
    return _paths(graph, endings, min(gap, 2 * _HUGE), *limits)


def listed_routes(network: Network, paths: Integers) -> Listed:
    routes = paths[1:][paths[1:, NODE] == 0]
    cost, *words = routes[:, RESOURCES + network.use.shape[2] :].T.copy()
    served = [words[node // _BITS] >> node % _BITS & 1 > 0 for node in range(len(network.cost))]
    return Listed(np.array(served), cost)


def _packed(flags: Flags) -> Integers:
    words = np.zeros((len(flags), len(flags) // _BITS + 1), dtype=np.int64)
    for node in range(1, len(flags)):
        words[:, node // _BITS] |= flags[:, node].astype(np.int64) << node % _BITS
    return words


def _paths(graph: Any, endings: Endings | None, gap: int, most: int, work: int) -> Integers:
    lower, remembered = graph[3], graph[5]
    width = RESOURCES + lower.shape[1] + remembered.shape[1]
    paths = np.empty((min(most, 10 * most // width), width), dtype=np.int64)
    paths[0], paths[0, RESOURCES : RESOURCES + lower.shape[1]] = 0, lower[0]
    chains = np.full(len(lower) if endings is None else _CHAINS, _NONE)
    tables = (paths[:0], chains[:0], chains[:0]) if endings is None else endings[:3]
    size, done = 1, 0
    while done < size:
        size, done, work = _take_turn(graph, tables, gap, paths, chains, size, done, work)
    require(size > 0, "it leaves more routes to look at than the checker's limits allow")
    return paths[:size]


def _grow(
    graph: Any,
    endings: Any,
    gap: int,
    paths: Integers,
    chains: Integers,
    size: int,
    done: int,
    work: int,
) -> tuple[int, int, int]:
    """Extend the next few paths by each arc.

    Of `size` rows in use, `done` have been extended, and `work` comparisons are left. It returns
    these three anew, with a size of 0 past a limit.
    """
    arcs, cost, use, lower, upper, remembered = graph
    resources, words = lower.shape[1], remembered.shape[1]
    memory, is_listing = RESOURCES + resources, len(endings[0]) > 0
    last, pause = done + _PATHS_A_TURN, work - _COMPARISONS_A_TURN
    while done < min(size, last) and work > pause:
        old, done = done, done + 1
        tail = paths[old, NODE]
        for head in range(len(arcs) if tail > 0 or old == 0 else 0):
            word, bit = memory + head // _BITS, (head > 0) * (1 << head % _BITS)
            if not arcs[tail, head] or paths[old, word] & bit:
                continue
            if size == len(paths) or work < 0 or paths[old, COST] < -_HUGE:
                return 0, done, work
            paths[size, NODE], paths[size, PARENT] = head, old
            paths[size, COST] = min(paths[old, COST] + cost[tail, head], _HUGE)
            fits = True
            for r in range(resources):
                value = max(paths[old, RESOURCES + r] + use[tail, head, r], lower[head, r])
                fits &= value <= upper[head, r]
                is_over = head == 0 and not (is_listing and r == resources - 1)
                paths[size, RESOURCES + r] = 0 if is_over else value
            for w in range(words):
                paths[size, memory + w] = paths[old, memory + w] & remembered[head, w]
            if not fits or (is_listing and not _can_end(endings, gap, paths, size, words)):
                continue
            paths[size, word] |= bit
            chain = head
            for w in range(words if is_listing else 0):  # only equal sets of customers compete
                chain = (chain * 8191 + paths[size, memory + w] % _CHAINS) % _CHAINS
            is_kept, comparisons = _file(paths, size, chains, chain, memory, is_listing)
            size, work = size + is_kept, work - comparisons - 10
    return size, done, work


_kernels = [_compiled(_grow)]  # the last is the one in use
with suppress(RuntimeError, OSError):  # there is no folder to cache it in
    _kernels.append(_compiled(_grow, cache=True))


def _take_turn(*arguments: Any) -> Any:
    """Run `_grow`. A cache that is damaged or cannot be written only costs the time to compile."""
    kernel = _kernels[-1]
    try:
        return kernel(*arguments)
    except Exception:  # Numba reads and writes its cache before it runs anything
        if kernel is _kernels[0]:
            raise
    with suppress(Exception):
        if not kernel.signatures:
            kernel.recompile()  # this empties the cache, for the next run to fill
    del _kernels[1:]
    return _take_turn(*arguments)


@_compiled
def _can_end(endings: Any, gap: int, paths: Integers, new: int, words: int) -> bool:
    """Whether some ending fits the path for at most `gap`. It does not yet remember its node."""
    ends, first, cheapest = endings
    node, room = paths[new, NODE], gap - paths[new, COST]
    low, high = first[node], first[node + 1]
    if low == high or cheapest[high - 1] > room:
        return False
    while low < high:
        middle = (low + high) // 2
        if node == 0 or ends[middle, RESOURCES] + paths[new, RESOURCES] <= 0:
            low = middle + 1
        else:
            high = middle
    memory = ends.shape[1] - words
    for end in range(low - 1, first[node] - 1, -1):
        if cheapest[end] > room:
            break
        if ends[end, COST] <= room:
            fits = True
            for column in range(RESOURCES, memory):
                fits &= node == 0 or ends[end, column] + paths[new, column] <= 0
            for w in range(words):
                fits &= ends[end, memory + w] & paths[new, memory + 1 + w] == 0
            if fits:
                return True
    return False


@_compiled
def _file(
    paths: Integers, new: int, chains: Integers, chain: int, memory: int, is_listing: bool
) -> tuple[bool, int]:
    """Set a path against those of its chain. Whether it is kept, and how many it met."""
    before, other, met = _NONE, chains[chain], 0
    while other != _NONE:
        after, met = paths[other, NEXT], met + 1
        loses = wins = paths[other, NODE] == paths[new, NODE]
        for column in range(COST, memory):
            loses &= paths[other, column] <= paths[new, column]
            wins &= paths[new, column] <= paths[other, column]
        if loses or wins:
            for column in range(memory, paths.shape[1]):
                theirs, ours = paths[other, column], paths[new, column]
                loses &= theirs == ours if is_listing else theirs & ~ours == 0
                wins &= theirs == ours if is_listing else ours & ~theirs == 0
        if not (loses or wins):
            before = other
        elif before == _NONE:
            chains[chain] = after
        else:
            paths[before, NEXT] = after
        if loses:  # the better one goes to the front, where the next path meets it first
            paths[other, NEXT], chains[chain] = chains[chain], other
            return False, met
        if wins:
            paths[other, NODE] = _NONE
        other = after
    paths[new, NEXT], chains[chain] = chains[chain], new
    return True, met
