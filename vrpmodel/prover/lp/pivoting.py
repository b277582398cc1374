"""The primal and the dual simplex method, by steepest edge (Forrest and Goldfarb 1992).

Both use the ratio test of Harris (1973). Against stalling, each first nudges the numbers that its
ratio test reads, so the values and the duals must be settled again afterwards.
"""

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.lp.basis import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    Scratch,
    Tableau,
    dot,
    eliminate,
    load_column,
    load_line,
    subtract,
    times_columns,
    two_times_columns,
)

PRIMAL_TOLERANCE, DUAL_TOLERANCE = 1e-8, 1e-7
_VALUE_NUDGE, _COST_NUDGE = 1e-6, 1e-5
_LEAST_PIVOT = 1e-6
_ENDLESS = 1e30
_GOLDEN = 0.6180339887498949


@lean_kernel
def primal(lp: Tableau, work: Scratch, most_pivots: int) -> int:
    """From values within their ranges. The number of pivots, or -1 if the cost falls for ever."""
    for variable in lp.basic:
        lower, upper = lp.lower[variable], lp.upper[variable]
        margin = min(_VALUE_NUDGE * _uneven(variable), (upper - lower) / 2)
        lp.value[variable] = min(max(lp.value[variable], lower + margin), upper - margin)
    for pivots in range(most_pivots):
        entering = _steepest_variable(lp, work)
        if entering < 0:
            return pivots
        load_column(lp, entering, work)
        direction, span = work.move[entering], lp.upper[entering] - lp.lower[entering]
        position, step = _first_to_block(lp, work, direction)
        if min(step, span) >= _ENDLESS:
            return -1
        _shift(lp, work, entering, direction * min(step, span))
        if span <= step:
            lp.side[entering], work.move[entering] = -lp.side[entering], -direction
            continue
        _update_inverse_and_edges(lp, work, position)
        _pivot(lp, work, position, entering, direction * work.column[position] > 0)
    return most_pivots


@lean_kernel
def dual(lp: Tableau, work: Scratch, most_pivots: int, enough: float) -> tuple[int, float]:
    """The number of pivots, and how far the cost rose: infinitely if no values fit their ranges.

    It stops at a rise of `enough`. A reduced cost of the wrong sign is taken as about zero.
    """
    for variable in range(len(lp.side)):
        direction, lp.edge[variable] = work.move[variable], np.nan
        if direction != 0:
            least = _COST_NUDGE * _uneven(variable)
            lp.reduced[variable] = direction * max(direction * lp.reduced[variable], least)
    _measure_lines(lp, work)
    rise = 0.0
    for pivots in range(most_pivots):
        position, excess = _steepest_position(lp, work)
        if position < 0 or rise >= enough:
            return pivots, rise
        load_line(lp, position, work)
        times_columns(lp, work.line, work.row, work)
        entering = _first_to_turn(lp, work, 1.0 if excess > 0 else -1.0)
        if entering < 0:
            return pivots, np.inf
        if work.move[entering] * lp.reduced[entering] < 0:
            lp.reduced[entering] = 0.0
        load_column(lp, entering, work)
        step = excess / work.column[position]
        rise += step * lp.reduced[entering]
        _shift(lp, work, entering, step)
        _update_inverse_and_norms(lp, work, position)
        _pivot(lp, work, position, entering, excess < 0)
    return most_pivots, rise


@lean_kernel
def _uneven(variable: int) -> float:
    """Between 1 and 2, and different for each variable."""
    return 1 + variable * _GOLDEN - int(variable * _GOLDEN)


@lean_kernel
def _shift(lp: Tableau, work: Scratch, entering: int, step: float) -> None:
    lp.value[entering] += step
    for position in range(len(lp.basic)):
        lp.value[lp.basic[position]] -= step * work.column[position]


@lean_kernel
def _pivot(lp: Tableau, work: Scratch, position: int, entering: int, to_lower: bool) -> None:
    leaving, ratio = lp.basic[position], lp.reduced[entering] / work.column[position]
    subtract(lp.reduced, ratio, work.row)
    lp.reduced[leaving], lp.reduced[entering] = -ratio, 0.0
    lp.side[leaving], lp.side[entering] = AT_LOWER if to_lower else AT_UPPER, BASIC
    lp.value[leaving] = lp.lower[leaving] if to_lower else lp.upper[leaving]
    work.move[leaving] = lp.side[leaving] * (lp.lower[leaving] < lp.upper[leaving])
    work.move[entering] = 0.0
    lp.basic[position] = entering


@lean_kernel
def _steepest_variable(lp: Tableau, work: Scratch) -> int:
    """The one whose entering lowers the cost most for the length of its step, or -1."""
    chosen, steepest = -1, 0.0
    for variable in range(len(lp.side)):
        fall = -work.move[variable] * lp.reduced[variable]
        if (fall <= DUAL_TOLERANCE) | (fall * fall <= steepest * lp.edge[variable]):
            continue
        if np.isnan(lp.edge[variable]):
            load_column(lp, variable, work)
            lp.edge[variable] = 1 + dot(work.column, work.column)
        if fall * fall > steepest * lp.edge[variable]:
            chosen, steepest = variable, fall * fall / lp.edge[variable]
    return chosen


