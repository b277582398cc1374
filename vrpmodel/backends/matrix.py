"""A Pyomo model as arrays: what HiGHS loads, and what solutions are checked against."""

import copy
import math
from collections.abc import Iterable
from itertools import compress
from typing import TypeAlias

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.gc_manager import PauseGC

from vrpmodel.backends import model_reading
from vrpmodel.backends.offsets import EPSILON, is_inexact, lost_digits, origins_for
from vrpmodel.backends.tolerances import breaches
from vrpmodel.errors import InputError
from vrpmodel.formulations.machinery.as_built import built_ids, variable_ranges
from vrpmodel.formulations.machinery.construction import Stop, Stopped, never
from vrpmodel.formulations.machinery.formulation import Model, Relation, Sum, Variable
from vrpmodel.problem.metrics import Floats

Indices: TypeAlias = NDArray[np.intp]


class Matrix:
    """Minimise `costs @ x + offset` within `row_lower <= A x <= row_upper` and x's bounds.

    A maximised objective is negated: `sign` is then -1. Entry e of A is `coefficients[e]`, in row
    `row_of[e]` and column `column_of[e]`, sorted by row.

    Attributes:
        origins: x is each variable less its origin, which is 0 unless the variable must be large.
            Only `current_values` and `assign` deal with the model's own values.
        built, built_rows: which variables and rows came with the model.
        families: for each variable, the first column of the same indexed variable.
    """

    costs: Floats
    offset: float
    lower: Floats
    upper: Floats
    origins: Floats

    def __init__(self, model: Model, stop: Stop = never) -> None:
        model_reading.require_understood(model)
        self.model = model
        self.variables: list[Variable] = model_reading.live_variables(model)
        self._columns = {id(variable): column for column, variable in enumerate(self.variables)}
        self.rows: list[Relation] = []
        self.nonlinear_rows: list[Relation] = []
        self.row_of: Indices = np.empty(0, np.intp)
        self.column_of: Indices = np.empty(0, np.intp)
        self.coefficients = self.row_lower = self.row_upper = np.empty(0)
        self.built_rows: NDArray[np.bool_] = np.empty(0, bool)
        self._built_ids = built_ids(model)
        with PauseGC():
            self._read_variables()
            if stop():
                raise Stopped
            self._read_objective()
            self.add_rows(model.component_data_objects(pyo.Constraint, active=True), stop)
        self.ordered_sets = list(model.component_data_objects(pyo.SOSConstraint, active=True))
        special = self.ordered_sets + self.nonlinear_rows
        special += [] if self.linear_objective else [self.objective]
        self.not_linear: list[str] = [part.name for part in special]
        if not self.not_linear:  # a solver gets any other model as it is
            self._recentre()

    def holding(self, held: NDArray[np.bool_], values: Floats) -> "Matrix":
        """A copy in which these variables are fixed. It has origins of its own."""
        rest = copy.copy(self)
        rest.lower = np.where(held, values, self.lower)
        rest.upper = np.where(held, values, self.upper)
        rest._recentre()
        return rest

    def linear_part(self, rows: NDArray[np.bool_]) -> "Matrix":
        """A copy with only these of the linear rows."""
        part, entries = copy.copy(self), rows[self.row_of]
        part.rows = list(compress(self.rows, rows))
        part.not_linear, part.nonlinear_rows, part.ordered_sets = [], [], []
        part.row_of = (rows.cumsum() - 1)[self.row_of[entries]]
        part.column_of, part.coefficients = self.column_of[entries], self.coefficients[entries]
        part.row_lower, part.row_upper = self.row_lower[rows], self.row_upper[rows]
        part.built_rows = self.built_rows[rows]
        return part

    def values_from(self, other: "Matrix", values: Floats) -> Floats:
        """Another matrix's values for the same variables, measured from this one's origins."""
        return np.asarray(values + (other.origins - self.origins))

    def _recentre(self) -> None:
        """Move the origins to the variables. Rows make room for the digits that were lost there."""
        moves = origins_for(self)
        if not moves.any():
            return
        terms = self.coefficients * moves[self.column_of]
        rounded = (is_inexact(self.lower) | is_inexact(self.upper))[self.column_of]
        rounded |= is_inexact(self.coefficients) | is_inexact(terms)
        lost = self.row_sums(np.where(rounded, np.abs(terms), 0))
        moved, touched = self.row_sums(terms), self.row_sums(np.abs(terms)) > 0

        def room(limits: Floats) -> Floats:
            return EPSILON * lost + touched * lost_digits(limits)

        self.row_lower = self.row_lower - moved - room(self.row_lower)
        self.row_upper = self.row_upper - moved + room(self.row_upper)
        self.lower, self.upper = self.lower - moves, self.upper - moves
        self.offset = math.fsum([*(self.costs * moves), self.offset])
        self.origins = self.origins + moves

    def _read_variables(self) -> None:
        firsts: dict[int, int] = {}
        families = [
            firsts.setdefault(id(variable.parent_component()), column)
            for column, variable in enumerate(self.variables)
        ]
        self.lower, self.upper, steps = variable_ranges(self.variables).T
        self.origins = np.zeros(len(self.variables))
        self.integer: NDArray[np.bool_] = steps == 1
        self.families: Indices = np.array(families, np.intp)
        self.built = np.array([id(var) in self._built_ids for var in self.variables], bool)
        # As a number in a row, a fixed value would hide its rounding error. And an arc that is
        # fixed at 0 has to keep its terms, or vehicles that are alike would seem to differ.
        pinned = self.lower == self.upper
        closed = pinned & self.built & self.integer & (self.lower == 0)
        self._closed, self._held = (
            [self.variables[c] for c in np.flatnonzero(chosen)]
            for chosen in (closed, closed | pinned & (self.lower != 0))
        )

    def _read_objective(self) -> None:
        self.objective = model_reading.only_objective(self.model)
        self.sign = 1 if self.objective.is_minimizing() else -1
        [terms] = model_reading.read_sums([self.objective.expr], self._closed)
        self.linear_objective: bool = terms.is_linear()
        self.offset = self.sign * terms.constant
        self.costs = np.zeros(len(self.variables))
        self.costs[self.columns(terms.linear_vars)] = np.multiply(self.sign, terms.linear_coefs)
        model_reading.require_finite(np.append(self.costs, self.offset), self.objective.name)

    def add_rows(self, constraints: Iterable[Relation], stop: Stop = never) -> None:
        """Later rows may only use variables whose origin is 0, as built and binary ones do."""
        first = len(self.rows)
        rows = model_reading.read_rows(constraints, self._held, stop)
        self.rows += rows.linear
        self.nonlinear_rows += rows.nonlinear
        lowers, uppers, constants = np.array(rows.ranges, float).reshape(-1, 3).T
        self.row_of = np.append(self.row_of, np.arange(first, len(self.rows)).repeat(rows.sizes))
        self.column_of = np.append(self.column_of, np.array(self.columns(rows.variables), np.intp))
        self.coefficients = np.append(self.coefficients, rows.coefficients)
        built = np.array([id(row) in self._built_ids for row in rows.linear], bool)
        self.built_rows = np.append(self.built_rows, built)

        def room(limits: Floats) -> Floats:
            """For the digits that a fraction lost when it was added to a large constant."""
            lost = lost_digits(limits) + lost_digits(constants)
            return np.where(built | (constants == 0), 0.0, lost)

        self.row_lower = np.append(self.row_lower, lowers - constants - room(lowers))
        self.row_upper = np.append(self.row_upper, uppers - constants + room(uppers))

    def columns(self, variables: Iterable[Variable]) -> list[int]:
        try:
            return [self._columns[id(variable)] for variable in variables]
        except KeyError:
            raise InputError(
                "The model uses a variable that was deleted or belongs to another model."
            ) from None

    @property
    def binary(self) -> NDArray[np.bool_]:
        return np.asarray(self.integer & (self.lower == 0) & (self.upper == 1))

    @property
    def reach(self) -> Floats:
        """The largest absolute value that each variable's bounds allow."""
        return np.asarray(np.maximum(np.abs(self.lower), np.abs(self.upper)))

    @property
    def continuous_objective(self) -> bool:
        """Whether the objective rests on values that are only as exact as the solver."""
        return not self.linear_objective or bool(self.costs[~self.integer].any())

    @property
    def whole_objective(self) -> bool:
        """Whether every solution's objective is a whole number."""
        return not self.continuous_objective and not (np.append(self.costs, self.offset) % 1).any()

    def value(self, values: Floats) -> float:
        """The objective, as a quantity to minimise."""
        if not self.linear_objective:
            return self.sign * self.evaluate(self.objective.expr, values)
        return math.fsum([*(self.costs * values)[values != 0], self.offset])

    def rounded(self, values: Floats) -> Floats:
        whole = np.where(self.integer, values.round(), values)
        return np.asarray(whole.clip(self.lower, self.upper) + 0.0)  # no -0.0

    def row_sums(self, entries: Floats) -> Floats:
        return np.bincount(self.row_of, entries, minlength=len(self.rows)).astype(float)

    def row_maxima(self, entries: Floats, least: float = 0.0) -> Floats:
        largest = np.full(len(self.rows), least)
        np.maximum.at(largest, self.row_of, entries)
        return largest

    def broken(self, values: Floats) -> str | None:
        """The first value, bound, domain or constraint that the values break. NaN breaks none."""
        return next(breaches(self, values), None)

    def current_values(self) -> Floats:
        """What the model's variables hold, with NaN for those that are unset."""
        held: Floats = np.array([variable.value for variable in self.variables], float)
        return held - self.origins

    def assign(self, values: Floats) -> None:
        """Write values into the model. NaN unsets a variable, and fixed ones stay."""
        for variable, value in zip(self.variables, (values + self.origins).tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(None if math.isnan(value) else value, skip_validation=True)

    def evaluate(self, expression: Sum, values: Floats) -> float:
        before = self.current_values()
        self.assign(values)
        try:
            return float(pyo.value(expression, exception=False))
        except TypeError:  # a variable is unset
            return math.nan
        finally:
            self.assign(before)
