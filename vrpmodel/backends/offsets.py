"""Large numbers that lie close together, such as times in Unix seconds.

A tolerance that is a share of such a number swallows the differences that matter. So variables
are measured from an origin near their values, and an objective's tolerance has a ceiling.
"""

import math

import numpy as np

from vrpmodel.backends.linear_system import Flags, LinearSystem
from vrpmodel.problem.metrics import Floats

EPSILON = 2.0**-52
_LARGE = 2.0**13  # a variable that can come nearer to 0 is measured from 0
# An origin stays this share short of the variable, so that no size is 0 by construction.
_SHORT_SHARE = 2.0**-32
_MOST_ROUNDS = 200
# An objective's tolerance is at most this share of the step between its numbers,
_STEP_SHARE = 1e-2
# unless that is less than this.
_FINEST_RESOLUTION = 1e-3


def implied_bounds(system: LinearSystem) -> tuple[Floats, Floats]:
    """Bounds that the rows put on the user's variables. No solution lies outside them."""
    lower, upper = system.lower.copy(), system.upper.copy()
    own = ~system.built[system.column_of] & (system.coefficients != 0)
    columns, coefficients = system.column_of[own], system.coefficients[own]
    for _ in range(_MOST_ROUNDS if own.any() else 0):
        known = _known(lower, upper)
        least, most = system.term_ranges(lower, upper)
        top = most_left(system, system.row_upper, least)[own] / coefficients
        bottom = -most_left(system, -system.row_lower, -most)[own] / coefficients
        np.maximum.at(lower, columns, np.where(coefficients > 0, bottom, top))
        np.minimum.at(upper, columns, np.where(coefficients > 0, top, bottom))
        if _known(lower, upper) <= known:
            break
    return lower, upper


def _known(lower: Floats, upper: Floats) -> int:
    """Grows as variables turn out to be bounded, or far from 0."""
    far = (lower >= _LARGE) | (upper <= -_LARGE)
    return int(np.isfinite([lower, upper]).sum() + far.sum())


def most_left(system: LinearSystem, limits: Floats, least: Floats) -> Floats:
    """The most that each term can be, with the others of its row at their least."""
    endless = ~np.isfinite(least)
    finite = np.where(endless, 0, least)
    rounding = 1e-13 * (np.abs(limits) + system.row_sums(np.abs(finite)))
    left = (limits + rounding - system.row_sums(finite))[system.row_of] + finite
    return np.where(system.row_sums(endless)[system.row_of] > endless, np.inf, left)


def origins_for(system: LinearSystem) -> Floats:
    """A whole number near each of the user's variables that must be large, and 0 for the rest."""
    lower, upper = implied_bounds(system)
    nearest = np.clip(0.0, lower, upper)
    far = ~system.built & np.isfinite(nearest) & (np.abs(nearest) >= _LARGE)
    return np.where(far, np.trunc(nearest * (1 - _SHORT_SHARE)), 0.0)


def is_inexact(numbers: Floats) -> Flags:
    """Which numbers may have been rounded. Whole ones add up exactly, while they fit a float."""
    finite = np.where(np.isfinite(numbers), numbers, 0)
    return np.asarray((finite % 1 != 0) | (np.abs(finite) > 1 / EPSILON))


def lost_digits(numbers: Floats) -> Floats:
    """By how much rounding may have changed each number."""
    return np.where(is_inexact(numbers), EPSILON * np.abs(numbers), 0.0)


def resolution(system: LinearSystem) -> float:
    """A difference in the objective that counts, however large the objective is."""
    step = _usual_step(system.costs[system.integer])
    rates = np.abs(system.costs[~system.integer & (system.costs != 0)])
    if len(rates) or not system.linear_objective:
        # What the rows compare continuous variables with, in those variables' own units.
        whole = system.integer[system.column_of]
        units = system.row_maxima(np.where(whole, 0, np.abs(system.coefficients)))
        units[system.built_rows | (units == 0)] = np.nan
        numbers = [system.row_lower / units, system.row_upper / units]
        numbers.append((system.coefficients / units[system.row_of])[whole])
        rate = float(rates.min()) if len(rates) else 1.0
        step = min(step, rate * _usual_step(np.concatenate(numbers)))
    return max(_FINEST_RESOLUTION, _STEP_SHARE * step)


def _usual_step(numbers: Floats) -> float:
    """The lower quartile of the gaps between neighbours. An offset does not change it."""
    sizes = np.unique(np.append(np.abs(numbers[np.isfinite(numbers)]), 0))
    gaps = np.diff(sizes)
    gaps = gaps[gaps > 4 * EPSILON * sizes[1:]]
    return float(np.quantile(gaps, 0.25, method="lower")) if len(gaps) else math.inf
