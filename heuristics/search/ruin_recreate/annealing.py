"""The inner loop of ruin and recreate."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Floats
from heuristics.rules.tables import is_symmetric
from heuristics.rules.translation import read_only
from heuristics.search.penalties import adapt, price
from heuristics.search.randomness import uniform
from heuristics.search.ruin_recreate.journal import Journal, new_journal, settle
from heuristics.search.ruin_recreate.recreate import insertion_orders, recreate, sort_customers
from heuristics.search.ruin_recreate.ruin import remove_strings
from heuristics.search.ruin_recreate.shaking import ShakeRates, shake
from heuristics.search.ruin_recreate.vehicles import choose_networks
from heuristics.search.solution import UInts
from heuristics.search.state import SearchState, beats_best, keep_if_best, measure
from heuristics.search.tracked import follow

_BLINK_RATE = 0.01


class AnnealingWorkspace(NamedTuple):
    journal: Journal
    arrivals: Floats  # the transposed distances
    orders: Floats
    removed: UInts
    spared: UInts
    keys: Floats
    tried_excess: Floats  # by limit


def new_workspace(search: SearchState) -> AnnealingWorkspace:
    d, nodes = search.tables.matrices, len(search.tables.amounts)
    return AnnealingWorkspace(
        journal=new_journal(search.tables),
        arrivals=d if all(map(is_symmetric, d)) else read_only(d.transpose(0, 2, 1)),
        orders=insertion_orders(search),
        removed=np.zeros(nodes, dtype=np.uint32),
        spared=np.zeros(2 * nodes, dtype=np.uint32),
        keys=np.zeros(nodes),
        tried_excess=search.excess.copy(),
    )


@lean_kernel
def anneal(
    search: SearchState,
    work: AnnealingWorkspace,
    shake_rates: ShakeRates | None,
    iterations: int,
    temperature: float,
    rise: float,
    fall: float,
) -> None:
    """Ruin and recreate at one temperature. `rise` and `fall` adapt the penalties.

    A plain problem has no `shake_rates`.
    """
    tables, penalties, solution = search.tables, search.penalties, search.solution
    journal = work.journal
    for route in range(solution.span[0]):
        follow(search.tracked, tables, solution, route)
    cost = keep_if_best(search)
    for _ in range(iterations):
        tolerance = -temperature * math.log(uniform(search.generator))
        threshold = cost + price(penalties, search.excess) + tolerance
        count = remove_strings(search, journal, work.removed, work.spared)
        if shake_rates is not None:
            count = shake(search, shake_rates, journal, work.removed, count, work.spared)
        removed = work.removed[:count]
        sort_customers(search, work.orders, removed, work.keys)
        recreate(search, search.prizes, journal, work.arrivals, removed, _BLINK_RATE)
        if shake_rates is not None and len(tables.counts) > 1:
            choose_networks(search, journal, work.spared)
        tried, excess = measure(search, search.tracked, search.prizes, work.tried_excess)
        accepted = tried + price(penalties, work.tried_excess) < threshold
        if excess == 0:
            accepted |= beats_best(search, tried, 0.0)
        settle(search, journal, accepted)
        if accepted:
            cost = keep_if_best(search)
        adapt(penalties, search.excess, rise, fall)
