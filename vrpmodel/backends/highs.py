"""A HiGHS session on a Pyomo model's matrix.

Pyomo's own interface cannot be stopped while it loads a model, and it captures the whole
process's output, so it is safe in one thread only. This one loads arrays and prints nothing.
"""

import logging
import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from vrpmodel.backends import scaling
from vrpmodel.backends.highs_run import Run
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.silent_highs import SilentHighs
from vrpmodel.backends.solver_answer import SOLVER_LOG, Outcome, Request, Solver, Termination
from vrpmodel.errors import SolverError, UnsupportedError
from vrpmodel.problem.metrics import Floats

_STOPPED = (Status.kTimeLimit, Status.kInterrupt)


class HighsSession:
    """Solves a matrix again and again. Rows that the matrix gains in between are picked up."""

    def __init__(self, matrix: Matrix, solver: Solver) -> None:
        if matrix.not_linear:
            raise UnsupportedError(
                f"{matrix.not_linear[0]} is not linear, and HiGHS solves only linear integer "
                "models. Make it linear, or choose a solver that can take it."
            )
        self._matrix = matrix
        self._solver = solver
        self._units = scaling.column_units(matrix)
        self._scale = scaling.ObjectiveScale(matrix, self._units)
        self._scaled = scaling.scaled_system(matrix, self._units)
        self._all = np.arange(len(matrix.variables), dtype=np.int32)
        self._highs: Any = None

    def solve(self, request: Request) -> Outcome:
        """Solve the integer model."""
        self._scale.adapt(request.start)
        return self._scale.refined(self._run, request)

    def relax(self, request: Request) -> Outcome:
        """Solve the LP relaxation."""
        self._scale.adapt(request.start)
        return self._run(replace(request, start=None), relaxed=True)

    def accepts(self, start: Floats) -> bool:
        """Whether HiGHS takes the start: given no time, it must hand that start back."""
        values = self.solve(Request(start=start, time_limit=0)).values
        return values is not None and bool((abs(values - start) <= 1e-2 * self._units).all())

    def _run(self, request: Request, *, relaxed: bool = False) -> Outcome:
        if not len(self._all):
            feasible = self._matrix.broken(np.empty(0)) is None
            solved = Outcome("optimal", np.empty(0), self._matrix.offset)
            return solved if feasible else Outcome("infeasible", bound=math.inf)
        relaxed = relaxed or not self._matrix.integer.any()
        cutoff = math.inf if relaxed else self._scale.cutoff(request.cutoff)
        highs = self._loaded()
        self._set(
            solve_relaxation=relaxed,
            objective_bound=cutoff,
            # The LP clock runs on from one solve to the next.
            time_limit=request.time_limit + (highs.getRunTime() if relaxed else 0.0),
            mip_heuristic_run_feasibility_jump=request.start is None,
        )
        if request.start is not None:
            highs.setSolution(len(self._all), self._all, request.start / self._units)
        in_our_units = replace(
            request,
            on_solution=lambda values: request.on_solution(values * self._units),
            on_bound=lambda bound: request.on_bound(self._scale.bound(min(bound, cutoff))),
        )
        run = Run(highs, in_our_units)
        if not run.wait():
            self._highs = None  # it is still winding down in its own thread
            values = None if run.values is None else run.values * self._units
            return Outcome("stopped", values, self._scale.bound(min(run.bound, cutoff)))
        return self._outcome(relaxed, cutoff)

    def _outcome(self, relaxed: bool, cutoff: float) -> Outcome:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            return Outcome("infeasible", bound=self._scale.bound(cutoff))
        values = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(self._highs.getSolution().col_value) * self._units
        if status != Status.kOptimal and status not in _STOPPED:
            words = self._highs.modelStatusToString(status).lower()
            return Outcome("failed", values, message=f"HiGHS ended with: {words}.")
        if relaxed:
            bound = self._dual_bound() if status == Status.kOptimal else -math.inf
        else:
            bound = min(info.mip_dual_bound, cutoff)
        termination: Termination = "optimal" if status == Status.kOptimal else "stopped"
        return Outcome(termination, values, self._scale.bound(bound))

    def _dual_bound(self) -> float:
        """The LP's bound from its duals alone, which holds however inexact they are."""
        lp = self._scaled
        duals = np.array(self._highs.getSolution().row_dual)
        duals[np.isinf(np.where(duals > 0, lp.row_lower, lp.row_upper))] = 0
        prices = lp.coefficients * duals[lp.row_of]
        reduced = self._scale.costs - np.bincount(lp.column_of, prices, len(self._all))
        unbounded = np.isinf(np.where(reduced > 0, lp.lower, lp.upper))
        reduced[unbounded & (np.abs(reduced) < 1e-9)] = 0
        rounding = 1e-15 * float(np.abs(prices).sum())
        by_rows = scaling.least_value(duals, lp.row_lower, lp.row_upper)
        return by_rows + scaling.least_value(reduced, lp.lower, lp.upper) - rounding

    def _loaded(self) -> Any:
        matrix = self._matrix
        if self._highs is None:
            self._highs = SilentHighs()
            # Presolve can lose the optimum of a model whose numbers differ by about a tolerance.
            presolve = self._solver.presolve and not scaling.is_strained(matrix, self._units)
            self._set(
                output_flag=SOLVER_LOG.isEnabledFor(logging.DEBUG),
                mip_rel_gap=0.0,
                mip_abs_gap=0.0,
                random_seed=self._solver.seed % (2**31 - 1),
                threads=self._solver.threads or 1,
                presolve="choose" if presolve else "off",
            )
            count = len(self._all)
            _require(self._highs.addVars(count, self._scaled.lower, self._scaled.upper))
            self._highs.changeColsIntegrality(count, self._all, matrix.integer.astype(np.uint8))
        _require(self._highs.changeColsCost(len(self._all), self._all, self._scale.costs))
        if len(self._scaled.row_lower) < len(matrix.rows):
            self._scaled = scaling.scaled_system(matrix, self._units)
        if self._highs.getNumRow() < len(matrix.rows):
            self._load_new_rows()
        return self._highs

    def _load_new_rows(self) -> None:
        rows, first = self._scaled, self._highs.getNumRow()
        starts = rows.row_starts[first:]
        status = self._highs.addRows(
            len(starts) - 1,
            rows.row_lower[first:],
            rows.row_upper[first:],
            starts[-1] - starts[0],
            (starts[:-1] - starts[0]).astype(np.int32),
            rows.column_of[starts[0] :].astype(np.int32),
            rows.coefficients[starts[0] :],
        )
        _require(status)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"the option {name}={value}")


def _require(status: Any, what: str = "the model's numbers") -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}.")
