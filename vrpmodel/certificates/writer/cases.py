"""The tree of cases that a search leaves, in the checker's terms, and its form in the file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vrpmodel.certificates.checker.counts import Count
from vrpmodel.certificates.checker.steps import Terms
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.master.duals import Prices
from vrpmodel.prover.master.rows import ArcRow, Row, SubsetRow, TouchRow
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.pricers import Arcs, Pricer


@dataclass(frozen=True)
class Step:
    action: str
    terms: Terms
    remembered: Flags | None = None


@dataclass
class Case:
    """`steps` narrow the case. `best` gave its bound, and is needed only if it is not split."""

    best: Step | None = None
    bound: float = 0.0  # in the prover's scale
    steps: list[Step] = field(default_factory=list)
    split: tuple[Count, int] | None = None
    children: list["Case"] = field(default_factory=list)

    def walk(self) -> Iterator["Case"]:
        """Each case before its children, as the checker meets them."""
        waiting = [self]
        while waiting:
            yield (case := waiting.pop())
            waiting += reversed(case.children)


def step_of(pricer: Pricer, prices: Prices, exponent: int) -> Step:
    """A unit of the prover's cost is 2 ** `exponent` ticks."""
    duals: list[tuple[Count, float]] = []
    is_listed = not isinstance(pricer, Arcs | NgRoutes)
    for row, dual in zip(prices.rows.all, prices.duals.tolist(), strict=True):
        count = count_of(row, is_listed=is_listed) if dual else None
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


def count_of(row: Row, *, is_listed: bool) -> Count | None:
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


def written(root: Case) -> dict[str, list[Any]]:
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
            steps += [*map(entry, filter(None, [case.best])), {"do": "end"}]
    return {"counts": list(numbers), "steps": steps}
