"""A simplex basis with its whole inverse, and the algebra on it.

The LP is: minimise cost · x, where matrix · x - slack = 0 and every variable lies in its range.
Variables are numbered with the slacks first.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel, vector_kernel
from vrpmodel.prover.bits import Floats, Int32s

BASIC, AT_LOWER, AT_UPPER = 0, 1, -1
_NOISE = 1e-11
_LEAST_PIVOT = 1e-7
_PRIMAL_RESIDUAL, _DUAL_RESIDUAL = 1e-10, 1e-8
_ROUNDING = 1e-13  # as a share of the duals, which a degenerate basis can make large


class Tableau(NamedTuple):
    matrix: NDArray[np.int16]  # [row, column]
    cost: Floats  # [variable]
    lower: Floats
    upper: Floats
    side: NDArray[np.int8]  # BASIC, AT_LOWER or AT_UPPER
    value: Floats
    reduced: Floats  # a slack's reduced cost is its row's dual
    edge: Floats  # the squared length of the step by which it would enter, or NaN if not known
    basic: Int32s  # [position]: the variable
    inverse: Floats  # [row, position], so that most products add up whole lines


class Scratch(NamedTuple):
    """Space for one pivot."""

    move: Floats  # [variable]: the direction in which it can leave its bound, or 0
    row: Floats  # [variable]: the pivot row
    products: Floats  # [variable]
    column: Floats  # [position]: the pivot column
    by_position: Floats
    norms: Floats  # [position]: the squared length of its line of the inverse
    line: Floats  # [row]: the pivot position's line of the inverse
    by_row: Floats
    picked: Int32s


def allocate_work(rows: int, variables: int) -> Scratch:
    by_variable, by_row = np.zeros((3, variables)), np.zeros((5, rows))
    return Scratch._make([*by_variable, *by_row, np.zeros(rows + 4, dtype=np.int32)])


@vector_kernel
def dot(first: NDArray[Any], second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@vector_kernel
def subtract(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(target)):
        target[at] -= factor * source[at]


@vector_kernel
def combine(weights: Floats, lines: NDArray[Any], total: Floats, picked: Int32s) -> None:
    """total = weights @ lines. It takes four lines at a time, and skips those without weight."""
    count = 0
    for at in range(len(weights)):
        picked[count] = at
        count += abs(weights[at]) > _NOISE
    for at in range(len(total)):
        total[at] = 0.0
    for first in range(0, count, 4):
        i, j = picked[first], picked[min(first + 1, count - 1)]
        k, m = picked[min(first + 2, count - 1)], picked[min(first + 3, count - 1)]
        a, b = weights[i], weights[j] * (first + 1 < count)
        c, d = weights[k] * (first + 2 < count), weights[m] * (first + 3 < count)
        one, two, three, four = lines[i], lines[j], lines[k], lines[m]
        for at in range(len(total)):
            total[at] += a * one[at] + b * two[at] + c * three[at] + d * four[at]


@vector_kernel
def two_times_columns(lp: Tableau, work: Scratch) -> None:
    """As `times_columns`, of `line` into `row` and of `by_row` into `products`, in one pass."""
    rows, line, other = len(lp.basic), work.line, work.by_row
    for row in range(rows):
        work.row[row], work.products[row] = -line[row], -other[row]
    first, second = work.row[rows:], work.products[rows:]
    for at in range(len(first)):
        first[at] = second[at] = 0.0
    for i in range(0, rows, 4):
        j, k, m = min(i + 1, rows - 1), min(i + 2, rows - 1), min(i + 3, rows - 1)
        a, b, c, d = line[i], line[j] * (j > i), line[k] * (k > j), line[m] * (m > k)
        e, f, g, h = other[i], other[j] * (j > i), other[k] * (k > j), other[m] * (m > k)
        one, two, three, four = lp.matrix[i], lp.matrix[j], lp.matrix[k], lp.matrix[m]
        for at in range(len(first)):
            w, x, y, z = one[at], two[at], three[at], four[at]
            first[at] += a * w + b * x + c * y + d * z
            second[at] += e * w + f * x + g * y + h * z


@lean_kernel
def times_columns(lp: Tableau, weights: Floats, products: Floats, work: Scratch) -> None:
    """The product of these weights on the rows with each variable's column."""
    for row in range(len(weights)):
        products[row] = -weights[row]
    combine(weights, lp.matrix, products[len(weights) :], work.picked)


