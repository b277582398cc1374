"""The checker's own list of the routes within a gap, as the prover's columns."""

import numpy as np

from vrpmodel.certificates.checker import routes
from vrpmodel.certificates.checker.document import FlawError
from vrpmodel.certificates.checker.network import Flags, Integers, Network
from vrpmodel.prover.master.paths import FIRST_STOP, Paths

_MOST_PATHS, _COMPARISONS_PER_PATH = 3_000_000, 200  # well within what the checker accepts


def routes_within(
    network: Network, reduced: Integers, remembered: Flags, gap: int, most_paths: int
) -> Paths | None:
    """The cheapest order of each listed set of customers. None if there are too many."""
    most_paths = min(most_paths, _MOST_PATHS)
    limits = most_paths, _COMPARISONS_PER_PATH * most_paths
    try:
        endings = routes.endings_of(network, reduced, remembered)
        table = routes.paths_within(network, reduced, endings, gap, limits)
    except FlawError:
        return None
    ends = 1 + np.flatnonzero(table[1:, routes.NODE] == 0)
    keys = table[ends, routes.RESOURCES + network.use.shape[2] :]  # the cost, then the set
    order = np.lexsort(keys.T)
    is_first = np.diff(keys[order, 1:], axis=0, prepend=-1).any(axis=1)
    return _traced(table, ends[order[is_first]])


def _traced(table: Integers, ends: Integers) -> Paths:
    backwards, current = [], table[ends, routes.PARENT]
    while current.any():
        backwards.append(table[current, routes.NODE])
        current = table[current, routes.PARENT]
    columns = np.zeros((len(ends), FIRST_STOP + max(1, len(backwards)) + 1), dtype=np.int16)
    stops = np.count_nonzero(backwards, axis=0)
    for back, nodes in enumerate(backwards):
        rows = np.flatnonzero(nodes)
        columns[rows, FIRST_STOP + stops[rows] - 1 - back] = nodes[rows]
    return columns
