"""A linear integer program as plain arrays, and the sums over its rows."""

import copy
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vrpmodel.problem.metrics import Floats

Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]


class LinearSystem:
    """Minimise `costs @ x + offset` within `row_lower <= A x <= row_upper` and x's bounds.

    Entry e of A is `coefficients[e]`, in row `row_of[e]` and column `column_of[e]`, sorted by row.
    Copies share their arrays, so an array is replaced and never written into.
    """

    costs: Floats
    offset: float
    linear_objective: bool  # False where the costs are only the objective's linear part
    lower: Floats
    upper: Floats
    integer: Flags
    built: Flags  # the variables that came with the model
    built_rows: Flags  # the rows that did
    row_of: Indices
    column_of: Indices
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats

    def changed(self, **attributes: Any) -> Self:
        """A copy with these attributes replaced."""
        other = copy.copy(self)
        vars(other).update(attributes)
        return other

    @property
    def binary(self) -> Flags:
        return np.asarray(self.integer & (self.lower == 0) & (self.upper == 1))

    @property
    def fixed(self) -> Flags:
        return np.asarray(self.lower == self.upper)

    @property
    def reach(self) -> Floats:
        """The largest absolute value that each variable's bounds allow."""
        return np.asarray(np.maximum(np.abs(self.lower), np.abs(self.upper)))

    @property
    def row_starts(self) -> Indices:
        """Each row's first entry, and the end of the last row."""
        return np.searchsorted(self.row_of, np.arange(len(self.row_lower) + 1))

    def row_sums(self, entries: Floats | Flags) -> Floats:
        return np.bincount(self.row_of, entries, minlength=len(self.row_lower)).astype(float)

    def row_maxima(self, entries: Floats, least: float = 0.0) -> Floats:
        largest = np.full(len(self.row_lower), least)
        np.maximum.at(largest, self.row_of, entries)
        return largest

    def rows_with(self, columns: Flags) -> Flags:
        """The rows that have an entry in any of these columns."""
        return self.row_sums(columns[self.column_of]) > 0

    def term_ranges(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and the most of each entry's term."""
        ends = [self.coefficients * end[self.column_of] for end in (lower, upper)]
        return np.minimum(*ends), np.maximum(*ends)
