"""Bringing the many ways to write an edit to one, which has no helper variables."""

import numpy as np
from scipy import sparse

from vrpmodel.backends.linear_system import Flags, Indices
from vrpmodel.solving.edits.arc_columns import NONE, ArcColumns
from vrpmodel.solving.edits.edited_rows import EditedRows, NotUnderstood, name_of
from vrpmodel.solving.edits.sparse_rows import adding, by_row, count, only, row_of

_LONGEST_CHAIN = 4  # of variables that are defined through one another
_MARGIN = 1e-9  # a limit counts as out of reach when it is missed by this share


def presolve(rows: EditedRows) -> Flags:
    """Simplify the rows in place. Returns the arc columns that the edits close."""
    fixed = np.flatnonzero(~rows.arcs.is_arc & (rows.least == rows.most))
    rows.substitute(fixed, sparse.csr_array((len(fixed), len(rows.costs))), rows.least[fixed])
    for _ in range(_LONGEST_CHAIN):
        if not _replace_defined_variables(rows):
            break
    _tighten_bounds(rows)
    closed = _close_arcs(rows)
    _replace_switches(rows)
    least, most = rows.extremes(rows.terms)
    impossible = ~rows.built & (least > rows.limits + _MARGIN * np.abs(rows.limits))
    for subject in rows.subjects[impossible]:
        raise NotUnderstood(f"{name_of(subject)} cannot hold")
    rows.remove((most <= rows.limits) & (count(rows.terms, ~rows.arcs.is_arc) == 0))
    return closed


def _replace_defined_variables(rows: EditedRows) -> bool:
    """Replace variables that equal a sum over arcs, like `load[k] == ...`. Say if any did."""
    terms, matrix, further = rows.terms, rows.matrix, ~rows.arcs.is_arc
    defining = np.flatnonzero(rows.equalities & (count(terms, further) == 1))
    pivots = only(terms[defining], further)
    sums = only(terms[defining], ~further).multiply(-1 / pivots.data[:, None]).tocsr()
    constants = rows.limits[defining] / pivots.data
    # An integer that is no whole sum also says that the sum is divisible, so it has to stay.
    whole = (by_row(sums, sums.data % 1) == 0) & (constants % 1 == 0)
    usable = np.flatnonzero(whole | ~matrix.integer[pivots.indices])
    columns, firsts = np.unique(pivots.indices[usable], return_index=True)
    own = columns[~matrix.built[columns]]
    rows.add_ranges(own, rows.least[own], rows.most[own])
    rows.substitute(columns, sums[usable[firsts]], constants[usable[firsts]])
    return len(columns) > 0


def _tighten_bounds(rows: EditedRows) -> None:
    """A row on a single variable is a bound. For a built one it stays, as an edit to deal with."""
    terms = rows.terms
    single = (np.diff(terms.indptr) == 1) & (count(terms, ~rows.arcs.is_arc) == 1)
    entries = terms[np.flatnonzero(single)]
    bounds, above = rows.limits[single] / entries.data, entries.data > 0
    bounds += np.sign(entries.data) * np.spacing(np.abs(bounds)) * 4 * (np.abs(entries.data) != 1)
    np.minimum.at(rows.most, entries.indices[above], bounds[above])
    np.maximum.at(rows.least, entries.indices[~above], bounds[~above])
    for column in np.flatnonzero(rows.least > rows.most):
        raise NotUnderstood(f"{name_of(rows.matrix.variables[column])} cannot hold")
    rows.remove(single & (count(terms, rows.matrix.built) == 0))


def _close_arcs(rows: EditedRows) -> Flags:
    """Close each arc that alone breaks a row in which nothing could make up for it."""
    arcs = rows.arcs
    terms = rows.terms = only(rows.terms, ~arcs.unusable)
    closing = (count(terms, ~arcs.is_arc) + by_row(terms, terms.data < 0) == 0) & ~rows.built
    closing &= rows.limits >= 0
    closed = np.zeros(len(rows.costs), bool)
    too_much = terms.data > rows.limits[row_of(terms)] * (1 + _MARGIN)
    closed[terms.indices[closing[row_of(terms)] & too_much]] = True
    rows.remove(closing & (count(terms, ~closed) == 0))
    arcs.remove_closed(closed)
    rows.terms = only(rows.terms, ~arcs.unusable)
    return closed


def _replace_switches(rows: EditedRows) -> None:
    """Replace each binary that is 1 if a vehicle drives, or serves a customer, and else best 0."""
    arcs, matrix = rows.arcs, rows.matrix
    binaries = matrix.integer & ~matrix.built & (rows.least == 0) & (rows.most == 1)
    by_column, driven = rows.terms.tocsc(), only(rows.terms, arcs.is_arc)
    # Rows that any of their arcs breaks while their one further variable is 0.
    plain = (count(rows.terms, ~arcs.is_arc) == 1) & (rows.limits == 0)
    plain &= by_row(driven, driven.data < 0) == 0
    switches: dict[int, Indices] = {}
    for column in np.flatnonzero(binaries & (rows.costs >= 0) & arcs.per_vehicle).tolist():
        span = slice(*by_column.indptr[column : column + 2])
        entries = by_column.data[span]  # a view
        forcing = by_column.indices[span][entries < 0]
        if plain[forcing].all() and (visit := _visit(arcs, driven[forcing].indices)) is not None:
            switches[column] = visit
            rows.limits[forcing] -= entries[entries < 0]
            entries[entries < 0] = 0
    if switches:
        rows.terms = by_column.tocsr()
        rows.terms.eliminate_zeros()
        visits = adding(list(switches.values()), len(rows.costs))
        rows.substitute(np.array(list(switches)), visits, np.zeros(len(switches)))


def _visit(arcs: ArcColumns, columns: Indices) -> Indices | None:
    """A vehicle's arcs out of a node, if it drives one of these columns just when it goes there."""
    drivers = np.unique(arcs.driver[columns])
    if len(drivers) != 1:
        return None
    grid = arcs.drivers[drivers[0]].grid
    covered = np.isin(grid, columns) | (grid == NONE)
    for node in (0, *arcs.common_ends(columns)):
        if covered[node].all() or covered[:, node].all():
            return np.asarray(grid[node][grid[node] != NONE])
    return None