@lean_kernel
def _first_to_block(lp: Tableau, work: Scratch, direction: float) -> tuple[int, float]:
    """The position that reaches a bound first, with the firmest pivot of a near tie, and when."""
    rooms, limit = work.by_position, _ENDLESS
    for position in range(len(lp.basic)):
        variable, fall = lp.basic[position], direction * work.column[position]
        value = lp.value[variable]
        room = max(0.0, value - lp.lower[variable] if fall > 0 else lp.upper[variable] - value)
        rooms[position] = room
        if (abs(fall) > _LEAST_PIVOT) & (room + PRIMAL_TOLERANCE / 2 < limit * abs(fall)):
            limit = (room + PRIMAL_TOLERANCE / 2) / abs(fall)
    chosen, firmest = -1, _LEAST_PIVOT
    for position in range(len(lp.basic)):
        pivot = abs(work.column[position])
        if (pivot > firmest) & (rooms[position] <= limit * pivot):
            chosen, firmest = position, pivot
    return chosen, rooms[chosen] / firmest if chosen >= 0 else _ENDLESS


@lean_kernel
def _update_inverse_and_edges(lp: Tableau, work: Scratch, position: int) -> None:
    """Together, so that the inverse and the matrix are read once. It loads the pivot row."""
    pivot, entering_edge = work.column[position], 1 + dot(work.column, work.column)
    for row in range(len(lp.basic)):
        work.by_row[row] = dot(lp.inverse[row], work.column)
        work.line[row] = lp.inverse[row, position]
        eliminate(lp, row, position, work)
    two_times_columns(lp, work)
    for variable in range(len(lp.edge)):
        ratio = work.row[variable] / pivot
        edge = lp.edge[variable] + ratio * (ratio * entering_edge - 2 * work.products[variable])
        lp.edge[variable] = 1 + ratio * ratio if edge < 1 + ratio * ratio else edge
    lp.edge[lp.basic[position]] = entering_edge / (pivot * pivot)


@lean_kernel
def _measure_lines(lp: Tableau, work: Scratch) -> None:
    for position in range(len(lp.basic)):
        work.norms[position] = 0.0
    for row in range(len(lp.basic)):
        for position in range(len(lp.basic)):
            work.norms[position] += lp.inverse[row, position] * lp.inverse[row, position]


@lean_kernel
def _steepest_position(lp: Tableau, work: Scratch) -> tuple[int, float]:
    """The one most out of range for its norm, or -1, and by how much it is above its range."""
    chosen, steepest, its_excess = -1, 0.0, 0.0
    for position in range(len(lp.basic)):
        variable = lp.basic[position]
        value = lp.value[variable]
        excess = value - min(max(value, lp.lower[variable]), lp.upper[variable])
        if (abs(excess) > PRIMAL_TOLERANCE) & (excess * excess > steepest * work.norms[position]):
            chosen, steepest, its_excess = position, excess * excess / work.norms[position], excess
    return chosen, its_excess


@lean_kernel
def _first_to_turn(lp: Tableau, work: Scratch, direction: float) -> int:
    """The variable whose reduced cost reaches zero first, with the firmest pivot of a near tie."""
    limit = _ENDLESS
    for variable in range(len(lp.side)):
        pivot = direction * work.move[variable] * work.row[variable]
        room = max(0.0, work.move[variable] * lp.reduced[variable]) + DUAL_TOLERANCE / 2
        if (pivot > _LEAST_PIVOT) & (room < limit * pivot):
            limit = room / pivot
    chosen, firmest = -1, _LEAST_PIVOT
    for variable in range(len(lp.side)):
        pivot = direction * work.move[variable] * work.row[variable]
        if (pivot > firmest) & (work.move[variable] * lp.reduced[variable] <= limit * pivot):
            chosen, firmest = variable, pivot
    return chosen


@lean_kernel
def _update_inverse_and_norms(lp: Tableau, work: Scratch, position: int) -> None:
    pivot, norm = work.column[position], dot(work.line, work.line)
    for other in range(len(lp.basic)):
        work.by_position[other] = 0.0
    for row in range(len(lp.basic)):
        if work.line[row] != 0:
            subtract(work.by_position, -work.line[row], lp.inverse[row])
            eliminate(lp, row, position, work)
    for other in range(len(lp.basic)):
        ratio = work.column[other] / pivot
        change = ratio * (ratio * norm - 2 * work.by_position[other])
        work.norms[other] = max(work.norms[other] + change, 1e-4)
    work.norms[position] = norm / (pivot * pivot)