@lean_kernel
def load_column(lp: Tableau, variable: int, work: Scratch) -> None:
    """How fast each basic variable falls as this one rises."""
    rows = len(lp.basic)
    for row in range(rows):
        if variable < rows:
            work.by_row[row] = -1.0 * (row == variable)
        else:
            work.by_row[row] = lp.matrix[row, variable - rows]
    combine(work.by_row, lp.inverse, work.column, work.picked)


@lean_kernel
def load_line(lp: Tableau, position: int, work: Scratch) -> None:
    for row in range(len(lp.basic)):
        work.line[row] = lp.inverse[row, position]


@lean_kernel
def eliminate(lp: Tableau, row: int, position: int, work: Scratch) -> None:
    """One row's part of putting the loaded column into the basis, at a position."""
    entry = lp.inverse[row, position]
    factor = entry / work.column[position] if abs(entry) > _NOISE else 0.0
    if factor != 0:
        subtract(lp.inverse[row], factor, work.column)
    lp.inverse[row, position] = factor


@lean_kernel
def invert(lp: Tableau, work: Scratch) -> None:
    """Build the inverse from the slacks'. Where `side` names no basis, slacks fill the gaps."""
    rows = len(lp.basic)
    for row in range(rows):
        for position in range(rows):
            lp.inverse[row, position] = 0.0
        lp.basic[row], lp.inverse[row, row] = row, -1.0
    for variable in range(rows, len(lp.side)):
        if lp.side[variable] != BASIC:
            continue
        load_column(lp, variable, work)
        chosen, largest = -1, _LEAST_PIVOT
        for position in range(rows):
            is_free = lp.basic[position] == position and lp.side[position] != BASIC
            if is_free and abs(work.column[position]) > largest:
                chosen, largest = position, abs(work.column[position])
        if chosen < 0:
            lp.side[variable] = AT_LOWER
        else:
            lp.basic[chosen] = variable
            for row in range(rows):
                eliminate(lp, row, chosen, work)
    for position in range(rows):
        lp.side[lp.basic[position]] = BASIC


@lean_kernel
def settle_values(lp: Tableau, work: Scratch) -> bool:
    """Put the others on their bounds and solve for the basic variables. False if inaccurate."""
    rows = len(lp.basic)
    for variable in range(len(lp.side)):
        side, lower, upper = lp.side[variable], lp.lower[variable], lp.upper[variable]
        work.move[variable] = side * (lower < upper)
        if side != BASIC:
            lp.value[variable] = lower if side == AT_LOWER else upper
    for _ in range(4):
        for row in range(rows):
            work.by_row[row] = dot(lp.matrix[row], lp.value[rows:]) - lp.value[row]
        if dot(work.by_row, work.by_row) < rows * _PRIMAL_RESIDUAL**2:
            return True
        combine(work.by_row, lp.inverse, work.column, work.picked)
        for position in range(rows):
            lp.value[lp.basic[position]] -= work.column[position]
    return False


@lean_kernel
def settle_duals(lp: Tableau, work: Scratch) -> bool:
    """Solve for the duals and the reduced costs. False if inaccurate."""
    rows, duals = len(lp.basic), work.by_row
    for row in range(rows):
        duals[row] = lp.reduced[row] if lp.side[row] != BASIC else 0.0
    for _ in range(4):
        times_columns(lp, duals, work.products, work)
        for variable in range(len(lp.side)):
            lp.reduced[variable] = lp.cost[variable] - work.products[variable]
        for position in range(rows):
            work.column[position] = lp.reduced[lp.basic[position]]
        if dot(work.column, work.column) < _DUAL_RESIDUAL**2 + _ROUNDING**2 * dot(duals, duals):
            return True
        for row in range(rows):
            if lp.side[row] != BASIC:
                duals[row] += dot(lp.inverse[row], work.column)
    return False
