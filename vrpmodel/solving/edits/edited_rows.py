"""A model's edits as one sparse system of inequalities, from which rows are taken as understood."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from vrpmodel.backends.linear_system import Flags, Indices
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.model_reading import describe
from vrpmodel.backends.offsets import EPSILON, is_inexact
from vrpmodel.backends.scaling import without_big_ms
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.edits.arc_columns import ArcColumns
from vrpmodel.solving.edits.sparse_rows import Sparse, by_row, count, in_use, only, selection


class NotUnderstood(Exception):
    """The prover can say nothing about this model. The message names the reason."""


class EditedRows:
    """Minimise `costs @ x + constant` within `terms @ x <= limits` and `least <= x <= most`.

    It starts as the user's rows, a row for each narrowed range of a built variable, and those
    built rows that tie the formulation's further variables to the arcs.

    Attributes:
        subjects: for each row, the constraint or the variable that it came from.
        built: the rows that every feasible set of routes satisfies.
        equalities: the rows that also hold the other way round.
        left_out: the subjects of edits that were dropped, so that only a bound remains.
    """

    def __init__(self, matrix: Matrix, arcs: ArcColumns) -> None:
        self.matrix, self.arcs = matrix, arcs
        self.costs, self.constant = matrix.costs.copy(), matrix.offset
        self.least, self.most, was_whole = matrix.built_ranges().T
        self.left_out: list[Any] = [*matrix.nonlinear_rows, *matrix.ordered_sets]
        self.terms: Sparse = sparse.csr_array((0, len(matrix.variables)))
        self.limits: Floats = np.empty(0)
        self.subjects: Any = np.empty(0, object)
        self.built: Flags = np.empty(0, bool)
        self.equalities: Flags = np.empty(0, bool)

        tight = without_big_ms(matrix)
        shape = len(matrix.rows), len(matrix.variables)
        every = sparse.csr_array((tight.coefficients, (matrix.row_of, matrix.column_of)), shape)
        # Arcs that the formulation shuts, say as too late, have none of its other rows.
        shutting = matrix.built_rows & (matrix.row_upper == 0) & (count(every, ~arcs.is_arc) == 0)
        shutting &= by_row(every, every.data <= 0) == 0
        arcs.remove_closed(in_use(every[np.flatnonzero(shutting)]))
        rows = np.flatnonzero(~matrix.built_rows | (count(every, ~arcs.is_arc) > 0))
        limits = tight.row_lower[rows], tight.row_upper[rows]
        self.add(every[rows], *limits, [matrix.rows[r] for r in rows], matrix.built_rows[rows])

        made_whole = np.flatnonzero(matrix.integer > was_whole)
        self.left_out += [f"the domain of {matrix.variables[c].name}" for c in made_whole[:1]]
        lower = np.where(matrix.lower > self.least, matrix.lower, -np.inf)
        upper = np.where(matrix.upper < self.most, matrix.upper, np.inf)
        narrowed = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
        self.add_ranges(narrowed, lower[narrowed], upper[narrowed])

    def add(
        self, terms: Sparse, lower: Floats, upper: Floats, subjects: Sequence[Any], built: Flags
    ) -> None:
        """Add `lower <= terms @ x <= upper`, as one row for each finite side."""
        sources = np.fromiter(subjects, object, len(subjects))
        for sign, limits in ((1, upper), (-1, -lower)):
            rows = np.flatnonzero(np.isfinite(limits))
            self.terms = sparse.vstack([self.terms, sign * terms[rows]], format="csr")
            self.limits = np.append(self.limits, limits[rows])
            self.subjects = np.append(self.subjects, sources[rows])
            self.built = np.append(self.built, built[rows])
            self.equalities = np.append(self.equalities, (lower == upper)[rows])

    def add_ranges(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        subjects = [self.matrix.variables[column] for column in columns]
        picked = selection(columns, len(self.costs))
        self.add(picked, lower, upper, subjects, np.zeros(len(columns), bool))

    def remove(self, rows: Flags) -> None:
        """Take out rows that are stated elsewhere from now on."""
        kept = np.flatnonzero(~rows)
        self.terms, self.limits = self.terms[kept], self.limits[kept]
        self.subjects, self.built = self.subjects[kept], self.built[kept]
        self.equalities = self.equalities[kept]

    def give_up(self, rows: Flags) -> None:
        self.left_out += list(self.subjects[rows & ~self.built])
        self.remove(rows)

    def substitute(self, columns: Indices, sums: Sparse, constants: Floats) -> None:
        """Put `sums[k] @ x + constants[k]` in the place of each `columns[k]`, everywhere."""
        others = np.ones(len(self.costs), bool)
        others[columns] = False
        rest, through = only(self.terms, others), self.terms[:, columns]
        terms = rest + through @ sums
        # What should cancel may leave a rounding error, which must not pass for a coefficient.
        noise = 8 * EPSILON * (abs(rest) + abs(through) @ abs(sums))
        self.terms = sparse.csr_array(terms.multiply(abs(terms) > noise))
        self.terms.eliminate_zeros()
        shifts = through.multiply(constants).tocsr()
        inexact = by_row(shifts, is_inexact(shifts.data)) + is_inexact(self.limits) > 0
        sizes = by_row(shifts, np.abs(shifts.data))
        room = inexact * (sizes > 0) * 8 * EPSILON * (sizes + np.abs(self.limits))
        self.limits = self.limits - by_row(shifts, shifts.data) + room
        self.equalities &= room == 0
        self.constant += float(self.costs[columns] @ constants)
        self.costs = self.costs * others + self.costs[columns] @ sums

    def extremes(self, terms: Sparse) -> tuple[Floats, Floats]:
        """The least and the most that each row of these terms can be, by the bounds alone."""
        ends = [terms.data * end[terms.indices] for end in (self.least, self.most)]
        return by_row(terms, np.minimum(*ends)), by_row(terms, np.maximum(*ends))


def name_of(subject: Any) -> str:
    return subject if isinstance(subject, str) else describe(subject)
