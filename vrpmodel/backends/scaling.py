"""Solvers' tolerances are absolute, so numbers are brought to a size where they are harmless.

Every factor is a power of two, which changes no digit. What stays too small or too large for a
solver is relaxed, so that its bounds still hold. Its solutions are judged by the matrix itself.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vrpmodel.backends.linear_system import LinearSystem
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.offsets import implied_bounds, is_inexact, lost_digits
from vrpmodel.backends.solver_answer import Outcome, Request
from vrpmodel.backends.tolerances import rounding
from vrpmodel.problem.metrics import Floats

# A solver drops what is within 1e-6 of its incumbent. This allows for that twice over.
SOLVER_ERROR = 2e-6
# HiGHS can also miss a solution that is better by 3e-11 of the objective.
_RELATIVE_ERROR = 5e-10
_WHOLE_MARGIN = 1e-8
# A scaled objective is near 2 ** this. Whole ones stay as they are until they are larger.
_EXPONENT, _WHOLE_EXPONENT = 16, 20
_RESCALINGS = 3  # the most runs that a solve repeats with a better factor
# A prohibitive cost is lowered to this.
_LARGEST_COST = 2.0**28
# A solver may take a smaller coefficient for zero, which can cut off solutions.
_SMALLEST_COEFFICIENT = 1e-6
# Numbers on this grid differ by much more than a solver's tolerance, or not at all.
_GRID, _MARGIN = 2.0**-10, 1e-5
# A variable's bound is taken for a stand-in for infinity from this many times its likely size.
_LOOSE_BOUND = 1024
# A difference between these shares of a number is more than rounding, but hard for a solver.
_ROUNDING_SHARE, _FAINT_SHARE = 1e-13, 1e-5
_CHAIN_LENGTH = 3  # how far a size is passed on from one continuous variable to the next


class ObjectiveScale:
    """The factor on a matrix's costs. It follows the size of the solutions that turn up."""

    def __init__(self, matrix: Matrix, units: Floats) -> None:
        self._matrix = matrix
        self._units = units
        self._whole = matrix.whole_objective
        sizes = np.abs(matrix.costs * units)[matrix.costs != 0]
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

    def refined(self, run: Callable[[Request], Outcome], request: Request) -> Outcome:
        """Run a solver, and again from its optimum while that calls for another factor."""
        outcome = run(request)
        for _ in range(_RESCALINGS):
            if outcome.termination != "optimal" or not self.adapt(outcome.values):
                break
            again = run(replace(request, start=outcome.values))
            values = outcome.values if again.values is None else again.values
            outcome = replace(again, values=values, took_start=outcome.took_start)
        return outcome

    @property
    def costs(self) -> Floats:
        """For each variable's unit."""
        costs = self._matrix.costs * self._units * self.factor
        countable = self._matrix.integer & (self._matrix.lower >= 0)
        return np.where(countable, costs.clip(max=_LARGEST_COST), costs)

    def bound(self, scaled: float) -> float:
        """A solver's bound in the model's own terms, less the solver's error."""
        error = _solver_error(scaled)
        if self._whole:  # a bound will be rounded up, which turns the least excess into a unit
            error = max(error, min(self.factor / 4, _WHOLE_MARGIN * abs(scaled)))
        return (scaled - error) / self.factor + self._matrix.offset

    def cutoff(self, cutoff: float) -> float:
        """The cutoff for the solver: high enough that its `bound` is still above ours."""
        scaled = (cutoff - self._matrix.offset) * self.factor
        return scaled + max(2 * _solver_error(scaled), self.factor / 2 if self._whole else 0)


def _solver_error(scaled: float) -> float:
    return max(SOLVER_ERROR, _RELATIVE_ERROR * abs(scaled)) if math.isfinite(scaled) else 0.0


