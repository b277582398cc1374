"""A list of rows as arrays, and the prices that their duals put on arcs and on subset-row cuts.

For any duals of the right sign, a solution costs at least

    Σ dual × right-hand side + Σ the least that each variable's reduced cost can come to

plus the reduced costs of its routes. Every bound of the prover has this form.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vrpmodel.problem.metrics import Floats
from vrpmodel.prover import cut_states
from vrpmodel.prover.bits import Flags, Int32s, Words, pack
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.paths import Counts, Paths
from vrpmodel.prover.master.rows import ArcRow, Row, SubsetRow, TouchRow, state_words
from vrpmodel.prover.problem import Problem
from vrpmodel.prover.side import LinearRow

# The floating-point error of a reduced cost, as a fraction of the sum of all dual terms.
RELATIVE_ERROR = 1e-13
# A variable without a bound has no reduced cost if its terms cancel to within this share.
_CANCELLED = 1e-12
_NO_DUAL = 1e-11


class Penalties(NamedTuple):
    """The subset-row cuts that have a penalty, dearest first, in at least one word."""

    weight: Words  # [node]: what a visit adds to the states
    keep: Words  # [tail, head]: both bits of each cut that has the arc in its memory
    thirds: Words  # see `cut_states`
    penalty: Floats  # [bit]: what a whole costs


@dataclass(frozen=True)
class Prices:
    """A solution costs at least `constant` plus the reduced costs of its columns."""

    rows: "Rows"
    duals: Floats
    constant: float
    error: float  # bounds the floating-point error in `constant`, and in one reduced cost
    arc_cost: Floats  # [network, tail, head]

    @cached_property
    def penalties(self) -> Penalties:
        return self.rows.penalties(self.duals)

    def reduced_costs(self, columns: Paths, skip_above: float = math.inf) -> Floats:
        """Exact up to `skip_above`; a larger one may come out too low, yet above that."""
        totals = np.zeros(len(columns))
        paths.add_arc_costs(columns, self.arc_cost, totals)
        if self.rows.touch_rows:
            paths.add_touch_costs(columns, *self.rows.touch_costs(self.duals), totals)
        if self.rows.subset_rows:
            paths.add_penalties(columns, *self.penalties, skip_above, totals)
        return totals


@dataclass(frozen=True)
class Columns:
    """Paths as an LP takes them."""

    paths: Paths
    costs: Floats
    coefficients: Floats  # [column, row]

    def __len__(self) -> int:
        return len(self.paths)

    def only(self, kept: Flags) -> "Columns":
        return Columns(self.paths[kept], self.costs[kept], self.coefficients[kept])

    def reduced_costs(self, duals: Floats) -> Floats:
        """Roughly: for choosing among the columns, never for a bound."""
        return np.asarray(self.costs - np.einsum("cr,r->c", self.coefficients, duals))


class Rows:
    """A fixed list of rows, with the arrays that kernels need."""

    def __init__(self, problem: Problem, rows: Iterable[Row]) -> None:
        self.problem = problem
        self.all = tuple(rows)
        self.arc_rows = [row for row in self.all if isinstance(row, ArcRow)]
        self.subset_rows = [row for row in self.all if isinstance(row, SubsetRow)]
        self.touch_rows = [row for row in self.all if isinstance(row, TouchRow)]
        self.linear_rows = [row for row in self.all if isinstance(row, LinearRow)]
        self._is_arc, self._is_subset, self._is_touch, self._is_linear = (
            np.array([isinstance(row, kind) for row in self.all], dtype=bool)
            for kind in (ArcRow, SubsetRow, TouchRow, LinearRow)
        )
        self.lower = np.array([row.lower for row in self.all], dtype=float)
        self.upper = np.array([row.upper for row in self.all], dtype=float)

    def __len__(self) -> int:
        return len(self.all)

    @cached_property
    def on_variables(self) -> Floats:
        """[variable, row]"""
        matrix = np.zeros((len(self.problem.variables), len(self)))
        for position, row in enumerate(self.all):
            for variable, coefficient in row.variables.items():
                matrix[variable, position] = coefficient
        return matrix

    @cached_property
    def _tails(self) -> Counts:
        return self._by_node([row.tails for row in self.arc_rows])

    @cached_property
    def _heads(self) -> Counts:
        return self._by_node([row.heads for row in self.arc_rows])

    def _by_node(self, sets: Sequence[Flags]) -> Counts:
        return np.array(sets, dtype=np.int16).reshape(-1, self.problem.size).T.copy()

    def penalties(self, duals: Floats) -> Penalties:
        penalty = -duals[self._is_subset]
        order = np.argsort(-penalty, kind="stable")[: np.count_nonzero(penalty > 0)]
        words = state_words([self.subset_rows[at] for at in order], self.problem.size)
        return Penalties(*words, penalty[order].repeat(cut_states.BITS))

    @cached_property
    def _state_words(self) -> tuple[Words, Words, Words]:
        return state_words(self.subset_rows, self.problem.size)

    @cached_property
    def _touched(self) -> Flags:
        """[node, touch row]"""
        return np.array([row.members for row in self.touch_rows]).T.copy()

    def touch_costs(self, duals: Floats) -> tuple[Words, Floats]:
        """Each node's touch rows that have a dual, and what a route pays for each."""
        own = duals[self._is_touch]
        return pack(self._touched[:, own != 0]), -own[own != 0]

    @cached_property
    def _entries(self) -> tuple[Int32s, Int32s, Floats]:
        """The flat arc, the linear row and the coefficient of each entry, in order of arcs."""
        arcs, weights = zip(*(row.entries for row in self.linear_rows), strict=True)
        flat = np.ravel_multi_index(tuple(np.concatenate(arcs).T), self.problem.cost.shape)
        rows = np.repeat(np.arange(len(arcs), dtype=np.int32), list(map(len, arcs)))
        order = np.argsort(flat, kind="stable")
        return flat[order].astype(np.int32), rows[order], np.concatenate(weights)[order]

    @cached_property
    def _starts(self) -> Int32s:
        ends = np.bincount(self._entries[0] + 1, minlength=self.problem.cost.size + 1)
        return ends.cumsum(dtype=np.int32)

    @cached_property
    def _spread(self) -> Floats:
        """For each row, the most that the sizes of one route's terms in it add up to."""
        spread = np.ones(len(self))
        spread[self._is_linear] = [
            min(len(row.arcs), self.problem.size) for row in self.linear_rows
        ]
        return spread

    def coefficients(self, columns: Paths) -> Floats:
        """[column, row]"""
        matrix = np.empty((len(columns), len(self)))
        if not len(columns):
            return matrix
        arcs = np.zeros((len(columns), len(self.arc_rows)), dtype=np.int16)
        paths.count_arcs(columns, self._tails, self._heads, arcs)
        matrix[:, self._is_arc] = arcs
        if self.subset_rows:
            wholes = np.zeros((len(columns), len(self.subset_rows)), dtype=np.int16)
            paths.count_wholes(columns, *self._state_words, wholes)
            matrix[:, self._is_subset] = wholes
        if self.touch_rows:
            matrix[:, self._is_touch] = self._touched[paths.walks(columns)].any(axis=1)
        if self.linear_rows:
            sums = np.zeros((len(columns), len(self.linear_rows)))
            paths.weigh_arcs(columns, self.problem.size, self._starts, *self._entries[1:], sums)
            matrix[:, self._is_linear] = sums
        return matrix

    def columns(self, found: Paths) -> Columns:
        costs = np.zeros(len(found))
        paths.add_arc_costs(found, self.problem.cost, costs)
        return Columns(found, costs, self.coefficients(found))

    def prices(self, duals: Floats) -> Prices:
        """Valid for any duals at all: one of the wrong sign is taken as zero."""
        problem = self.problem
        sides = np.where(duals > 0, self.lower, self.upper)
        counted = np.isfinite(sides) & (np.abs(duals) > _NO_DUAL)
        duals, sides = np.where(counted, duals, 0.0), np.where(counted, sides, 0.0)
        shared = np.zeros((problem.size, problem.size))
        paths.subtract_duals(self._tails, self._heads, duals[self._is_arc], shared)
        arc_cost = problem.cost + shared
        if self.linear_rows:
            arcs, rows, weights = self._entries
            np.subtract.at(arc_cost.reshape(-1), arcs, duals[self._is_linear][rows] * weights)
        if problem.symmetric:  # a closed walk's total stays the same
            arc_cost = (arc_cost + arc_cost.transpose(0, 2, 1)) / 2
        least, size = self._variable_terms(duals) if problem.variables else (0.0, 0.0)
        size += math.fsum(np.abs(duals) * np.maximum(np.abs(sides), self._spread))
        return Prices(
            rows=self,
            duals=duals,
            constant=math.fsum(duals * sides) + least,
            error=RELATIVE_ERROR * (size + problem.credit),
            arc_cost=arc_cost,
        )

    def _variable_terms(self, duals: Floats) -> tuple[float, float]:
        """The least that the variables add under these duals, and the size of those terms."""
        cost, lower, upper, _ = np.array(self.problem.variables, dtype=float).T
        terms = self.on_variables * duals
        reduced, size = cost - terms.sum(axis=1), np.abs(cost) + np.abs(terms).sum(axis=1)
        best = np.asarray(np.where(reduced > 0, lower, upper))
        cancelled = np.isinf(best) & (np.abs(reduced) <= _CANCELLED * size)
        best = np.where(cancelled, np.clip(0, lower, upper), best)
        if np.isinf(best).any():
            return -math.inf, 0.0
        return math.fsum(reduced * best), math.fsum(size * np.abs(best))
