"""One model on one instance. A fault is only claimed on evidence that no tolerance explains."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyomo.environ as pyo

from heuristics.stopping import Stop
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.solver_answer import Request, Solver
from vrpmodel.errors import Stopped
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.problem.checking.tours import Check, check, check_arcs
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.cut_loop.added_rows import Cuts
from vrpmodel.solving.dispatch import solve
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.starts.completion import Completion, exact_values
from vrpmodel.verification.audit.model_maker import Trouble
from vrpmodel.verification.audit.other_costs import OTHER_COSTS, replaced_costs

Fault = Literal["admits", "excludes", "cost"]

OWN_COSTS = "own costs"
EVERY_TEST = (OWN_COSTS, *OTHER_COSTS)

_SLACK = 1e-4  # costs and times that differ by less count as equal
_LARGEST_COEFFICIENT = 1e9
_TOLERANCES = (
    "The solver's tolerances decide this model's answer. A big-M that is far too large does that: "
    "make it as small as the data allow."
)


@dataclass(frozen=True)
class Finding:
    """A fault, and the test that showed it.

    Attributes:
        checked: The routes that the model admits, excludes or misprices.
        objective: The model's value for them, or its optimum where it excludes them.
    """

    fault: Fault
    test: str
    checked: Check
    objective: float | None
    trial: "Trial" = field(repr=False)


class Trial:
    """Solves a model and compares it with the instance's optimum. May raise Trouble or Stopped."""

    def __init__(self, model: Model, instance: Instance, optimum: float, stop: Stop) -> None:
        self.instance = instance
        self._optimum = optimum
        self._stop = stop
        self._formulation = Origin.of(model).formulation
        try:
            self._matrix = Matrix(model, stop)
        except (ValueError, TypeError, ArithmeticError) as error:  # as from a Param with no value
            raise Trouble(f"The model cannot be read: {error}") from None
        if not np.array_equal(self._formulation.instance.distances, instance.distances):
            raise Trouble("The model is not of the instance that the function was given.")
        if self._matrix.not_linear:
            raise Trouble(f"{self._matrix.not_linear[0]} is not linear, so HiGHS cannot solve it.")
        self._arcs = ModelArcs(self._formulation, self._matrix)
        self._cuts = Cuts(pyo.ConcreteModel(), self._arcs)

    def first_fault(self, tests: Iterable[str]) -> Finding | None:
        for test in tests:
            found = self._under_own_costs() if test == OWN_COSTS else self._under_other_costs(test)
            if found is not None:
                if np.abs(self._matrix.coefficients).max(initial=0) > _LARGEST_COEFFICIENT:
                    raise Trouble(_TOLERANCES)
                return found
        return None

    @property
    def sign(self) -> int:
        """-1 where the model maximises."""
        return self._matrix.sign

    def completion(self, checked: Check, stop: Stop) -> Completion:
        routes, kinds = checked.routes, checked.vehicle_types
        return Completion(self._arcs, routes, kinds, stop)

    def _under_own_costs(self) -> Finding | None:
        values = self._solution()
        if values is None:
            return self._missing_optimum(None)
        checked, objective = self._checked(values), self._matrix.value(values)
        if not checked.feasible:
            return self._admitted(OWN_COSTS, values, checked)
        if not self._is_cost(objective, checked):
            return Finding("cost", OWN_COSTS, checked, objective, self)
        assert checked.cost is not None
        return self._missing_optimum(objective) if checked.cost > self._optimum + _SLACK else None

    def _under_other_costs(self, test: str) -> Finding | None:
        matrix, own = self._matrix, self._matrix.costs
        matrix.costs = replaced_costs(self._formulation, matrix, OTHER_COSTS[test])
        try:
            values = self._solution()
        finally:
            matrix.costs = own
        if values is None or (checked := self._checked(values)).feasible:
            return None
        return self._admitted(test, values, checked)

    def _checked(self, values: Floats) -> Check:
        """The function may have made its model for a copy of the instance with other rules."""
        checked = self._arcs.check(values)
        same = self._formulation.instance is self.instance
        return checked if same or not checked.arcs else check_arcs(self.instance, checked.arcs)

    def _solution(self) -> Floats | None:
        """An optimum that satisfies every row exactly, or None if the model is infeasible."""
        while True:
            outcome = HighsSession(self._matrix, Solver()).solve(Request(self._stop))
            if outcome.termination == "stopped":
                raise Stopped
            if outcome.termination == "failed":
                raise Trouble(f"The model has no optimum. {outcome.message}")
            if outcome.values is None:
                return None
            values = exact_values(self._matrix, outcome.values, self._stop)
            if self._stop():
                raise Stopped
            if values is None:
                raise Trouble(_TOLERANCES)
            # A built model that leaves rules to cuts is judged with them, as it is solved.
            if not (self._formulation.lazy and self._cuts.forbid(self._arcs.check(values))):
                return values

    def _admitted(self, test: str, values: Floats, checked: Check) -> Finding:
        # Loads are whole numbers, but a route can be late or long by next to nothing.
        instance = self.instance
        windows, limit = instance.time_windows, instance.max_distance
        lenient = instance.replace(
            time_windows=None if windows is None else windows + np.array([0, _SLACK]),
            max_distance=limit and limit + _SLACK,
            fleet=[
                replace(
                    kind,
                    max_range=kind.max_range and kind.max_range + _SLACK,
                    hours=kind.hours and (kind.hours[0], kind.hours[1] + _SLACK),
                )
                for kind in instance.fleet
            ],
        )
        exactly = check(instance, checked.routes).problems
        if exactly == checked.problems and check(lenient, checked.routes).feasible:
            raise Trouble(_TOLERANCES)
        return Finding("admits", test, checked, self._matrix.value(values), self)

    def _missing_optimum(self, objective: float | None) -> Finding:
        """The model did not reach the optimum. Its answer to the optimal routes says why."""
        best = solve(self.instance, time_limit=None)
        if best.interrupted:
            raise Stopped
        values = self.completion(best.checked, self._stop).values()
        if values is None:
            return Finding("excludes", OWN_COSTS, best.checked, objective, self)
        if self._is_cost(self._matrix.value(values), best.checked):
            raise Trouble(_TOLERANCES)
        return Finding("cost", OWN_COSTS, best.checked, self._matrix.value(values), self)

    def _is_cost(self, objective: float, checked: Check) -> bool:
        """A model may also count the prizes that it wins, in place of those that it loses."""
        prizes = self.instance.prizes
        won = 0.0 if prizes is None else prizes[prizes < math.inf].sum()
        assert checked.cost is not None
        return bool(min(abs(objective + each - checked.cost) for each in (0, won)) <= _SLACK)
