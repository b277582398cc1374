"""The timetable of a model whose own rules speak of the times at which service starts."""

import numpy as np

from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.linear_system import Indices
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.solver_answer import Request, Solver
from vrpmodel.problem.metrics import Floats

_SOLVER_NOISE = 1e-7  # a time this near to a round one stands for it


def earliest_starts(matrix: Matrix, values: Floats) -> tuple[Floats, dict[int, float] | None]:
    """The solution without needless waiting, and its starts if the model's edits bear on them."""
    columns = np.flatnonzero(matrix.watched)
    if not len(columns):
        return values, None
    if not matrix.not_linear:
        values = _brought_forward(matrix, values, columns[matrix.costs[columns] == 0])
    times = values[columns] + matrix.model.clock_origin.value
    return values, dict(zip(matrix.model.CUSTOMERS, times.tolist(), strict=True))


def _brought_forward(matrix: Matrix, values: Floats, columns: Indices) -> Floats:
    """A solver leaves a time that costs nothing anywhere in its range."""
    free = np.isin(np.arange(len(values)), columns) & ~matrix.integer
    rest = matrix.linear_part(matrix.rows_with(free)).holding(~free, values)
    rest.costs = free.astype(float)
    found = HighsSession(rest, Solver()).relax(Request()).values if free.any() else None
    if found is None:
        return values
    found = matrix.values_from(rest, found)
    found = np.where(np.abs(found - found.round(3)) < _SOLVER_NOISE, found.round(3), found)
    sooner = np.where(free, matrix.rounded(found), values)
    return sooner if matrix.broken(sooner) is None else values
