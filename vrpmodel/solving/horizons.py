"""Keeping a built model's stand-ins for far limits out of the way of a user's rules.

Hold all other variables of a solution, and lower its times as far as the rows allow. A time then
rests on an opening time or on what a row asks for, followed by a chain of drives and of rows
between two times, in which no customer comes twice. A horizon beyond the longest such chain loses
no solution. The same holds the other way round, for a day that was made to begin later.
"""

import math

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from heuristics.stopping import Stop, never
from vrpmodel.backends.linear_system import Indices
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.offsets import most_left
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.core.horizon import NO_PUSH, Push
from vrpmodel.formulations.core.windows import longest_route, narrowed_windows, stated_windows
from vrpmodel.formulations.machinery.as_built import Origin, whole_range
from vrpmodel.formulations.rules.time_windows import declare_times
from vrpmodel.problem.metrics import Floats

# With a horizon of more than this many of the longest routes, a solver cannot resolve a drive.
_WIDEST_HORIZON = 1e5
_END_OF_TIME = 1e100  # stands for inf, with which windows cannot be narrowed


def read_model(model: Model, stop: Stop = never) -> tuple[Matrix, str | None]:
    """The model as arrays, after its horizon has been moved as far as its rules need.

    The sentence beside it says why a stand-in may still cut off solutions, if one may.
    """
    matrix, doubt = _with_enough_room(model, stop)
    matrix.watched = np.isin(np.arange(len(matrix.variables)), _edited_starts(matrix))
    return matrix, doubt


def _with_enough_room(model: Model, stop: Stop) -> tuple[Matrix, str | None]:
    origin, matrix = Origin.of(model), Matrix(model, stop)
    if origin.adopted:
        return matrix, None
    if len(columns := _edited_starts(matrix)):
        instance = origin.formulation.instance
        windows = narrowed_windows(instance, *_pushes_on_times(origin, matrix, columns))
        first, last = (list(each.values()) for each in (model.earliest, model.latest))
        if (windows.earliest < first).any() or (windows.latest > last).any():
            span = windows.latest.max() - windows.earliest.min()
            if not span <= _WIDEST_HORIZON * longest_route(instance):
                return matrix, (
                    "The model's rules or objective may need times beyond its horizon, "
                    f"{model.clock_origin.value + min(first):.15g} to "
                    f"{model.clock_origin.value + max(last):.15g}. "
                    "Give each depot a window with its real working day."
                )
            declare_times(model, windows)
            starts = model.start.items()
            origin.restate(model, [(v, model.earliest[i], model.latest[i]) for i, v in starts])
            matrix = Matrix(model, stop)
    return matrix, _pushed_amount(origin, matrix)


def _edited_starts(matrix: Matrix) -> Indices:
    """The columns of a built model's `start`, or none if no edit has a say in those times."""
    start = matrix.model.component("start")
    columns = matrix.columns(start.values() if start is not None and start.ctype is pyo.Var else ())
    if not len(columns := columns.compress(matrix.built[columns])):
        return columns
    is_edited = matrix.edited_columns()[columns].any() or matrix.costs[columns].any()
    return columns if is_edited or _in_nonlinear(matrix, columns) else columns[:0]


def _pushes_on_times(origin: Origin, matrix: Matrix, columns: Indices) -> tuple[Push, Push]:
    """How much sooner and how much later the edits can push the starts, on the instance's clock."""
    instance, zero = origin.formulation.instance, matrix.model.clock_origin.value
    stated = np.column_stack(stated_windows(instance))[instance.customers] - zero
    sooner, later = (_push(matrix, columns, stated, sign) for sign in (-1, 1))
    return Push(sooner.to - zero, sooner.by), Push(min(later.to + zero, _END_OF_TIME), later.by)


def _pushed_amount(origin: Origin, matrix: Matrix) -> str | None:
    parts = origin.formulation.needed_parts()
    for amount in (amount for part in parts for amount in part.capped(matrix.model)):
        columns = matrix.columns(amount.values())
        if _push(matrix, columns, np.tile([0, math.inf], (len(columns), 1)), 1) != NO_PUSH:
            return (
                f"The model's rules or objective may need more of {amount.name} than the model "
                "has room for, as the instance's limit on it is too large for a big-M. "
                "Give the instance a limit that is nearer to what its routes need."
            )
    return None


def _push(matrix: Matrix, columns: Indices, stated: Floats, sign: int) -> Push:
    """How far the edits can push these variables up, or with `sign` -1 their negatives.

    Args:
        stated: [variable, lower or upper]: their ranges without any stand-in.
    """
    bounds = np.column_stack([matrix.lower, matrix.upper])
    built = matrix.built_ranges()[columns, :2]
    for place in np.flatnonzero(matrix.integer[columns]):  # a rounded stand-in is still one
        built[place] = whole_range(*built[place])
    is_own = bounds[columns] != built
    bounds[columns] = np.where(is_own, bounds[columns], stated)
    least, most = (sign * bounds[columns][:, ::sign]).T
    if _in_nonlinear(matrix, columns) or (sign * matrix.costs[columns] < 0).any():
        return Push(float(most.max()))
    floors, lags = _asked_by_rows(matrix, columns, bounds, sign)
    lags += matrix.integer[columns]  # rounding up to a whole number
    floors = np.maximum(floors, np.where(is_own[:, ::sign][:, 0], least, -math.inf))
    if math.isinf(lags.sum()):
        return Push(float(most.max()))
    return Push(float(np.minimum(floors, most).max()), float(lags.sum()))


def _asked_by_rows(
    matrix: Matrix, columns: Indices, bounds: Floats, sign: int
) -> tuple[Floats, Floats]:
    """For each variable, the most that a user's row asks of it: outright, and beyond another."""
    floors, lags = np.full(len(bounds), -math.inf), np.zeros(len(bounds))
    is_chosen = np.isin(np.arange(len(bounds)), columns)
    edits = matrix.linear_part(~matrix.built_rows & matrix.rows_with(is_chosen))
    chosen = is_chosen[edits.column_of]
    is_pair = edits.row_sums(chosen) == 2
    between = chosen & (is_pair & (edits.row_sums(chosen * edits.coefficients) == 0))[edits.row_of]
    for side, limits in ((1, edits.row_lower), (-1, -edits.row_upper)):  # as terms >= limits
        coefficients = side * edits.coefficients
        smallest = (coefficients[:, None] * bounds[edits.column_of]).min(axis=1)
        has_limit = np.isfinite(limits)
        asked = most_left(edits, np.where(has_limit, limits, 0), np.where(between, 0, smallest))
        asked /= np.abs(coefficients)
        pushed = chosen & (sign * coefficients > 0) & has_limit[edits.row_of]
        np.maximum.at(floors, edits.column_of[pushed & ~between], asked[pushed & ~between])
        np.maximum.at(lags, edits.column_of[pushed & between], asked[pushed & between])
    return floors[columns], lags[columns]


def _in_nonlinear(matrix: Matrix, columns: Indices) -> bool:
    parts = matrix.nonlinear_rows + ([] if matrix.linear_objective else [matrix.objective])
    used = [variable for part in parts for variable in identify_variables(part.expr)]
    used += [variable for ordered in matrix.ordered_sets for variable in ordered.get_variables()]
    return bool(np.isin(matrix.columns(used), columns).any())
