"""Sums and selections over the rows of a sparse matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from vrpmodel.backends.linear_system import Flags, Indices
from vrpmodel.problem.metrics import Floats

Sparse = Any  # scipy's csr_array, which has no types


def row_of(terms: Sparse) -> Indices:
    """The row of each entry."""
    return np.arange(terms.shape[0]).repeat(np.diff(terms.indptr))


def by_row(terms: Sparse, entries: Any) -> Floats:
    """For each row, the sum of a number for each of its entries."""
    return np.bincount(row_of(terms), entries, terms.shape[0]).astype(float)


def count(terms: Sparse, columns: Flags) -> Floats:
    """How many entries each row has in these columns."""
    return by_row(terms, columns[terms.indices])


def in_use(terms: Sparse) -> Flags:
    """The columns that have an entry."""
    return np.bincount(terms.indices, minlength=terms.shape[1]) > 0


def only(terms: Sparse, columns: Flags) -> Sparse:
    """A copy without the entries of the other columns."""
    kept = terms.copy()
    kept.data *= columns[kept.indices]
    kept.eliminate_zeros()
    return kept


def selection(columns: Indices, width: int) -> Sparse:
    """A row for each of the columns, with a 1 there."""
    rows = np.arange(len(columns))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(rows), width))


def adding(groups: Sequence[Sequence[int] | Indices], width: int) -> Sparse:
    """A row for each group, with a 1 in each of its columns."""
    columns = np.array([column for group in groups for column in group], np.intp)
    rows = np.arange(len(groups)).repeat([len(group) for group in groups])
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(groups), width))
