"""Solvers' tolerances are absolute, so numbers are brought to a size where they are harmless.

Every factor is a power of two, which changes no digit.
"""

import math

import numpy as np

from vrpmodel.metrics import Floats
from vrpmodel.solving.matrix import Matrix

# A solver drops what is within 1e-6 of its incumbent. This allows for that twice over.
SOLVER_ERROR = 2e-6
# A scaled objective is near 2 ** this. Whole ones stay as they are until they are larger.
_EXPONENT, _WHOLE_EXPONENT = 16, 20
# A prohibitive cost is lowered to this. That is a relaxation, so bounds stay valid.
_LARGEST_COST = 2.0**28


class ObjectiveScale:
    """The factor on a matrix's costs. It follows the size of the solutions that turn up."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._whole = matrix.whole_objective
        sizes = np.abs(matrix.costs[matrix.costs != 0])
        self.factor = self._factor_for(10 * float(np.quantile(sizes, 0.25)) if len(sizes) else 1)

    def _factor_for(self, size: float) -> float:
        exponent = max(math.frexp(size)[1], -900)
        return 2.0 ** (min(0, _WHOLE_EXPONENT - exponent) if self._whole else _EXPONENT - exponent)

    def adapt(self, values: Floats | None) -> bool:
        """Change the factor if it is far from suiting this solution, and say whether it was."""
        size = 0.0 if values is None else float(np.abs(self._matrix.costs) @ np.abs(values))
        if size < 1e-300 or 1 / 256 <= self._factor_for(size) / self.factor <= 8:
            return False
        self.factor = self._factor_for(size)
        return True

    @property
    def costs(self) -> Floats:
        costs = self._matrix.costs * self.factor
        countable = self._matrix.integer & (self._matrix.lower >= 0)
        return np.where(countable, costs.clip(max=_LARGEST_COST), costs)

    def bound(self, scaled: float) -> float:
        """A solver's bound in the model's own terms, less the solver's error."""
        return (scaled - SOLVER_ERROR) / self.factor + self._matrix.offset

    def cutoff(self, cutoff: float) -> float:
        """The cutoff for the solver: high enough that its `bound` is still above ours."""
        scaled = (cutoff - self._matrix.offset) * self.factor
        return scaled + max(2 * SOLVER_ERROR, self.factor / 2 if self._whole else 0)


def column_units(matrix: Matrix) -> Floats:
    """The unit in which the solver sees each variable. Integers keep theirs."""
    reach = np.abs([matrix.lower, matrix.upper]).max(axis=0, initial=0)
    return np.where(matrix.integer, 1.0, _excess(reach))


def row_units(matrix: Matrix, coefficients: Floats) -> Floats:
    """What each row is divided by, given its coefficients in the columns' units."""
    largest = np.zeros(len(matrix.rows))
    np.maximum.at(largest, matrix.row_of, np.abs(coefficients))
    return _excess(largest)


def _excess(sizes: Floats) -> Floats:
    """The power of two that brings each size between 1 and 1024."""
    exponents = np.frexp(np.where(np.isfinite(sizes) & (sizes > 1e-300), sizes, 1.0))[1]
    return np.asarray(np.ldexp(1.0, exponents - exponents.clip(1, 10)))


def least_value(costs: Floats, lower: Floats, upper: Floats) -> float:
    """The least of `costs @ x` over a box."""
    used = costs != 0
    return math.fsum(costs[used] * np.where(costs > 0, lower, upper)[used])