def scaled_system(matrix: Matrix, units: Floats) -> LinearSystem:
    """The bounds and the rows as a solver gets them. `ObjectiveScale` has the costs.

    Fixed variables and faint entries leave, and the row makes room for all that they can add.
    """
    matrix = without_big_ms(matrix)
    fixed = matrix.fixed[matrix.column_of]
    coefficients = matrix.coefficients * units[matrix.column_of]
    row_units = _excess(matrix.row_maxima(np.where(fixed, 0, np.abs(coefficients))))
    coefficients /= row_units[matrix.row_of]
    kept = ~fixed & (np.abs(coefficients) >= _SMALLEST_COEFFICIENT)
    least, most = matrix.term_ranges(matrix.lower, matrix.upper)
    constants = np.where(fixed, most, 0)
    inexact = is_inexact(matrix.row_lower) | is_inexact(matrix.row_upper) | matrix.built_rows
    inexact[matrix.row_of[is_inexact(constants)]] = True
    room = inexact * rounding(matrix, constants) / 2
    lower = matrix.row_lower - matrix.row_sums(np.where(kept, 0, most)) - room
    upper = matrix.row_upper - matrix.row_sums(np.where(kept, 0, least)) + room
    scaled = matrix.changed(row_lower=lower / row_units, row_upper=upper / row_units)
    scaled.row_of, scaled.column_of = matrix.row_of[kept], matrix.column_of[kept]
    scaled.coefficients = coefficients[kept]
    scaled.lower, scaled.upper = matrix.lower / units, matrix.upper / units
    return scaled


def without_big_ms(matrix: Matrix) -> Matrix:
    """A copy in which no binary of a user's inequality switches it off by far more than it must."""
    at_most, at_least = np.isinf(matrix.row_lower), np.isinf(matrix.row_upper)
    switches = ((at_most != at_least) & ~matrix.built_rows)[matrix.row_of]
    switches &= matrix.binary[matrix.column_of]
    if not switches.any():
        return matrix
    # A binary keeps its whole range: the M has to do for both of its values.
    lower, upper = implied_bounds(matrix)
    binary = matrix.binary
    least, most = matrix.term_ranges(np.where(binary, 0, lower), np.where(binary, 1, upper))
    signs = np.where(at_most, 1.0, -1.0)  # they turn each row into one with an upper limit
    worst = np.where(at_most[matrix.row_of], most, -least)
    limits = np.where(at_most, matrix.row_upper, -matrix.row_lower)
    signed = matrix.coefficients * signs[matrix.row_of]

    def enough(terms: Floats, extra: Floats | float) -> Floats:
        """A power of two that is more than each row can pass its limit by."""
        slack = rounding(matrix, worst)
        with np.errstate(invalid="ignore"):
            overshoot = matrix.row_sums(terms) + extra - limits
            power = 2 ** np.ceil(np.log2((overshoot + slack).clip(1e-300)))
            return np.where(overshoot > slack, power, np.inf)

    # Binaries that switch the row off at 1,
    needed = enough(worst, 0.0)[matrix.row_of]
    smaller = np.where(switches & (-signed > _LOOSE_BOUND * needed), -needed, signed)
    # and those that switch it on. Several may share one M, as an arc's vehicles do.
    big = matrix.row_maxima(np.where(switches, signed, 0))
    sharing = switches & (signed == big[matrix.row_of])
    needed = enough(np.where(sharing, 0, worst), big)
    lowered = big > _LOOSE_BOUND * needed
    smaller = np.where(sharing & lowered[matrix.row_of], needed[matrix.row_of], smaller)
    limits = np.where(lowered, limits - big + np.minimum(needed, big) + lost_digits(limits), limits)
    return matrix.changed(
        coefficients=smaller * signs[matrix.row_of],
        row_upper=np.where(at_most, limits, matrix.row_upper),
        row_lower=np.where(at_most | ~at_least, matrix.row_lower, -limits),
    )


def with_margins(rows: LinearSystem) -> LinearSystem:
    """Widen built rows off the grid. CBC and GLPK lose solutions that only just fit such a row."""
    limits = np.nan_to_num([rows.row_lower, rows.row_upper], posinf=0, neginf=0)
    off_grid = np.asarray((limits % _GRID).any(axis=0))
    off_grid[rows.row_of[rows.coefficients % _GRID != 0]] = True
    margins = _MARGIN * (off_grid & rows.built_rows)
    return rows.changed(row_lower=rows.row_lower - margins, row_upper=rows.row_upper + margins)


