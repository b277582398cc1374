"""A session with any other solver, through Pyomo's own interface to it."""

import math
import os
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import TerminationCondition as Condition

from vrpmodel.formulations.base import Model, Variable
from vrpmodel.formulations.data import sum_of
from vrpmodel.metrics import Floats
from vrpmodel.solving import scaling
from vrpmodel.solving.highs import HighsSession
from vrpmodel.solving.matrix import Matrix
from vrpmodel.solving.outcome import Outcome, Request, Solver
from vrpmodel.solving.scratch import scratch_block
from vrpmodel.solving.solver_table import dialect_of, open_solver, quiet_pyomo

_GRACE_SECONDS = 0.7
# A bound short of a proof is read from a log, which prints few digits.
_LOG_PRECISION = 1e-4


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

    def solve(self, request: Request) -> Outcome:
        deadline = time.monotonic() + request.time_limit
        self._scale.adapt(request.start)
        outcome = self._scale.refined(lambda each: self._run(each, deadline), request)
        return self._confirmed(outcome, request, deadline) if self._is_risky(outcome) else outcome

    def _is_risky(self, outcome: Outcome) -> bool:
        if not self._dialect.fragile or self._matrix.not_linear or outcome.bound == -math.inf:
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
        name = self._solver.name
        interface = open_solver(name)
        prepared = self._as_it_is if self._matrix.not_linear else self._scaled_copy
        if hasattr(interface, "_execute_command"):
            # Pyomo's own way to run a program cannot be stopped from here.
            interface._execute_command = partial(_run_program, interface, request, deadline)
        started = request.start is not None and _takes_starts(interface)
        with quiet_pyomo(), TempfileManager, prepared(request.start) as (model, variables):
            seconds = _whole_seconds(deadline - time.monotonic())
            interface.options.update(self._options(seconds))
            due = min(deadline, time.monotonic() + 0.9 * seconds)
            try:
                if name.endswith("_persistent") and hasattr(interface, "set_instance"):
                    interface.set_instance(model)
                extra = {"warmstart": True} if started else {}
                results = interface.solve(model, load_solutions=False, **extra)
                outcome = self._outcome(results, model, variables)
            except (ApplicationError, OSError, RuntimeError, ValueError) as error:
                if request.stop() or time.monotonic() >= deadline:
                    return Outcome("stopped")
                return Outcome("failed", message=f"{name} failed: {error}")
        log = getattr(interface, "_log", None) or ""
        if outcome.values is None and (words := self._dialect.infeasible_lp) and words in log:
            outcome = Outcome("infeasible", bound=math.inf)
        if outcome.termination == "infeasible" and (request.stop() or time.monotonic() >= due):
            return Outcome("stopped")  # CBC says the same of a first LP that was cut short
        phrase = self._dialect.took_start
        return replace(outcome, took_start=started and (not phrase or not log or phrase in log))

    def _options(self, seconds: float) -> dict[str, float | str]:
        options = dict(self._dialect.no_gap)
        if self._dialect.seconds and math.isfinite(seconds):
            options[self._dialect.seconds] = seconds
        if self._dialect.threads and (self._solver.threads or 1) > 1:
            options[self._dialect.threads] = self._solver.threads or 1
        return options

    @contextmanager
    def _scaled_copy(self, start: Floats | None) -> Iterator[tuple[Model, list[Variable]]]:
        """The numbers that HiGHS would get, as a model with the start in its variables."""
        matrix, units = self._matrix, self._units
        model = pyo.ConcreteModel(name=matrix.model.name)
        model.v = pyo.Var(range(len(units)))
        variables = list(model.v.values())
        for column, variable in enumerate(variables):
            variable.domain = pyo.Integers if matrix.integer[column] else pyo.Reals
            variable.setlb(float(matrix.lower[column] / units[column]))
            variable.setub(float(matrix.upper[column] / units[column]))
            if start is not None:
                variable.set_value(float(start[column] / units[column]), skip_validation=True)
        costs = zip(self._scale.costs.tolist(), variables, strict=True)
        model.objective = pyo.Objective(expr=sum_of(cost * v for cost, v in costs if cost))
        rows = scaling.with_margins(scaling.scaled_rows(matrix, units), matrix.built_rows)
        entries = zip(rows.coefficients.tolist(), rows.column_of.tolist(), strict=True)
        terms = [coefficient * variables[column] for coefficient, column in entries]
        model.rows = pyo.ConstraintList()
        spans = pairwise(rows.starts.tolist())
        for lower, upper, span in zip(rows.lower.tolist(), rows.upper.tolist(), spans, strict=True):
            total = sum_of(terms[slice(*span)])
            if math.isfinite(lower) or math.isfinite(upper):
                model.rows.add(total == lower if lower == upper else (lower, total, upper))
        yield model, variables

    @contextmanager
    def _as_it_is(self, start: Floats | None) -> Iterator[tuple[Model, list[Variable]]]:
        """The model itself, with the start in its variables and the scaled objective active."""
        matrix = self._matrix
        before = matrix.current_values()
        with scratch_block(matrix.model) as block:
            terms = zip(self._scale.costs.tolist(), matrix.variables, strict=True)
            block.objective = pyo.Objective(
                expr=sum_of(cost * variable for cost, variable in terms if cost)
                if matrix.linear_objective
                else (matrix.sign * matrix.objective.expr - matrix.offset) * self._scale.factor
            )
            try:
                matrix.objective.deactivate()
                matrix.assign(np.full(len(before), np.nan) if start is None else start)
                yield matrix.model, matrix.variables
            finally:
                matrix.objective.activate()
                matrix.assign(before)

    def _outcome(self, results: Any, model: Model, variables: list[Variable]) -> Outcome:
        name, condition = self._solver.name, results.solver.termination_condition
        if condition in (Condition.unbounded, Condition.error, Condition.solverFailure):
            return Outcome("failed", message=f"{name} ended with: {condition}.")
        values = self._values(results, model, variables)
        if not self._dialect.no_gap:
            doubt = f"The gap at which {name} stops is not known, so its word is no proof."
            return Outcome("stopped", values, message=doubt)
        if condition == Condition.infeasible:
            return Outcome("infeasible", bound=math.inf)
        if values is None:
            return Outcome("stopped")
        reached = self._scaled_value(values)
        if condition == Condition.optimal:
            # It pruned by its own figure, which rounding its solution may have raised since.
            stated = results.problem.upper_bound
            reached = min(reached, stated) if isinstance(stated, float) else reached
            bound = reached - self._dialect.tolerance * (1 + abs(reached))
            return Outcome("optimal", values, self._scale.bound(bound))
        claimed = results.problem.lower_bound
        # Some interfaces fill in the incumbent's value where they know no bound.
        if not isinstance(claimed, float) or claimed >= reached - _LOG_PRECISION * abs(reached):
            return Outcome("stopped", values)
        bound = claimed - _LOG_PRECISION * max(abs(claimed), 10)
        return Outcome("stopped", values, self._scale.bound(bound))

    def _scaled_value(self, values: Floats) -> float:
        if self._matrix.linear_objective:
            return float(self._scale.costs @ (values / self._units))
        return (self._matrix.value(values) - self._matrix.offset) * self._scale.factor

    def _values(self, results: Any, model: Model, variables: list[Variable]) -> Floats | None:
        """The solver's solution, unless it is none or only that of a relaxation."""
        matrix = self._matrix
        condition = results.solver.termination_condition
        if not len(results.solution) or condition == Condition.intermediateNonInteger:
            return None
        results.solver.status = pyo.SolverStatus.ok  # Pyomo refuses to load after a time limit
        model.solutions.load_from(results, default_variable_value=0)
        model.solutions.clear()
        values = np.nan_to_num(np.array([variable.value for variable in variables], float))
        values = (values * self._units).clip(matrix.lower, matrix.upper)
        whole = np.abs(values - values.round())[matrix.integer].max(initial=0) < 1e-4
        return values if whole and condition != Condition.infeasible else None


def _whole_seconds(seconds: float) -> float:
    return max(1, math.floor(seconds)) if math.isfinite(seconds) else seconds


def _takes_starts(interface: Any) -> bool:
    return bool(getattr(interface, "warm_start_capable", bool)())


def _run_program(interface: Any, request: Request, deadline: float, command: Any) -> list[Any]:
    """Run the solver's program. Once stopped, it gets a moment to write down its best."""
    began = time.monotonic()
    script = command.get("script")
    with subprocess.Popen(
        command.cmd,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=command.env,
        cwd=command.get("cwd"),
        text=True,
    ) as process:
        try:
            log = None
            while log is None and not request.stop() and time.monotonic() < deadline:
                with suppress(subprocess.TimeoutExpired):
                    log = process.communicate(script, timeout=0.05)[0]
                script = None
            if log is None and os.name == "posix":
                process.send_signal(signal.SIGINT)
            if log is None:
                log = process.communicate(timeout=_GRACE_SECONDS)[0]
        except subprocess.TimeoutExpired:
            raise ApplicationError("it did not stop in time") from None
        finally:
            process.kill()
    interface._last_solve_time = time.monotonic() - began
    return [process.returncode, log]
