"""The routes that an exact solve begins with, and the stages that they go through."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from heuristics import registry
from heuristics.repair import fit_fleet, prepare_repair
from heuristics.search.driver import MOST_CUSTOMERS_UNCOMPILED
from vrpmodel.errors import InputError, WarmStartError
from vrpmodel.formats.routes.reader import Solution, read_routes
from vrpmodel.formulations.machinery.route_pool import has_few_sets
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.result import Result, Stage, WarmStart
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.starts.heuristic_run import load, run_heuristic

StartSource: TypeAlias = str | os.PathLike[str] | Iterable[Any] | Result | bool | None

PAPER_START = "sweep-tabu"
IMPROVER = "ruin-recreate"
# Up to this many feasible sets of customers, listing them all is quicker than loading Numba.
_FEW_SETS = 5_000
# No stage takes more than this share of the remaining time.
STAGE_SHARE = 0.4


def has_few_routes(instance: Instance) -> bool:
    return has_few_sets(instance, _FEW_SETS)


def start_iterations(customers: int) -> int:
    """What the improvement of a start may take: a count, so that it repeats."""
    effort = min(30, 2 + customers**2 // 350) if customers > MOST_CUSTOMERS_UNCOMPILED else 1
    return effort * customers**2


class Start:
    """Routes from a heuristic's name, a file or a list. `auto` is sweep-tabu, to be improved."""

    def __init__(self, instance: Instance, source: StartSource, budget: Budget, seed: int) -> None:
        self._instance = instance
        self._budget = budget
        self._seed = seed
        self._latest: Routes = []
        self.routes: Routes = []  # the best that pass the tour check
        self.cost: float | None = None
        self.stages: list[Stage] = []
        self.automatic = source is True or (isinstance(source, str) and source == "auto")
        first = IMPROVER if registry.unkept_rules(PAPER_START, instance) else PAPER_START
        self.source, solution = _identify(instance, first if self.automatic else source)
        self.given = None if solution is None else solution.routes
        self.given_types = None if solution is None else solution.vehicle_types
        self.notes = [] if solution is None else list(solution.notes)

    @property
    def vehicle_types(self) -> list[int] | None:
        """The vehicles that the source names, for as long as the routes are its own."""
        return self.given_types if self.routes == self.given else None

    def report(self, *, accepted: bool) -> WarmStart:
        return WarmStart(self.source, self.cost, accepted and self.cost is not None, self.stages)

    def begin(self, *, any_fleet: bool = True) -> None:
        """Get the source's routes, and repair them where they break the fleet limits.

        Given routes must keep all other rules, and without `any_fleet` those limits too.
        """
        instance, given = self._instance, self.given
        if given is not None:
            self._require_feasible(given, self.given_types, any_fleet=any_fleet)
            self._stage(self.source, lambda: given, self.given_types)
        elif self.source != "none":
            self._stage(self.source, lambda: self._run(self.source, STAGE_SHARE))
            self.notes += registry.notes(self.source, instance)
        if self._latest and self.cost is None:
            load(partial(prepare_repair, instance), self._budget)
            self._stage("repair", lambda: fit_fleet(instance, self._latest, self._budget.expired))

    def improve(self) -> None:
        """Spend a little on an automatic start."""
        if self.automatic and not has_few_routes(self._instance):
            self.search(start_iterations(len(self._instance.customers)), STAGE_SHARE)

    def search(self, iterations: int | None, share: float) -> None:
        if not self._budget.expired():
            load(partial(registry.prepare, IMPROVER, self._instance), self._budget)
            self._stage(IMPROVER, lambda: self._run(IMPROVER, share, iterations))

    def _run(self, name: str, share: float, iterations: int | None = None) -> Routes:
        return run_heuristic(
            name,
            self._instance,
            self._budget,
            seed=self._seed,
            share=share,
            iterations=iterations,
            start=self.routes or self._latest or None,
        )

    def _stage(
        self, name: str, make: Callable[[], Routes | None], vehicle_types: list[int] | None = None
    ) -> None:
        began = self._budget.elapsed
        routes = make()
        checked = check(self._instance, routes or [], vehicle_types=vehicle_types)
        cost = None if routes is None else checked.cost
        self.stages.append(Stage(name, cost, checked.feasible, self._budget.elapsed - began))
        self._latest = checked.routes or self._latest
        if checked.feasible and cost is not None and (self.cost is None or cost < self.cost):
            self.routes, self.cost = checked.routes, cost

    def require_routes(self) -> Routes:
        if self.cost is None:
            self._require_feasible(self._latest, None, any_fleet=False)
        return self.routes

    def _require_feasible(
        self, routes: Routes, types: list[int] | None, *, any_fleet: bool
    ) -> None:
        problems = check(self._instance, routes, vehicle_types=types).problems
        if any_fleet:
            problems = [text for text in problems if not text.startswith(("too many", "too few"))]
        if listed := "; ".join(problems[:5]):
            raise WarmStartError(f"The start ({self.source}) is not feasible: {listed}.")


def _identify(instance: Instance, source: StartSource) -> tuple[str, Solution | None]:
    """The source's name, and its routes unless a heuristic has yet to make them."""
    if source is None or source is False:
        return "none", None
    if isinstance(source, str) and source in ("none", *registry.NAMES):
        return source, None
    if not isinstance(source, str | os.PathLike):
        return "routes", read_routes(instance, source)
    if isinstance(source, str) and not Path(source).suffix and not Path(source).exists():
        raise InputError(
            f"warm start {source!r} is unknown. Give a .sol file, or choose from auto, none, "
            f"{', '.join(registry.NAMES)}."
        )
    return os.fspath(source), read_routes(instance, source)
