"""The tree of cases that a search leaves, in the checker's terms, and its form in the file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vrpmodel.certificates.checker.counts import Count
from vrpmodel.certificates.checker.network import Flags, Network
from vrpmodel.certificates.checker.steps import Terms, reduced_costs
from vrpmodel.certificates.writer.listing import routes_within
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.rows import ArcRow, Row, SubsetRow, TouchRow
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Arcs, Pool, Pricer
from vrpmodel.prover.tree.node import Node, Recorder, Subproblem


@dataclass(frozen=True)
class Step:
    action: str
    terms: Terms
    remembered: Flags | None = None


@dataclass
class CaseRecord(Recorder):
    """The record of one node. A unit of the prover's cost is 2 ** `exponent` ticks."""

    network: Network  # with the arcs that the checker has left
    exponent: int
    bound: float = 0.0  # in the prover's scale
    best: Step | None = None  # it gave the bound, and is needed only if the case is not split
    steps: list[Step] = field(default_factory=list)  # those that rule out arcs or routes
    split: tuple[Count, int] | None = None
    children: list["CaseRecord"] = field(default_factory=list)
    _better: tuple[Pricer, Prices] | None = None  # than `best`; most never need to become a step

    def bounded(self, pricer: Pricer, prices: Prices, bound: float) -> None:
        if bound > self.bound:
            self.bound, self._better = bound, (pricer, prices)

    def fixed(self, node: Node, rest: Pricer) -> None:
        if rest is not node.pricer:
            self.steps.append(_step_of(node.pricer, node.prices, self.exponent))
        if isinstance(rest, Arcs):
            self.network = self.network._replace(arcs=self.network.arcs & rest.usable[0])

    def enumerate(self, node: Node, most_paths: int) -> tuple[Pricer, Pool | None]:
        """The list has to be the checker's own, and the checker fixes no arcs by labelling."""
        step = replace(_step_of(node.pricer, node.prices, self.exponent), action="list")
        assert step.remembered is not None
        reduced, gap = reduced_costs(self.network, step.terms), math.ldexp(node.gap, self.exponent)
        routes = routes_within(self.network, reduced, step.remembered, int(gap), most_paths)
        node.clock.spend(5e-7 * most_paths if routes is None else 2e-6 * len(routes))
        if routes is None:
            return node.pricer, None
        # No step on arcs can follow a list, so a higher bound has to be shown before it.
        self.steps += [*self.best_steps(), step] if self.bound > node.priced_bound else [step]
        self.best = self._better = None
        return node.pricer, Pool(node.problem, node.clock, routes)

    def branched(self, children: list[Subproblem]) -> list[Subproblem]:
        self.best_steps()  # which lets go of the prices
        if len(children) != 2:
            return []
        row = children[0].snapshot.rows[-1]
        if (count := _count_of(row, is_listed=isinstance(children[0].pricer, Pool))) is None:
            return []
        self.split = count, int(row.upper)
        self.children = [
            CaseRecord(self.network, self.exponent, self.bound, self.best) for _ in children
        ]
        pairs = zip(children, self.children, strict=True)
        return [replace(child, recorder=case) for child, case in pairs]

    def best_steps(self) -> list[Step]:
        """What shows the bound, unless the steps so far do."""
        if self._better is not None:
            self.best, self._better = _step_of(*self._better, self.exponent), None
        return [self.best] if self.best else []

    def walk(self) -> Iterator["CaseRecord"]:
        """Each case before its children, as the checker meets them."""
        waiting = [self]
        while waiting:
            yield (case := waiting.pop())
            waiting += reversed(case.children)


def _step_of(pricer: Pricer, prices: Prices, exponent: int) -> Step:
    duals: list[tuple[Count, float]] = []
    is_listed = not isinstance(pricer, Arcs | NgRoutes)
    for row, dual in zip(prices.rows.all, prices.duals.tolist(), strict=True):
        count = _count_of(row, is_listed=is_listed) if dual else None
        if count and count.kind == "into" and prices.rows.problem.symmetric:
            duals += [(count, dual / 2), (Count("out", count.nodes), dual / 2)]
        elif count:
            duals.append((count, dual))
    if isinstance(pricer, Arcs) and pricer.problem.symmetric:
        # The checker lets an edge be driven once each way, unless this cut says otherwise.
        gains = np.triu(np.where(pricer.usable[0], prices.arc_cost[0], 0))
        edges = np.argwhere(gains[1:] < 0) + np.array([1, 0])
        duals += [(Count("inside", (i, j)), gains[i, j]) for i, j in edges.tolist()]
    terms = [(count, round(math.ldexp(dual, exponent))) for count, dual in duals]
    if isinstance(pricer, NgRoutes):
        return Step("routes", terms, pricer.remembered)
    return Step("listed" if is_listed else "arcs", terms)


def _count_of(row: Row, *, is_listed: bool) -> Count | None:
    """None for a row that the checker has no count for."""
    if isinstance(row, SubsetRow):
        return Count("pairs", row.subset.members) if row.subset.whole == 2 else None
    if isinstance(row, TouchRow):
        return Count("touching", _nodes(row.members))
    if not isinstance(row, ArcRow):
        return None
    tails, heads = row.tails, row.heads
    if np.array_equal(tails, heads):
        return Count("inside", _nodes(tails))
    entering = "touching" if is_listed else "into"
    if tails[0] and heads.all():
        return Count(entering, tuple(range(1, len(heads))))
    if tails[0] and (tails | heads).all():
        return Count(entering, _nodes(heads))
    return (
        Count("out", _nodes(tails)) if heads.all() else Count("arc", _nodes(tails) + _nodes(heads))
    )


def _nodes(flags: Flags) -> tuple[int, ...]:
    return tuple(flags.nonzero()[0].tolist())


def written(root: CaseRecord) -> dict[str, list[Any]]:
    """The file's `counts` and `steps`."""
    numbers: dict[Count, int] = {}

    def number(count: Count) -> int:
        return numbers.setdefault(count, len(numbers))

    def entry(step: Step) -> dict[str, Any]:
        fields = {"do": step.action, "duals": [[number(c), dual] for c, dual in step.terms if dual]}
        if step.remembered is None:
            return fields
        return fields | {"memory": [_nodes(others) for others in step.remembered[1:]]}

    steps: list[dict[str, Any]] = []
    for case in root.walk():
        steps += map(entry, case.steps)
        if case.split is not None:
            steps.append({"do": "split", "count": number(case.split[0]), "at": case.split[1]})
        else:
            steps += [*map(entry, case.best_steps()), {"do": "end"}]
    return {"counts": list(numbers), "steps": steps}
