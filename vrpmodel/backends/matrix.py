"""A Pyomo model as arrays: what HiGHS loads, and what solutions are checked against."""

import math
from collections.abc import Iterable
from itertools import compress
from operator import itemgetter

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from heuristics.stopping import Stop, never
from vrpmodel.backends import model_reading, tolerances
from vrpmodel.backends.linear_system import Flags, Indices, LinearSystem
from vrpmodel.backends.model_reading import describe
from vrpmodel.backends.offsets import EPSILON, is_inexact, lost_digits, origins_for
from vrpmodel.errors import InputError, Stopped
from vrpmodel.formulations.base import Model, Relation, Sum, Variable
from vrpmodel.formulations.machinery.as_built import Origin, built_ids, or_infinite, variable_ranges
from vrpmodel.problem.metrics import Floats


class Matrix(LinearSystem):
    """A linear system that knows the model's variables and constraints, and what is not linear.

    Attributes:
        sign: -1 where the objective is maximised, and so has been negated.
        origins: x is each variable less its origin, which is 0 unless the variable must be large.
            Only `current_values` and `assign` deal with the model's own values.
        families: for each variable, the first column of the same indexed variable.
        watched: built variables that a user's rules read. Their rows are judged like the user's
            own, or the allowance in a big-M row could hide a part of a drive.
    """

    origins: Floats

    def __init__(self, model: Model, stop: Stop = never) -> None:
        model_reading.require_understood(model)
        self.model = model
        self.variables: list[Variable] = model_reading.live_variables(model)
        self._columns = {id(variable): column for column, variable in enumerate(self.variables)}
        self.rows: list[Relation] = []
        self.nonlinear_rows: list[Relation] = []
        self.row_of = self.column_of = np.empty(0, np.intp)
        self.coefficients = self.row_lower = self.row_upper = np.empty(0)
        self.built_rows = np.empty(0, bool)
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

    def holding(self, held: Flags, values: Floats) -> "Matrix":
        """A copy in which these variables are fixed. It has origins of its own."""
        lower, upper = (np.where(held, values, bound) for bound in (self.lower, self.upper))
        rest = self.changed(lower=lower, upper=upper)
        rest._recentre()
        return rest

    def linear_part(self, rows: Flags) -> "Matrix":
        """A copy with only these of the linear rows, and the linear part of the objective."""
        part = self.changed(
            not_linear=[], nonlinear_rows=[], ordered_sets=[], linear_objective=True
        )
        part.rows, entries = list(compress(self.rows, rows)), rows[self.row_of]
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
        self.integer = steps == 1
        self.families: Indices = np.array(families, np.intp)
        self.built = np.array([id(var) in self._built_ids for var in self.variables], bool)
        self.watched = np.zeros(len(self.variables), bool)
        # As a number in a row, a fixed value would hide its rounding error. And an arc that is
        # fixed at 0 has to keep its terms, or vehicles that are alike would seem to differ.
        closed = self.fixed & self.built & self.integer & (self.lower == 0)
        self._closed, self._held = (
            [self.variables[c] for c in np.flatnonzero(chosen)]
            for chosen in (closed, closed | self.fixed & (self.lower != 0))
        )

    def _read_objective(self) -> None:
        self.objective = model_reading.only_objective(self.model)
        self.sign = 1 if self.objective.is_minimizing() else -1
        [terms] = model_reading.read_sums([self.objective.expr], self._closed)
        self.linear_objective = terms.is_linear()
        self.offset = self.sign * terms.constant
        self.costs = np.zeros(len(self.variables))
        self.costs[self.columns(terms.linear_vars)] = np.multiply(self.sign, terms.linear_coefs)
        model_reading.require_finite(np.append(self.costs, self.offset), self.objective.name)

    def add_rows(self, constraints: Iterable[Relation], stop: Stop = never) -> None:
        """Later rows may only use variables whose origin is 0, as built and binary ones do."""
        rows = list(constraints)
        parts = [row.to_bounded_expression(evaluate_bounds=True) for row in rows]
        sums = model_reading.read_sums([body for _, body, _ in parts], self._held, stop)
        linear = np.array([terms.nonlinear_expr is None for terms in sums], bool)
        self.nonlinear_rows = [*self.nonlinear_rows, *compress(rows, ~linear)]
        rows, parts, sums = (list(compress(each, linear)) for each in (rows, parts, sums))
        coefficients = np.array([number for terms in sums for number in terms.linear_coefs], float)
        constants = np.array([terms.constant for terms in sums], float)
        model_reading.require_finite(np.append(coefficients, constants), "A constraint")
        columns = self.columns(variable for terms in sums for variable in terms.linear_vars)
        places = len(self.rows) + np.arange(len(rows))
        built = np.array([id(row) in self._built_ids for row in rows], bool)
        self.rows = self.rows + rows
        self.row_of = np.append(self.row_of, places.repeat([len(t.linear_vars) for t in sums]))
        self.column_of = np.append(self.column_of, columns)
        self.coefficients = np.append(self.coefficients, coefficients)
        self.built_rows = np.append(self.built_rows, built)

        def room(limits: Floats) -> Floats:
            """For the digits that a fraction lost when it was added to a large constant."""
            lost = lost_digits(limits) + lost_digits(constants)
            return np.where(built | (constants == 0), 0.0, lost)

        ranges = [or_infinite(lower, upper) for lower, _, upper in parts]
        lowers, uppers = np.array(ranges, float).reshape(-1, 2).T
        self.row_lower = np.append(self.row_lower, lowers - constants - room(lowers))
        self.row_upper = np.append(self.row_upper, uppers - constants + room(uppers))

    def columns(self, variables: Iterable[Variable]) -> Indices:
        try:
            return np.array([self._columns[id(variable)] for variable in variables], np.intp)
        except KeyError:
            raise InputError(
                "The model uses a variable that was deleted or belongs to another model."
            ) from None

    def built_ranges(self) -> Floats:
        """[column, (lower, upper, 1 if it is whole)], without edits to the built variables."""
        origin = Origin.of(self.model)
        ranges = np.column_stack([self.lower, self.upper, self.integer])
        ranges[self.columns(origin.variables)] = origin.ranges
        return ranges

    def edited_columns(self) -> Flags:
        """The variables that are in a user's linear row, or whose range a user has changed."""
        ranges = np.column_stack([self.lower, self.upper, self.integer])
        edited: Flags = (ranges != self.built_ranges()).any(axis=1)
        edited[self.column_of[~self.built_rows[self.row_of]]] = True
        return edited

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

    def broken(self, values: Floats) -> str | None:
        """The first value, bound, domain or constraint that the values break. NaN breaks none."""
        judged = self
        if self.watched.any():
            built_rows = self.built_rows & ~self.rows_with(self.watched)
            judged = self.changed(built=self.built & ~self.watched, built_rows=built_rows)
        for column in np.flatnonzero(tolerances.broken_bounds(judged, values)):
            return describe(self.variables[column])
        for column in np.flatnonzero(self.integer & (np.abs(values - values.round()) > 0)):
            return f"the domain of {self.variables[column].name}"
        for place in np.flatnonzero(tolerances.broken_rows(judged, values)):
            return describe(self.rows[place])
        for row in self.nonlinear_rows:
            body = self.evaluate(row.body, values)
            is_undefined = np.isnan(body) and not np.isnan(values).any()  # such as the log of 0
            if is_undefined or tolerances.breaks_nonlinear_row(body, *or_infinite(row.lb, row.ub)):
                return describe(row)
        for row in self.ordered_sets:
            members = self.columns(
                member for member, _ in sorted(row.get_items(), key=itemgetter(1))
            )
            used = np.flatnonzero(np.abs(values[members]) > tolerances.CONTINUOUS_TOLERANCE)
            if len(used) and used[-1] - used[0] >= row.level:
                return describe(row)
        return None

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
