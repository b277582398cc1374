"""Follows a certificate's steps, to show that no solution costs less than `claim` ticks.

Suppose that one does. It then lies in one of the waiting cases: it keeps that case's ranges, drives
only its arcs, and, once there is a list, serves only listed sets, for no less than their cost.
Each step keeps that true. A case ends when its bound reaches the claim, so when no case is left
there was no such solution.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from vrpmodel.certificates.checker import routes
from vrpmodel.certificates.checker.counts import (
    OF_ARCS,
    OF_SETS,
    Count,
    count_in_routes,
    counted_arcs,
    range_of,
)
from vrpmodel.certificates.checker.document import (
    MOST_TICKS,
    FlawError,
    integer,
    integers,
    items,
    require,
)
from vrpmodel.certificates.checker.network import Flags, Integers, Network

Terms = list[tuple[Count, int]]  # each count with its dual
MOST_DUALS = 100_000  # in one step
MOST_SPLITS = 1_000  # above one case


class Case(NamedTuple):
    network: Network
    ranges: Mapping[Count, tuple[int, int]]  # those that branches have narrowed
    listed: routes.Listed | None = None
    bound: int = 0
    splits: int = 0

    def range_of(self, count: Count) -> tuple[int, int]:
        return self.ranges.get(count.equal) or range_of(count, self.network)


def follow(network: Network, counts: list[Count], steps: Iterable[Any], claim: int) -> None:
    waiting, number = [Case(network, {})], 0
    for number, step in enumerate(steps, 1):
        action = step.get("do") if isinstance(step, dict) else None
        try:
            require(waiting, "every case has already ended")
            waiting += _take(action, step, waiting.pop(), counts, claim)
        except FlawError as flaw:
            name = ascii(action).strip("'")
            raise FlawError(f"step {number} ({name:.20}): {flaw}") from None
    require(not waiting, f"after step {number}, the last, {len(waiting)} case(s) remain open")


def _take(action: Any, step: Any, case: Case, counts: list[Count], claim: int) -> list[Case]:
    """The cases that take this one's place. The last is the next to be treated."""

    def count_at(position: Any) -> Count:
        return counts[integer(position, "a count's number", 0, len(counts) - 1)]

    if action == "end":
        shortfall = 100 * max(claim - case.bound, 0) / max(claim, 1)
        require(case.bound >= claim, f"the bound of this case is {shortfall:.3g}% short")
        return []
    if action == "split":  # a count is a whole number, so it is on one side or the other
        count, at = count_at(step.get("count")), integer(step.get("at"), "at", -1, 10**6)
        require(case.splits < MOST_SPLITS, f"it passes the limit of {MOST_SPLITS:,} nested splits")
        case = case._replace(splits=case.splits + 1)
        least, most = case.range_of(count)
        sides = (max(least, at + 1), most), (least, min(most, at))
        return [case._replace(ranges={**case.ranges, count.equal: side}) for side in sides]
    require(action in ("arcs", "routes", "list", "listed"), "there is no such step")
    duals = items(step.get("duals"), "duals", most=MOST_DUALS)
    pairs = [items(pair, "a dual", 2) for pair in duals]
    terms = [(count_at(at), integer(dual, "a dual", -MOST_TICKS)) for at, dual in pairs]
    kinds = OF_SETS if action == "listed" else OF_ARCS
    require(all(count.kind in kinds for count, _ in terms), f"it takes only counts of {kinds}")
    sizes = (abs(dual) * len(count.nodes) ** (count.kind == "pairs") for count, dual in terms)
    require(sum(sizes) <= MOST_TICKS, "its duals are too large")
    if case.bound >= claim:
        return [case]
    require((action == "listed") == (case.listed is not None), "listed, and no other, follows list")
    # A solution costs Σ dual × count, which is at least this, plus its routes' reduced costs.
    constant = sum(dual * case.range_of(count)[dual < 0] for count, dual in terms)
    if action == "arcs":
        return [_price_arcs(case, terms, constant, claim)]
    if action == "listed":
        return [_price_listed(case, terms, constant, claim)]
    remembered = _remembered(step.get("memory"), len(case.network.cost))
    return [_price_routes(case, terms, constant, claim, remembered, lists=action == "list")]


def reduced_costs(network: Network, terms: Terms) -> Integers:
    reduced = network.cost.copy()
    for count, dual in terms:
        reduced -= dual * counted_arcs(count, len(reduced))
    return reduced


def _price_arcs(case: Case, terms: Terms, constant: int, claim: int) -> Case:
    """No arc is driven twice. One that would add more than the gap is not driven at all."""
    reduced, arcs = reduced_costs(case.network, terms), case.network.arcs
    bound = constant + sum(reduced[arcs & (reduced < 0)].tolist())
    network = case.network._replace(arcs=arcs & (reduced < claim - bound))
    return case._replace(network=network, bound=max(case.bound, bound))


def _price_routes(
    case: Case, terms: Terms, constant: int, claim: int, remembered: Flags, *, lists: bool
) -> Case:
    """At worst each route has the least reduced cost. One that adds more than the gap is out."""
    network, reduced = case.network, reduced_costs(case.network, terms)
    endings = routes.endings_of(network, reduced, remembered)
    bound = constant + network.most_routes * endings.least
    case = case._replace(bound=max(case.bound, bound))
    if not lists or bound >= claim:
        return case
    paths = routes.paths_within(network, reduced, endings, claim - 1 - bound)
    return case._replace(listed=routes.listed_routes(network, paths))


def _price_listed(case: Case, terms: Terms, constant: int, claim: int) -> Case:
    """The same argument, on the routes of the list."""
    assert case.listed is not None
    served, cost = case.listed
    reduced = cost.copy()
    for count, dual in terms:
        reduced -= dual * count_in_routes(count, served)
    bound = constant + case.network.most_routes * int(reduced.min(initial=0))
    kept = reduced < claim - bound
    listed = routes.Listed(np.ascontiguousarray(served[:, kept]), cost[kept])
    return case._replace(listed=listed, bound=max(case.bound, bound))


def _remembered(memory: Any, size: int) -> Flags:
    remembered = np.zeros((size, size), dtype=bool)
    for node, others in enumerate(items(memory, "memory", size - 1), 1):
        remembered[node, integers(others, "memory", size - 1)] = True
    return remembered
