"""The best routes and the best bound of a solve, and the one rule for calling them optimal."""

import logging
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.result import Progress, Result, Status
from vrpmodel.progress.budget import Budget

# Unless all costs are whole numbers, `optimal` means that no solution is better by this fraction.
OPTIMALITY_TOLERANCE = 1e-9
# An objective that rests on a solver's continuous values may be below a true bound by this share.
_REFUTING_SHARE = 2e-6
# A sum of decimals misses its multiple of the step by far less than this share of a step.
_STEP_NOISE = 1e-4

log = logging.getLogger(__name__)


class Scoreboard:
    """What a solve knows so far. Any thread may offer routes or raise the bound.

    Args:
        whole_objective: whether every solution's objective is a whole number, which lets a
            bound be rounded up. By default the instance says in what steps its costs come.
        offset: the objective's constant part, which no tolerance grows with.
        resolution: a difference in the objective that no tolerance may exceed. Where costs come
            in steps, it is at most half a step.
        listener: called with each change, from whichever thread made it.
    """

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        *,
        whole_objective: bool | None = None,
        offset: float = 0.0,
        resolution: float = math.inf,
        listener: Callable[[Progress], None] | None = None,
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.step = instance.cost_step if whole_objective is None else float(whole_objective)
        self.whole_objective = self.step == 1
        self.resolution = min(resolution, self.step / 2 or math.inf)
        self.routes: Routes = []
        self.vehicle_types: Sequence[int] | None = None
        self.cost = math.inf
        self.objective = math.inf
        self.bound = -math.inf
        self.history: list[Progress] = []
        self.notes: list[str] = []
        self._activity = "starting"
        self._offset = offset
        self._listener = listener
        self._lock = threading.RLock()

    def offer(
        self,
        routes: Routes,
        objective: float | None = None,
        vehicle_types: Sequence[int] | None = None,
    ) -> bool:
        """Keep routes that pass the tour check and beat the best so far; say whether they did."""
        checked = check(self.instance, routes, vehicle_types=vehicle_types)
        if not checked.feasible or checked.cost is None:
            return False
        value = checked.cost if objective is None else objective
        with self._lock:
            if not value < self.objective:
                return False
            share = OPTIMALITY_TOLERANCE if value == checked.cost else _REFUTING_SHARE
            if self.bound > value + self.margin(share, value):
                self._withdraw_bounds()
            self.routes, self.cost, self.objective = checked.routes, checked.cost, value
            self.vehicle_types = None if vehicle_types is None else checked.vehicle_types
            self._record()
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no solution is below `bound`; inf says that there is no solution.

        The caller has already subtracted its own numerical error. A search that only looked
        below a cutoff passes the smaller of its bound and that cutoff.
        """
        if self.whole_objective and math.isfinite(bound):
            bound = float(math.ceil(bound))
        elif self.step and math.isfinite(bound):
            bound = max(bound, math.ceil(bound / self.step - _STEP_NOISE) / round(1 / self.step))
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._record()

    def announce(self, activity: str) -> None:
        """Tell the listener what the solve is busy with."""
        with self._lock:
            if activity != self._activity:
                self._activity = activity
                self._record()

    def note(self, text: str) -> None:
        """Add a sentence to the result's notes, unless it is empty or there already."""
        if text and text not in self.notes:
            self.notes.append(text)

    def margin(self, share: float, objective: float) -> float:
        """This share of an objective's value, without what an offset adds to it."""
        return min(share * min(abs(objective), abs(objective - self._offset)), self.resolution)

    @property
    def has_solution(self) -> bool:
        """With optional customers, a solution may have no routes at all."""
        return self.objective < math.inf

    @property
    def cutoff(self) -> float:
        """Only a solution at or below this counts as better, so a bound above it is a proof."""
        if math.isinf(self.objective):
            return math.inf
        if self.whole_objective:
            return round(self.objective) - 1.0  # a sum of fractions may miss its whole number
        if self.step:
            return self.objective - self.step * (1 - _STEP_NOISE)
        return self.objective - self.margin(OPTIMALITY_TOLERANCE, self.objective)

    @property
    def status(self) -> Status:
        if not self.has_solution:
            return "infeasible" if self.bound == math.inf else "unknown"
        return "optimal" if self.bound > self.cutoff or self.bound >= self.objective else "feasible"

    @property
    def lower_bound(self) -> float | None:
        """The bound to report: the objective itself once that is proven."""
        if self.status == "optimal":
            return self.objective
        return self.bound if math.isfinite(self.bound) else None

    @property
    def settled(self) -> bool:
        """Whether there is a proof, of the optimum or that there is none."""
        return self.status in ("optimal", "infeasible")

    def finished(self) -> bool:
        """Whether there is a proof, or no time left to find one."""
        return self.settled or self.budget.expired()

    def result(self, proved_by: str | None, problems: Sequence[str] = (), **fields: Any) -> Result:
        """The board as it stands. `proved_by` names the method, and counts if there is a proof."""
        if self.status == "infeasible" and not problems:
            problems = ["no routes satisfy all the rules together"]
        if self.status == "optimal" and (gap := self.objective - self.bound) >= 1:
            self.note(f"The costs are not whole numbers, so the proof has a margin of {gap:.3g}.")
        return Result(
            instance=self.instance,
            status=self.status,
            routes=self.routes,
            cost=self.cost if self.has_solution else None,
            objective=self.objective if self.has_solution else None,
            lower_bound=self.lower_bound,
            proved_by=proved_by if self.settled else None,
            seconds=self.budget.elapsed,
            problems=list(problems),
            notes=self.notes,
            interrupted=self.budget.interrupted,
            history=self.history,
            named_vehicles=None if self.vehicle_types is None else list(self.vehicle_types),
            **fields,
        )

    def _withdraw_bounds(self) -> None:
        self.bound = -math.inf
        self.history = [replace(step, lower_bound=None) for step in self.history]
        self.notes.append("Later routes contradicted a solver's bound, so it was withdrawn.")

    def _record(self) -> None:
        best = self.objective if self.has_solution else None
        self.history.append(Progress(self.budget.elapsed, self._activity, best, self.lower_bound))
        log.info("%.2f s, %s: best %s, bound %s", *vars(self.history[-1]).values())
        if self._listener is not None:
            self._listener(self.history[-1])
