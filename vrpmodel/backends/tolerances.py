"""Whether values satisfy a model. Starts, held values and solutions are all judged here.

No allowance in a user's row or bound grows with an offset, beyond the digits that a float loses.
NaN breaks nothing.
"""

import numpy as np

from vrpmodel.backends.linear_system import Flags, LinearSystem
from vrpmodel.backends.offsets import EPSILON
from vrpmodel.problem.metrics import Floats

# A row may miss its bound by this share of its exact terms. A built row allows for the tour
# check's tolerance. An added one only allows for rounding, or a big-M would swallow the rule.
_BUILT_TOLERANCE = 1e-11
# Continuous values come from a solver. They may be off by this share,
CONTINUOUS_TOLERANCE = 1e-6
# and a zero by this share of the least that counts in the row.
_NOISE = 1e-11
# In a user's row or bound neither is ever more than this, as a large value may be all offset.
_LARGEST_ERROR = 1e-5


def broken_bounds(system: LinearSystem, values: Floats) -> Flags:
    room = np.where(system.built, _BUILT_TOLERANCE, EPSILON) * np.abs(values)
    error = np.minimum(CONTINUOUS_TOLERANCE * np.abs(values), _LARGEST_ERROR)
    room += np.where(system.integer | system.fixed, 0, error)
    return np.asarray((values < system.lower - room) | (values > system.upper + room))


def broken_rows(system: LinearSystem, values: Floats) -> Flags:
    terms = system.coefficients * values[system.column_of]
    activity = system.row_sums(terms)
    excess = np.maximum(system.row_lower - activity, activity - system.row_upper)
    return excess > _allowances(system, terms)


def breaks_nonlinear_row(body: float, lower: float, upper: float) -> bool:
    error = min(CONTINUOUS_TOLERANCE * max(1, abs(body)), _LARGEST_ERROR)
    return max(lower - body, body - upper) > error + 4 * EPSILON * abs(body)


def rounding(system: LinearSystem, terms: Floats) -> Floats:
    """By how much rounding can make each row of these terms miss its bound."""
    added = EPSILON * (system.row_sums(terms != 0) + 2)
    return np.where(system.built_rows, _BUILT_TOLERANCE, added) * system.row_sums(np.abs(terms))


def _allowances(system: LinearSystem, terms: Floats) -> Floats:
    """By how much each row may miss its bound."""
    sizes, exact = np.abs(system.coefficients), (system.integer | system.fixed)[system.column_of]
    steps = sizes * np.where(system.integer, 1, system.reach)[system.column_of]
    finest = -system.row_maxima(np.where(steps > 0, -steps, -np.inf), -np.inf)
    noisy = (system.row_sums(~exact) > 0) & np.isfinite(finest)
    errors = CONTINUOUS_TOLERANCE * system.row_sums(np.where(exact, 0, np.abs(terms)))
    errors += np.where(noisy, _NOISE * finest, 0)
    most = _LARGEST_ERROR * system.row_sums(np.where(exact, 0, sizes))
    return rounding(system, terms) + np.where(system.built_rows, errors, np.minimum(errors, most))
