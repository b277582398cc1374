"""Which resources labels carry beside the critical one, as the arrays of a `Graph`."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from heuristics.rules.extension import BACKWARD, FORWARD, extend_all, ranges, sources
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.limits import Limit
from vrpmodel.prover.master.paths import Paths, walks
from vrpmodel.prover.problem import Problem

_TOLERATED_ROUTES = 0.2  # of the LP's solution may break a resource before it is watched


@dataclass(frozen=True)
class Resources:
    problem: Problem
    watched: tuple[int, ...]  # positions among a network's limits; a source before its target

    @cached_property
    def unwatched(self) -> list[int]:
        known = {self.problem.critical, *self.watched}
        return [at for at in range(len(self.problem.limits[0])) if at not in known]

    @cached_property
    def completed(self) -> "Resources":
        """All of them, with those that are watched here first."""
        return Resources(self.problem, (*self.watched, *self.unwatched))

    def against(self, routes: Paths, values: Floats) -> "Resources":
        """With those that these routes break, each with the one that it is raised to."""
        if not self.unwatched:
            return self
        weights = (broken_limits(self.problem, routes) * values).sum(axis=1)
        needed = {at for at in self.unwatched if weights[at] > _TOLERATED_ROUTES}
        for at in reversed(self.unwatched):
            if at in needed and (source := self.problem.limits[0][at].raised_to) is not None:
                needed.add(source)
        added = [at for at in self.unwatched if at in needed]
        return Resources(self.problem, (*self.watched, *added)) if added else self

    @cached_property
    def arrays(self) -> list[list[dict[str, Any]]]:
        """[network][direction]: the fields of `Graph` that do not change with the prices."""
        return [
            [self._arrays(limits, direction) for direction in (FORWARD, BACKWARD)]
            for limits in self.problem.limits
        ]

    def _arrays(self, limits: list[Limit], direction: int) -> dict[str, Any]:
        carried = [limits[at] for at in (self.problem.critical, *self.watched)]
        resources = [each.resource(direction) for each in carried]
        use = np.stack([each.use.T if direction == BACKWARD else each.use for each in carried], -1)
        place: dict[int | None, int] = {at: place for place, at in enumerate(self.watched)}
        others = [each._replace(raised_to=place.get(each.raised_to)) for each in resources[1:]]
        return {
            "rise": use[..., 0].copy(),
            "opens": resources[0].lower,
            "span": carried[0].total,
            "use": use[..., 1:].copy(),
            "start": np.array([each.lower[0] for each in others]),
            "ranges": np.stack([ranges(each) for each in resources], axis=1)[:, 1:].copy(),
            "total": np.array([each.total for each in carried[1:]], dtype=float),
            "sources": sources(others)[direction],
            "order": np.arange(len(others))[:: -1 if direction == BACKWARD else 1].copy(),
        }


def broken_limits(problem: Problem, routes: Paths) -> Flags:
    """[limit, route]"""
    broken = np.zeros((len(problem.limits[0]), len(routes)), dtype=bool)
    for network in np.unique(routes[:, 0]):
        own = routes[:, 0] == network
        resources = [limit.resource(FORWARD) for limit in problem.limits[network]]
        values = np.array([np.full(own.sum(), each.lower[0]) for each in resources])
        for tails, heads in pairwise(walks(routes[own]).T):
            broken[:, own] |= extend_all(resources, values, tails, heads)
    return broken
