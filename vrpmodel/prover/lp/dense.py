"""The master's engine for a few hundred rows of small whole coefficients.

Such an LP is solved thousands of times, a few pivots each, and its basis has a dense inverse.
Keeping that inverse whole is several times quicker there than a general solver's sparse factors.
"""

import numpy as np
from numpy.typing import NDArray

from vrpmodel.prover.bits import Flags, Floats, Indices
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.lp.basis import (
    AT_LOWER,
    BASIC,
    Scratch,
    Tableau,
    allocate_work,
    invert,
    settle_duals,
    settle_values,
)
from vrpmodel.prover.lp.engine import LpSolution
from vrpmodel.prover.lp.pivoting import DUAL_TOLERANCE, PRIMAL_TOLERANCE, dual, primal

_PIVOTS_A_ROUND, _MOST_ROUNDS = 500, 60
# Pivoting sees only the columns of least reduced cost: this many for each row, and more each round.
_PRIMAL_WIDTH, _DUAL_WIDTH, _PROBE_WIDTH, _WIDENING = 1.2, 2.5, 3, 1.3
_PIVOTS_AN_INVERSE = 1000  # rounding errors build up in it


class DenseEngine:
    """Every column needs a finite lower bound."""

    def __init__(self, clock: WorkClock) -> None:
        self._clock = clock
        self._matrix = np.zeros((0, 0), dtype=np.int16)
        self._numbers = np.zeros((6, 0))  # a tableau's floats for each variable, as in `_tableau`
        self._side = np.zeros(0, dtype=np.int8)
        self._basic = np.zeros(0, dtype=np.int32)
        self._inverse: Floats | None = None  # until the basis is inverted again
        self._age = 0  # of the inverse, in pivots
        self._probed: Tableau | None = None

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._matrix = np.hstack([self._matrix, matrix.T.astype(np.int16, order="C")])
        self._insert(len(self._side), costs, lower, upper, AT_LOWER)

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._insert(len(self._matrix), np.zeros(len(lower)), lower, upper, BASIC)
        self._matrix = np.vstack([self._matrix, matrix.T.astype(np.int16, order="C")])
        self._inverse = None

    def _insert(self, at: int, costs: Floats, lower: Floats, upper: Floats, side: int) -> None:
        zeros, old = np.zeros(len(costs)), self._numbers
        new = np.array([costs, lower, upper, zeros, zeros, zeros + np.nan])
        self._numbers = np.concatenate([old[:, :at], new, old[:, at:]], axis=1)
        sides = np.full(len(costs), side, dtype=np.int8)
        self._side = np.concatenate([self._side[:at], sides, self._side[at:]])

    def drop_columns(self, dropped: Flags) -> None:
        kept = np.concatenate([np.ones(len(self._matrix), dtype=bool), ~dropped])
        if self._inverse is not None and kept[self._basic].all():
            self._basic = (kept.cumsum(dtype=np.int32) - 1)[self._basic]
        else:
            self._inverse = None
        self._keep(kept, self._matrix.compress(~dropped, axis=1))

    def drop_rows(self, dropped: Flags) -> None:
        kept = np.concatenate([~dropped, np.ones(self._matrix.shape[1], dtype=bool)])
        self._inverse = None if dropped.any() else self._inverse
        self._keep(kept, self._matrix[~dropped])

    def _keep(self, variables: Flags, matrix: NDArray[np.int16]) -> None:
        self._matrix, self._side = matrix, self._side[variables]
        self._numbers = self._numbers.compress(variables, axis=1)

    def set_cost(self, column: int, cost: float) -> None:
        self._numbers[0, len(self._matrix) + column] = cost

    def solve(self) -> LpSolution | None:
        rows, pivots = len(self._matrix), 0
        work, self._probed = allocate_work(rows, len(self._side)), None
        for rounds in range(_MOST_ROUNDS):
            is_fresh = self._inverse is None or self._age > _PIVOTS_AN_INVERSE
            if is_fresh:
                self._basic, self._inverse = np.zeros(rows, np.int32), np.empty((rows, rows))
                self._age, self._numbers[-1] = 0, np.nan
                invert(self._tableau(), work)
                self._clock.spend(2e-11 * rows**3)
            lp = self._tableau()
            is_accurate = settle_values(lp, work) and settle_duals(lp, work)
            self._spend(lp, pivots=4)
            fits = np.maximum(lp.lower - lp.value, lp.value - lp.upper).max() <= PRIMAL_TOLERANCE
            if is_accurate and fits and (work.move * lp.reduced).min() >= -DUAL_TOLERANCE:
                values, duals = lp.value[rows:].copy(), lp.reduced[:rows].copy()
                return LpSolution(_objective(lp), values, duals, lp.side[:rows] == BASIC, pivots)
            if is_fresh and not is_accurate:
                return None
            done = self._pivot(lp, _WIDENING**rounds, fits=fits) if is_accurate else -1
            self._age += done if done >= 0 else _PIVOTS_AN_INVERSE + 1
            pivots += max(done, 0)
        return None

    def _pivot(self, lp: Tableau, widening: float, *, fits: bool) -> int:
        """One run of a simplex method on the promising columns. Its pivots, or -1 if it failed."""
        rows = len(lp.matrix)
        width = int(rows * widening * (_PRIMAL_WIDTH if fits else _DUAL_WIDTH))
        is_cold = (lp.side[:rows] == BASIC).all()  # so reduced costs say nothing yet
        kept, part = _promising(lp, len(lp.side) if is_cold else width)
        work = _work_for(part)
        if fits:
            pivots = primal(part, work, _PIVOTS_A_ROUND)
        else:
            pivots, rise = dual(part, work, _PIVOTS_A_ROUND, np.inf)
            pivots = pivots if rise < np.inf else -1
        lp.edge[:], lp.basic[:] = np.nan, kept[part.basic]
        lp.side[kept], lp.value[kept] = part.side, part.value
        lp.reduced[kept], lp.edge[kept] = part.reduced, part.edge
        self._spend(part, pivots * (1 + fits))
        return pivots

    def probe(self, row: int, lower: float, upper: float, pivots: int, enough: float) -> float:
        if self._probed is None:
            _, self._probed = _promising(self._tableau(), _PROBE_WIDTH * len(self._matrix))
        lp = Tableau._make([self._probed.matrix, *(part.copy() for part in self._probed[1:])])
        lp.lower[row], lp.upper[row], value = lower, upper, _objective(lp)
        done, rise = dual(lp, _work_for(lp), pivots, enough - value)
        self._spend(lp, done + 2)
        return min(value + rise, enough)

    def basis(self, more_rows: int) -> object:
        return np.insert(self._side, len(self._matrix), [BASIC] * more_rows)

    def start_from(self, basis: object) -> None:
        if isinstance(basis, np.ndarray):
            self._side, self._inverse = basis.copy(), None

    def _tableau(self) -> Tableau:
        assert self._inverse is not None
        cost, lower, upper, value, reduced, edge = self._numbers
        arrays = cost, lower, upper, self._side, value, reduced, edge, self._basic, self._inverse
        return Tableau(self._matrix, *arrays)

    def _spend(self, lp: Tableau, pivots: int) -> None:
        rows, columns = lp.matrix.shape
        self._clock.spend(3e-5 + pivots * (1e-6 + 4e-11 * rows * (columns + 2 * rows)))


def _objective(lp: Tableau) -> float:
    return float((lp.cost * lp.value).sum())


def _work_for(lp: Tableau) -> Scratch:
    work = allocate_work(len(lp.matrix), len(lp.side))
    np.multiply(lp.side, lp.lower < lp.upper, out=work.move)
    return work


def _promising(lp: Tableau, width: int) -> tuple[Indices, Tableau]:
    """The first column, those in use, and `width` others of least reduced cost.

    It gives their variables' numbers, and an LP of them that shares the inverse.
    """
    rows = len(lp.matrix)
    merit = np.where(lp.side == AT_LOWER, lp.reduced, -np.inf)
    merit[: rows + 1] = -np.inf
    last = min(rows + int((lp.side[rows:] != AT_LOWER).sum()) + width, len(merit) - 1)
    kept = np.flatnonzero(merit <= np.partition(merit, last)[last])
    matrix, positions = lp.matrix.take(kept[rows:] - rows, axis=1), np.searchsorted(kept, lp.basic)
    by_variable = (array[kept] for array in lp[1:-2])
    return kept, Tableau._make([matrix, *by_variable, positions.astype(np.int32), lp.inverse])
