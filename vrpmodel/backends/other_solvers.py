"""A session with any other solver, through Pyomo's own interface to it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition as Condition

from vrpmodel.backends import scaling
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.model_reading import scratch_block
from vrpmodel.backends.solver_answer import SOLVER_LOG, Outcome, Request, Solver
from vrpmodel.backends.solver_call import OUTPUT_TURN, Answer, call_solver, is_program
from vrpmodel.backends.solver_table import dialect_of, open_solver, quiet_pyomo, says
from vrpmodel.formulations.base import Model, Variable
from vrpmodel.formulations.machinery.sums import sum_of
from vrpmodel.problem.metrics import Floats

# A bound short of a proof is read from a log, which prints few digits.
_LOG_PRECISION = 1e-4
_FAILURES = (
    Condition.error, Condition.internalSolverError, Condition.invalidProblem,
    Condition.licensingProblems, Condition.solverFailure, Condition.unbounded,
)  # fmt: skip


class PyomoSession:
    """Writes the model out for each solve: a scaled copy of it, where it is linear."""

    def __init__(self, matrix: Matrix, solver: Solver) -> None:
        self._matrix = matrix
        self._solver = solver
        self._dialect = dialect_of(solver.name)
        self._units = (
            np.ones(len(matrix.variables)) if matrix.not_linear else scaling.column_units(matrix)
        )
        self._scale = scaling.ObjectiveScale(matrix, self._units)
        self._first_run = True

    def solve(self, request: Request) -> Outcome:
        deadline = time.monotonic() + request.time_limit
        self._scale.adapt(request.start)
        outcome = self._scale.refined(lambda each: self._run(each, deadline), request)
        if self._is_risky(outcome):
            outcome = self._confirmed(outcome, request, deadline)
        offered = self._first_run and request.start is not None
        self._first_run = False
        if offered and not outcome.took_start and outcome.termination != "failed":
            note = (
                f"{self._solver.name} did not confirm the start, so it only served as a fallback."
            )
            return replace(outcome, message=f"{note} {outcome.message}".strip())
        return outcome

    def _is_risky(self, outcome: Outcome) -> bool:
        if self._matrix.not_linear or outcome.bound == -math.inf:
            return False
        infeasible = outcome.termination == "infeasible"
        return infeasible or scaling.is_strained(self._matrix, self._units)

    def _confirmed(self, outcome: Outcome, request: Request, deadline: float) -> Outcome:
        """HiGHS's verdict in place of the solver's, in the time that is left."""
        start = request.start if outcome.values is None else self._matrix.rounded(outcome.values)
        request = replace(request, start=start, time_limit=max(0.0, deadline - time.monotonic()))
        second = HighsSession(self._matrix, self._solver).solve(request)
        note = f"{self._solver.name} can be wrong on such a model, so the bound is from HiGHS."
        return replace(
            second,
            values=outcome.values if second.values is None else second.values,
            took_start=outcome.took_start,
            message=second.message or note,
        )

    def _run(self, request: Request, deadline: float) -> Outcome:
        def stop() -> bool:
            return request.stop() or time.monotonic() >= deadline

        interface = open_solver(self._solver.name)
        prepared = self._as_it_is if self._matrix.not_linear else self._scaled_copy
        turn = nullcontext() if is_program(interface) else OUTPUT_TURN  # waiting uses up time
        with turn, quiet_pyomo(), prepared(request.start) as (model, variables):
            seconds = max(0.01, deadline - time.monotonic())
            if is_program(interface) and math.isfinite(seconds):
                seconds = max(1, math.floor(seconds))
            due = min(deadline, time.monotonic() + 0.9 * seconds)
            options = self._dialect.options(self._solver, seconds)
            answer = call_solver(
                interface, model, options, start=request.start is not None, stop=stop
            )
            values = self._values(variables) if answer.solved else None
            outcome = self._outcome(answer, values)
        SOLVER_LOG.debug(answer.log.rstrip())
        # Out of time and without a solution, CBC says infeasible, and CPLEX and Xpress say error.
        cut_short = request.stop() or time.monotonic() >= due
        if cut_short and outcome.termination in ("infeasible", "failed"):
            outcome = Outcome("stopped", outcome.values)
        took_start = answer.started and says(answer.log, self._dialect.took_start)
        return replace(outcome, took_start=took_start)

    @contextmanager
    def _scaled_copy(self, start: Floats | None) -> Iterator[tuple[Model, list[Variable]]]:
        """The numbers that HiGHS would get, as a model with the start in its variables."""
        units = self._units
        scaled = scaling.with_margins(scaling.scaled_system(self._matrix, units))
        model = pyo.ConcreteModel()  # unnamed, since Pyomo writes in the locale's encoding
        model.v = pyo.Var(range(len(units)))
        variables = list(model.v.values())
        for column, variable in enumerate(variables):
            variable.domain = pyo.Integers if scaled.integer[column] else pyo.Reals
            variable.setlb(float(scaled.lower[column]))
            variable.setub(float(scaled.upper[column]))
            if start is not None:
                variable.set_value(float(start[column] / units[column]), skip_validation=True)
        costs = zip(self._scale.costs.tolist(), variables, strict=True)
        model.zero = pyo.Var(bounds=(0, 0))  # some interfaces refuse a sum without variables
        objective = [cost * variable for cost, variable in costs if cost]
        model.objective = pyo.Objective(expr=sum_of(objective or [model.zero]))
        entries = zip(scaled.coefficients.tolist(), scaled.column_of.tolist(), strict=True)
        terms = [coefficient * variables[column] for coefficient, column in entries]
        model.rows = pyo.ConstraintList()
        spans = pairwise(scaled.row_starts.tolist())
        lowers, uppers = scaled.row_lower.tolist(), scaled.row_upper.tolist()
        for lower, upper, span in zip(lowers, uppers, spans, strict=True):
            total = sum_of(terms[slice(*span)] or [model.zero])
            if math.isfinite(lower) or math.isfinite(upper):
                model.rows.add(total == lower if lower == upper else (lower, total, upper))
        yield model, variables

    @contextmanager
    def _as_it_is(self, start: Floats | None) -> Iterator[tuple[Model, list[Variable]]]:
        """The model itself, with the start in its variables and the scaled objective active."""
        matrix = self._matrix
        before = matrix.current_values()
        # Some interfaces refuse a row without variables, even one that holds.
        empty = matrix.row_sums(np.abs(matrix.coefficients)) == 0
        idle = np.flatnonzero(empty & (matrix.row_lower <= 0) & (matrix.row_upper >= 0))
        hidden = [matrix.objective, *(matrix.rows[row] for row in idle)]
        with scratch_block(matrix.model) as block:
            terms = zip(self._scale.costs.tolist(), matrix.variables, strict=True)
            block.objective = pyo.Objective(
                expr=sum_of(cost * variable for cost, variable in terms if cost)
                if matrix.linear_objective
                else (matrix.sign * matrix.objective.expr - matrix.offset) * self._scale.factor
            )
            try:
                for part in hidden:
                    part.deactivate()
                matrix.assign(np.full(len(before), np.nan) if start is None else start)
                yield matrix.model, matrix.variables
            finally:
                for part in hidden:
                    part.activate()
                matrix.assign(before)

    def _outcome(self, answer: Answer, values: Floats | None) -> Outcome:
        name, condition = self._solver.name, answer.condition
        if condition in _FAILURES:
            return Outcome("failed", message=self._failure(answer))
        if not self._dialect.no_gap:
            values = None if condition == Condition.infeasible else values
            doubt = f"The gap at which {name} stops is not known, so its word is no proof."
            return Outcome("stopped", values, message=doubt)
        if condition == Condition.infeasibleOrUnbounded and not self._can_settle_unbounded:
            advice = "Give bounds to the objective's variables."
            return Outcome("failed", message=f"{name} says infeasible or unbounded. {advice}")
        if condition in (Condition.infeasible, Condition.infeasibleOrUnbounded) or (
            values is None and says(answer.log, self._dialect.infeasible_lp)
        ):
            return Outcome("infeasible", bound=math.inf)
        if values is None:
            return Outcome("stopped")
        reached = self._scaled_value(values)
        if condition == Condition.optimal:
            # It pruned by its own figure, which rounding its solution may have raised since.
            reached = float(np.fmin(reached, answer.objective))
            bound = reached - self._dialect.tolerance * (1 + abs(reached))
            return Outcome("optimal", values, self._scale.bound(bound))
        # Some interfaces fill in the incumbent's value where they know no bound.
        if not answer.bound < reached - _LOG_PRECISION * abs(reached):
            return Outcome("stopped", values)
        bound = answer.bound - _LOG_PRECISION * max(abs(answer.bound), 10)
        return Outcome("stopped", values, self._scale.bound(bound))

    @property
    def _can_settle_unbounded(self) -> bool:
        """HiGHS has the last word on a linear model. Any other needs a bounded objective."""
        matrix = self._matrix
        least = scaling.least_value(matrix.costs, matrix.lower, matrix.upper)
        return not matrix.not_linear or (matrix.linear_objective and math.isfinite(least))

    def _failure(self, answer: Answer) -> str:
        name, matrix = self._solver.name, self._matrix
        if says(answer.words + answer.log, self._dialect.too_large):
            return (
                f"The licence of {name} is too small for this model of {len(matrix.variables):,} "
                f"variables and {len(matrix.rows) + len(matrix.nonlinear_rows):,} constraints, so "
                "it gave no proof. Use a full licence, or HiGHS, the default, which has no limit."
            )
        return f"{name} failed: {answer.words.strip().rstrip('.')}."

    def _scaled_value(self, values: Floats) -> float:
        if self._matrix.linear_objective:
            return float(self._scale.costs @ (values / self._units))
        return (self._matrix.value(values) - self._matrix.offset) * self._scale.factor

    def _values(self, variables: list[Variable]) -> Floats | None:
        """The solver's solution, unless it is only that of a relaxation."""
        matrix = self._matrix
        values = np.nan_to_num(np.array([variable.value for variable in variables], float))
        values = (values * self._units).clip(matrix.lower, matrix.upper)
        whole = np.abs(values - values.round())[matrix.integer].max(initial=0) < 1e-4
        return values if whole else None
