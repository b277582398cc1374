"""The restricted master: one LP that gains and loses rows and columns.

No bound is ever read from it. It only proposes duals, which pricing turns into a bound.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress

import numpy as np

from heuristics.compilation import is_interpreting
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.bits import Flags
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.lp.dense import DenseEngine
from vrpmodel.prover.lp.engine import Engine
from vrpmodel.prover.master import flows, paths
from vrpmodel.prover.master.duals import Columns, Rows
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.master.rows import Row
from vrpmodel.prover.problem import TYPICAL_TOTAL, Problem
from vrpmodel.prover.side import Candidate

# Past either size a sparse solver is quicker than a dense one.
_MOST_DENSE_ROWS, _MOST_DENSE_ENTRIES = 1200, 20_000_000
_ZERO = 1e-7


class NumericalTroubleError(Exception):
    """The LP cannot be solved, or not accurately enough to go on."""


@dataclass(frozen=True)
class Snapshot:
    """What it takes to set a master up again, without the memory of a live LP."""

    rows: tuple[Row, ...]
    columns: Paths
    upper: Floats
    basis: object = None
    duals: Floats | None = None  # a guess at them

    @classmethod
    def of(cls, rows: Iterable[Row], routes: Paths, duals: Floats | None = None) -> "Snapshot":
        return cls(tuple(rows), routes, np.full(len(routes), np.inf), duals=duals)

    @property
    def nbytes(self) -> int:
        """An estimate that errs upwards: rows are shared with the parent and the sibling."""
        return self.columns.nbytes + 10 * len(self.columns) + sum(row.nbytes for row in self.rows)


class Master:
    """The LP's columns are an artificial one, the problem's variables, and then the paths.

    With the variables at rest, the artificial column meets every row, at a cost above the cutoff.
    """

    def __init__(self, problem: Problem, clock: WorkClock, snapshot: Snapshot) -> None:
        self._problem = problem
        self._clock = clock
        # A dearer one gives wild duals in an infeasible node, and labels swarm under those.
        just_too_dear = 1.03 * abs(problem.cutoff(clock.board)) + 1
        self._artificial_cost = min(4 * TYPICAL_TOTAL, just_too_dear)
        self._first_path = 1 + len(problem.variables)
        self._at_rest = np.array([min(max(0, v.lower), v.upper) for v in problem.variables])
        self.rows = Rows(problem, snapshot.rows)
        self.columns, self._upper = snapshot.columns, snapshot.upper
        self.value = 0.0
        self.needs_artificial = False
        self.values = self.variable_values = np.zeros(0)
        self.duals = np.zeros(0) if snapshot.duals is None else snapshot.duals
        self._idle = np.zeros(0, dtype=bool)  # the rows whose slack is basic
        self._pivots = 0  # in the last solve
        self._trimmed_at = np.inf  # the LP's value when columns were last dropped
        self._load(dense=self._suits_dense)
        self._engine.start_from(snapshot.basis)

    @property
    def _suits_dense(self) -> bool:
        side, rows = self._problem.side, len(self.rows)
        is_small = rows <= _MOST_DENSE_ROWS and rows * len(self.columns) <= _MOST_DENSE_ENTRIES
        return is_small and not (side.rows or side.variables or is_interpreting())

    def _load(self, *, dense: bool) -> None:
        if dense:
            self._engine: Engine = DenseEngine(self._clock)
        else:
            from vrpmodel.prover.lp.highs import HighsEngine

            self._engine = HighsEngine(self._clock, scales=bool(self._problem.side.rows))
        first = [(self._artificial_cost, 0, np.inf), *(v[:3] for v in self._problem.variables)]
        costs, lower, upper = np.array(first, dtype=float).T.copy()
        self._engine.add_columns(costs, lower, upper, np.zeros((len(first), 0)))
        self._engine.add_rows(self.rows.lower, self.rows.upper, self._on_first(self.rows))
        self._add_columns(self.rows.columns(self.columns), self._upper)

    def _on_first(self, rows: Rows) -> Floats:
        """The coefficients of the columns before the paths."""
        target = np.where(np.isfinite(rows.lower), rows.lower, np.nan_to_num(rows.upper, posinf=0))
        artificial = target - (rows.on_variables * self._at_rest[:, None]).sum(axis=0)
        return np.vstack([artificial, rows.on_variables])

    def _add_columns(self, new: Columns, upper: Floats) -> None:
        self._engine.add_columns(new.costs, np.zeros(len(new)), upper, new.coefficients)

    @property
    def columns_worth_keeping(self) -> int:
        """They steady the duals, and cost the dense engine little."""
        rows = len(self.rows)
        return 4 * rows + 1500 if isinstance(self._engine, DenseEngine) else 2 * rows + 300

    def improve_with(self, columns: Columns) -> bool:
        """Add columns and solve. False if the LP, within its tolerance, has no use for them."""
        # Trimming only after progress rules out dropping and adding the same columns for ever.
        keep = self.columns_worth_keeping
        if len(self.columns) > 1.7 * keep and self.value != self._trimmed_at:
            self._trimmed_at = self.value
            self.drop_dear_columns(keep)
        upper = np.full(len(columns), np.inf)
        self._add_columns(columns, upper)
        self.columns = paths.stack([self.columns, columns.paths])
        self._upper = np.concatenate([self._upper, upper])
        self.solve()
        return self._pivots > 0

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._add_to_lp(Rows(self._problem, rows))
        self.rows = Rows(self._problem, [*self.rows.all, *rows])
        self.duals = np.concatenate([self.duals, np.zeros(len(rows))])

    def _add_to_lp(self, new: Rows) -> None:
        matrix = np.vstack([self._on_first(new), new.coefficients(self.columns)])
        self._engine.add_rows(new.lower, new.upper, matrix)

    def drop_columns(self, dropped: Flags) -> None:
        self._engine.drop_columns(np.concatenate([np.zeros(self._first_path, bool), dropped]))
        self.columns, self._upper = self.columns[~dropped], self._upper[~dropped]
        self.values = self.values[~dropped]

    def drop_idle_cuts(self) -> None:
        """Drop the cuts whose slack is basic, which leaves the solution and the basis valid."""
        dropped = self._idle & np.array([row.is_cut for row in self.rows.all])
        if dropped.any():
            self._engine.drop_rows(dropped)
            self.rows = Rows(self._problem, compress(self.rows.all, ~dropped))
            self.duals, self._idle = self.duals[~dropped], self._idle[~dropped]

    def drop_dear_columns(self, keep: int) -> None:
        """Keep about this many columns, those of least reduced cost."""
        if len(self.columns) > keep:
            reduced = self.rows.prices(self.duals).reduced_costs(self.columns)
            self.drop_columns(reduced > max(np.partition(reduced, keep)[keep], 1e-3))

    def raise_artificial_cost(self) -> None:
        if self._artificial_cost > min(max(1e7 * TYPICAL_TOTAL, 8 * self._problem.ceiling), 1e18):
            raise NumericalTroubleError
        self._artificial_cost *= 8
        self._engine.set_cost(0, self._artificial_cost)

    def solve(self) -> None:
        is_dense = isinstance(self._engine, DenseEngine)
        solution = self._engine.solve() if self._suits_dense or not is_dense else None
        if solution is None and is_dense:
            self._load(dense=False)
            solution = self._engine.solve()
        if solution is None:
            raise NumericalTroubleError
        self.value, values, self.duals, self._idle, self._pivots = solution
        self.needs_artificial = bool(values[0] > _ZERO)
        self.variable_values, self.values = values[1 : self._first_path], values[self._first_path :]

    @contextmanager
    def probing(self, counts: Sequence[Row]) -> Iterator[Callable[[int, Row, int], float]]:
        """Estimates of the LP's value once one of these rows, which have no sides, is given some.

        An estimate takes the row's position, the row with its sides, and the most pivots.
        """
        engine, first = self._engine, len(self.rows)
        enough = min(self._problem.cutoff(self._clock.board), self._artificial_cost)
        self._add_to_lp(Rows(self._problem, counts))
        is_solved = engine.solve() is not None

        def estimate(at: int, row: Row, pivots: int) -> float:
            if not is_solved:
                return self.value
            return engine.probe(first + at, row.lower, row.upper, pivots, enough)

        yield estimate
        engine.drop_rows(np.arange(first + len(counts)) >= first)

    def snapshot(self, *extra: Row) -> Snapshot:
        """This LP with some more rows."""
        basis, duals = self._engine.basis(len(extra)), np.r_[self.duals, np.zeros(len(extra))]
        return Snapshot((*self.rows.all, *extra), self.columns, self._upper, basis, duals)

    def support(self) -> tuple[Paths, Floats]:
        """The columns in the solution, and their values."""
        used = self.values > _ZERO
        return self.columns[used], self.values[used]

    def flows(self) -> Floats:
        """[network, tail, head]. Where direction means nothing, half goes each way."""
        driven = paths.arc_flows(*self.support(), self._problem.cost.shape)
        return (driven + driven.transpose(0, 2, 1)) / 2 if self._problem.symmetric else driven

    def activities(self, rows: Sequence[Row]) -> Floats:
        """What the solution comes to in each of these rows."""
        listed, (columns, values) = Rows(self._problem, rows), self.support()
        matrix = np.vstack([listed.on_variables, listed.coefficients(columns)])
        return np.asarray((matrix * np.r_[self.variable_values, values][:, None]).sum(axis=0))

    def fractional_variables(self) -> list[int]:
        is_fractional = flows.fractionality(self.variable_values) > flows.WHOLE_WITHIN
        positions = np.flatnonzero(is_fractional).tolist()
        return [position for position in positions if self._problem.variables[position].is_integer]

    def candidate(self) -> Candidate | None:
        """The solution, if it is whole."""
        problem, driven = self._problem, self.flows()
        if self.needs_artificial or self.fractional_variables():
            return None
        if not flows.are_whole(problem, driven):
            return None
        values = [
            float(round(value) if variable.is_integer else value)
            for variable, value in zip(problem.side.variables, self.variable_values, strict=False)
        ]
        return Candidate(*flows.follow(problem, driven), values)
