"""HiGHS as the master's engine: for large LPs, users' rows, and whatever the dense one fails on."""

import highspy
import numpy as np

from vrpmodel.backends.silent_highs import SilentHighs
from vrpmodel.prover.bits import Flags, Floats, Int32s
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.lp.engine import LpSolution

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_PIVOTS_BETWEEN_STOP_CHECKS, _MOST_ROUNDS = 500, 1000
_Status = highspy.HighsModelStatus


class HighsEngine:
    def __init__(self, clock: WorkClock, *, scales: bool) -> None:
        self._clock = clock
        self._highs = SilentHighs()
        self._set(output_flag=False, presolve="off", threads=1)
        if not scales:
            self._set(simplex_scale_strategy=0)
        self._simplex = _DUAL_SIMPLEX
        self._is_warm = False

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._highs.addCols(len(costs), costs, lower, upper, *_sparse(matrix))
        self._simplex = _PRIMAL_SIMPLEX if self._is_warm else _DUAL_SIMPLEX

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._highs.addRows(len(lower), lower, upper, *_sparse(matrix.T))
        self._simplex = _DUAL_SIMPLEX

    def drop_columns(self, dropped: Flags) -> None:
        self._highs.deleteCols(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))

    def drop_rows(self, dropped: Flags) -> None:
        self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))

    def set_cost(self, column: int, cost: float) -> None:
        self._highs.changeColCost(column, cost)

    def solve(self) -> LpSolution | None:
        highs, self._is_warm = self._highs, True
        pivots = self._run(self._simplex, _MOST_ROUNDS, _PIVOTS_BETWEEN_STOP_CHECKS)
        if highs.getModelStatus() != _Status.kOptimal:
            highs.clearSolver()
            pivots = self._run(_DUAL_SIMPLEX, _MOST_ROUNDS, _PIVOTS_BETWEEN_STOP_CHECKS)
        if highs.getModelStatus() != _Status.kOptimal:
            return None
        solution, (_, basic) = highs.getSolution(), highs.getBasicVariables()
        idle = np.zeros(highs.getNumRow(), dtype=bool)
        idle[-1 - basic[basic < 0]] = True
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return LpSolution(highs.getObjectiveValue(), values, duals, idle, pivots)

    def probe(self, row: int, lower: float, upper: float, pivots: int, enough: float) -> float:
        highs, basis = self._highs, self._highs.getBasis()
        highs.changeRowBounds(row, lower, upper)
        self._run(_DUAL_SIMPLEX, 1, pivots)
        is_infeasible = highs.getModelStatus() == _Status.kInfeasible
        value = enough if is_infeasible else min(float(highs.getObjectiveValue()), enough)
        highs.changeRowBounds(row, -np.inf, np.inf)
        highs.setBasis(basis)
        return value

    def basis(self, more_rows: int) -> object:
        basis = self._highs.getBasis()
        basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * more_rows
        return basis

    def start_from(self, basis: object) -> None:
        if isinstance(basis, highspy.HighsBasis) and basis.valid:
            self._highs.setBasis(basis)

    def _run(self, simplex: int, rounds: int, pivots_a_round: int) -> int:
        self._set(simplex_strategy=simplex, simplex_iteration_limit=pivots_a_round)
        pivots = 0
        for _ in range(rounds):
            self._highs.run()
            done = max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
            pivots += done
            self._clock.spend(3e-4 + (done + 15) * (1e-5 + 8e-10 * self._highs.getNumNz()))
            if self._highs.getModelStatus() != _Status.kIterationLimit:
                break
        return pivots

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _sparse(matrix: Floats) -> tuple[int, Int32s, Int32s, Floats]:
    """A dense matrix as HiGHS takes it: entries, where each line starts, indices and values."""
    lines, indices = np.nonzero(matrix != 0)
    starts = np.searchsorted(lines, np.arange(len(matrix))).astype(np.int32)
    return len(indices), starts, indices.astype(np.int32), matrix[lines, indices].astype(float)