def is_strained(matrix: Matrix, units: Floats) -> bool:
    """Whether the model has differences of about a solver's tolerance, which no scaling mends."""
    costs = np.abs(matrix.costs * units)[matrix.costs != 0]
    terms = np.abs(matrix.coefficients) * units[matrix.column_of]
    shares = terms / matrix.row_maxima(terms)[matrix.row_of]
    # The terms of a user's row may also be all but equal, if each has the same offset.
    shares = np.append(shares, 1 - shares[~matrix.built_rows[matrix.row_of]])
    return bool(
        (costs * _FAINT_SHARE > costs.min(initial=np.inf)).any()
        or ((shares > _ROUNDING_SHARE) & (shares < _FAINT_SHARE)).any()
        or _nearly_round(np.concatenate([matrix.coefficients, matrix.row_lower, matrix.row_upper]))
    )


def _nearly_round(numbers: Floats) -> bool:
    """Whether there is one like 2,999,999,999: sums of those miss a limit by next to nothing."""
    logarithms = np.log10(np.unique(np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])))
    digits = 10 ** (logarithms % 1 + 1)
    misses = np.abs(digits - digits.round()) / digits
    return bool(((misses > _ROUNDING_SHARE) & (misses < _SMALLEST_COEFFICIENT)).any())


def column_units(matrix: Matrix) -> Floats:
    """The unit in which the solver sees each variable. Integers keep theirs."""
    if matrix.integer.all():
        return np.ones(len(matrix.variables))
    reach = matrix.reach
    sizes = _forced_sizes(matrix)
    sizes = np.where((reach <= _LOOSE_BOUND * sizes) | matrix.fixed, reach, sizes)
    sizes[matrix.integer] = np.minimum(reach, 1)[matrix.integer]
    for _ in range(_CHAIN_LENGTH):
        if not sizes[reach > 0].all():
            matched = _matching(matrix, _row_sizes(matrix, sizes))
            sizes = np.where(sizes > 0, sizes, np.minimum(matched, reach))
    return np.where(matrix.integer, 1.0, _excess(np.where(sizes > 0, sizes, reach)))


def _forced_sizes(matrix: Matrix) -> Floats:
    """How large the integers can force each continuous variable to be. A big-M forces nothing."""
    idle = np.clip(0.0, matrix.lower, matrix.upper)
    lower = np.where(matrix.integer, np.maximum(matrix.lower, idle - 1), idle)
    upper = np.where(matrix.integer, np.minimum(matrix.upper, idle + 1), idle)
    least, most = map(matrix.row_sums, matrix.term_ranges(lower, upper))
    shortfall = np.maximum(matrix.row_lower - least, most - matrix.row_upper)
    return np.asarray(np.maximum(_matching(matrix, shortfall), np.abs(idle)))


def _row_sizes(matrix: Matrix, sizes: Floats) -> Floats:
    """The largest term or bound of each row."""
    limits = np.nan_to_num(np.abs([matrix.row_lower, matrix.row_upper]), posinf=0).max(axis=0)
    terms = np.abs(matrix.coefficients) * sizes[matrix.column_of]
    return np.asarray(np.maximum(limits, matrix.row_maxima(terms)))


def _matching(matrix: Matrix, amounts: Floats) -> Floats:
    """The value with which a variable supplies any row's amount. Those of one name share it."""
    sizes = np.zeros(len(matrix.variables))
    families = matrix.families
    needed = amounts[matrix.row_of] / np.abs(matrix.coefficients)
    np.maximum.at(sizes, families[matrix.column_of], needed)
    return sizes[families]


def _excess(sizes: Floats) -> Floats:
    """The power of two that brings each size between 1 and 1024."""
    exponents = np.frexp(np.where(np.isfinite(sizes) & (sizes > 1e-300), sizes, 1.0))[1]
    return np.asarray(np.ldexp(1.0, exponents - exponents.clip(1, 10)))


def least_value(costs: Floats, lower: Floats, upper: Floats) -> float:
    """The least of `costs @ x` over a box."""
    used = costs != 0
    return math.fsum(costs[used] * np.where(costs > 0, lower, upper)[used])
