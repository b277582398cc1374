"""Large numbers that lie close together, such as times in Unix seconds.

A tolerance that is a share of such a number swallows the differences that matter. So variables
are measured from an origin near their values, and an objective's tolerance has a ceiling.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from vrpmodel.problem.metrics import Floats

if TYPE_CHECKING:
    from vrpmodel.backends.matrix import Matrix

EPSILON = 2.0**-52
_LARGE = 2.0**13  # a variable that can come nearer to 0 is measured from 0
# An origin stays this share short of the variable, so that no size is 0 by construction.
_SHORT_SHARE = 2.0**-32
_MOST_ROUNDS = 200
# An objective's tolerance is at most this share of the step between its numbers,
_STEP_SHARE = 1e-2
# unless that is less than this.
_FINEST_RESOLUTION = 1e-3


def term_ranges(matrix: Matrix, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most of each entry's term."""
    ends = [matrix.coefficients * end[matrix.column_of] for end in (lower, upper)]
    return np.minimum(*ends), np.maximum(*ends)


def implied_bounds(matrix: Matrix) -> tuple[Floats, Floats]:
    """Bounds that the rows put on the user's variables. No solution lies outside them."""
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    own = ~matrix.built[matrix.column_of] & (matrix.coefficients != 0)
    columns, coefficients = matrix.column_of[own], matrix.coefficients[own]
    for _ in range(_MOST_ROUNDS if own.any() else 0):
        known = _known(lower, upper)
        least, most = term_ranges(matrix, lower, upper)
        top = most_left(matrix, matrix.row_upper, least)[own] / coefficients
        bottom = -most_left(matrix, -matrix.row_lower, -most)[own] / coefficients
        np.maximum.at(lower, columns, np.where(coefficients > 0, bottom, top))
        np.minimum.at(upper, columns, np.where(coefficients > 0, top, bottom))
        if _known(lower, upper) <= known:
            break
    return lower, upper


def _known(lower: Floats, upper: Floats) -> int:
    """Grows as variables turn out to be bounded, or far from 0."""
    far = (lower >= _LARGE) | (upper <= -_LARGE)
    return int(np.isfinite([lower, upper]).sum() + far.sum())


def most_left(matrix: Matrix, limits: Floats, least: Floats) -> Floats:
    """The most that each term can be, with the others of its row at their least."""
    endless = ~np.isfinite(least)
    finite = np.where(endless, 0, least)
    rounding = 1e-13 * (np.abs(limits) + matrix.row_sums(np.abs(finite)))
    left = (limits + rounding - matrix.row_sums(finite))[matrix.row_of] + finite
    return np.where(matrix.row_sums(endless * 1.0)[matrix.row_of] > endless, np.inf, left)


def origins_for(matrix: Matrix) -> Floats:
    """A whole number near each of the user's variables that must be large, and 0 for the rest."""
    lower, upper = implied_bounds(matrix)
    nearest = np.clip(0.0, lower, upper)
    far = ~matrix.built & np.isfinite(nearest) & (np.abs(nearest) >= _LARGE)
    return np.where(far, np.trunc(nearest * (1 - _SHORT_SHARE)), 0.0)


def is_inexact(numbers: Floats) -> NDArray[np.bool_]:
    """Which numbers may have been rounded. Whole ones add up exactly, while they fit a float."""
    finite = np.where(np.isfinite(numbers), numbers, 0)
    return np.asarray((finite % 1 != 0) | (np.abs(finite) > 1 / EPSILON))


def lost_digits(numbers: Floats) -> Floats:
    """By how much rounding may have changed each number."""
    return np.where(is_inexact(numbers), EPSILON * np.abs(numbers), 0.0)


def resolution(matrix: Matrix) -> float:
    """A difference in the objective that counts, however large the objective is."""
    step = _usual_step(matrix.costs[matrix.integer])
    rates = np.abs(matrix.costs[~matrix.integer & (matrix.costs != 0)])
    if len(rates) or not matrix.linear_objective:
        # What the rows compare continuous variables with, in those variables' own units.
        whole = matrix.integer[matrix.column_of]
        units = matrix.row_maxima(np.where(whole, 0, np.abs(matrix.coefficients)))
        units[matrix.built_rows | (units == 0)] = np.nan
        numbers = [matrix.row_lower / units, matrix.row_upper / units]
        numbers.append((matrix.coefficients / units[matrix.row_of])[whole])
        rate = float(rates.min()) if len(rates) else 1.0
        step = min(step, rate * _usual_step(np.concatenate(numbers)))
    return max(_FINEST_RESOLUTION, _STEP_SHARE * step)


def _usual_step(numbers: Floats) -> float:
    """The lower quartile of the gaps between neighbours. An offset does not change it."""
    sizes = np.unique(np.append(np.abs(numbers[np.isfinite(numbers)]), 0))
    gaps = np.diff(sizes)
    gaps = gaps[gaps > 4 * EPSILON * sizes[1:]]
    return float(np.quantile(gaps, 0.25, method="lower")) if len(gaps) else math.inf
