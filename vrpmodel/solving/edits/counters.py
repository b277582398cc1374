"""Variables that count along each route, which is how a model without vehicles limits a route.

There are two usual ways: a running total at each customer, as Miller, Tucker and Zemlin have it,
and a flow on each arc. Either implies a resource, which takes the place of its many rows.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from heuristics.rules.networks import Resource
from heuristics.rules.translation import read_only
from vrpmodel.backends.linear_system import Flags, Indices
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.edits.arc_columns import NONE
from vrpmodel.solving.edits.edited_rows import EditedRows
from vrpmodel.solving.edits.route_rules import RouteRule, limit_on_sum, most_of, rounding_error
from vrpmodel.solving.edits.sparse_rows import Sparse, by_row, count, in_use, only, row_of

# The rules of each driver, and the rows that say how the counter moves from one stop to the next.
Recognised = tuple[list[list[RouteRule]], Flags]


def take_counters(rows: EditedRows, depots: tuple[int, ...]) -> list[list[RouteRule]]:
    """Each driver's rules that follow from counters. Their rows leave if no more rests on them."""
    matrix, arcs = rows.matrix, rows.arcs
    rules: list[list[RouteRule]] = [[] for _ in arcs.drivers]
    edited = only(rows.terms[np.flatnonzero(~rows.built)], ~arcs.is_arc).indices
    for family in np.unique(matrix.families[edited]) if not arcs.on_edges else ():
        members = (matrix.families == family) & in_use(rows.terms)
        name = f"variable {matrix.variables[family].parent_component().name}"
        found = _recognised(rows, name, members, depots)
        entries, others = count(rows.terms, members), count(rows.terms, ~arcs.is_arc & ~members)
        settled = (entries == 1) & (others == 0)
        for each, steps in found:
            rules = [old + new for old, new in zip(rules, each, strict=True)]
            settled |= steps & (others == 0)
        if found and not rows.costs[members].any() and settled[entries > 0].all():
            rows.remove(entries > 0)
    return rules


def _recognised(
    rows: EditedRows, name: str, members: Flags, depots: tuple[int, ...]
) -> list[Recognised]:
    """What follows from a variable like `u[i]`, `f[i, j]`, `u[i, k]` or `u[k, i]`."""
    columns = np.flatnonzero(members)
    indices = [rows.matrix.variables[column].index() for column in columns]
    tuples = [index if isinstance(index, tuple) else (index,) for index in indices]
    if {len(index) for index in tuples} not in ({1}, {2}):
        return []
    numbers: dict[Any, int] = {i: i for i in range(rows.arcs.nodes)} | dict.fromkeys(depots, 0)
    nodes = np.full((len(tuples[0]), len(members)), NONE, np.intp)
    nodes[:, columns] = np.array([[numbers.get(part, NONE) for part in key] for key in tuples]).T
    are_nodes = (nodes[:, columns] != NONE).all(axis=1)
    found: list[Recognised | None] = []
    if are_nodes.all():
        recognise: Callable[..., Recognised | None] = _running_total if len(nodes) == 1 else _flow
        found = [recognise(rows, name, *nodes, sign) for sign in (1, -1)]
    if len(nodes) == 2 and rows.arcs.per_vehicle and not any(found):
        for place, sign in product(np.flatnonzero(are_nodes), (1, -1)):
            vehicles = [key[1 - place] for key in tuples]
            found.append(_total_of_each_vehicle(rows, name, nodes[place], vehicles, sign))
    return list(filter(None, found))


def _total_of_each_vehicle(
    rows: EditedRows, name: str, node: Indices, labels: list[Any], sign: int
) -> Recognised | None:
    """`labels` has the other index of each column that has a node."""
    columns = np.flatnonzero(node != NONE)
    rules: list[list[RouteRule]] = [[] for _ in rows.arcs.drivers]
    steps = np.zeros(len(rows.limits), bool)
    for label in dict.fromkeys(labels):
        own, chosen = np.full_like(node, NONE), columns[[each == label for each in labels]]
        own[chosen] = node[chosen]
        if (found := _running_total(rows, name, own, sign, any)) is None:
            return None
        rules = [old + new for old, new in zip(rules, found[0], strict=True)]
        steps |= found[1]
    return rules, steps


def _running_total(
    rows: EditedRows, name: str, node: Indices, sign: int, enough: Callable[..., bool] = all
) -> Recognised | None:
    """Rows that say `u[j] >= u[i] + step` on a driven arc. With `sign` -1, u counts down.

    Args:
        enough: whether they must do so for `all` drivers or for `any`.
    """
    arcs, counted = rows.arcs, node > 0
    totals, driven = sign * only(rows.terms, counted), only(rows.terms, arcs.is_arc)
    limits = rows.limits - rows.extremes(only(rows.terms, ~arcs.is_arc & ~counted))[0]
    before, after = totals.data > 0, totals.data < 0
    tail, head = (by_row(totals, node[totals.indices] * side) for side in (before, after))
    weights = [by_row(totals, np.abs(totals.data) * side) for side in (before, after)]
    linking = (tail > 0) & (head > 0)
    fits = (by_row(totals, before) <= 1) & (by_row(totals, after) <= 1) & np.isfinite(limits)
    fits &= ~linking | (weights[0] == weights[1])
    forward = _lies_on(rows, driven, tail, head)
    backward = _lies_on(rows, driven, head, tail) & linking[row_of(driven)]  # 0 if forward is 1
    fits &= (by_row(driven, forward) > 0) & (by_row(driven, ~forward & ~backward) == 0)
    used = forward & fits[row_of(driven)]
    at, weight = row_of(driven)[used], np.maximum(*weights)
    steps = np.full(len(node), -np.inf)
    np.maximum.at(steps, driven.indices[used], (driven.data[used] - limits[at]) / weight[at])

    lower, upper = np.full(arcs.nodes, -np.inf), np.full(arcs.nodes, np.inf)
    ends = sign * rows.least[counted], sign * rows.most[counted]
    lower[node[counted]], upper[node[counted]] = np.minimum(*ends), np.maximum(*ends)
    size = float(np.abs(limits[fits] / weight[fits]).max(initial=0))
    # Variables that are large, as in Unix seconds, need one origin for their steps to be positive.
    origins = np.zeros(arcs.nodes)
    origins[node[counted]] = sign * rows.matrix.origins[counted]
    origins[node[counted]] -= min(origins[node[counted]], default=0.0)
    lower, upper, size = lower + origins, upper + origins, size + float(origins.max())
    # Where the bounds alone keep the order, a model needs no row for the arc.
    least_steps = np.where(lower >= upper[:, None], 0.0, -np.inf)
    linked = in_use(driven[np.flatnonzero(fits & linking)])
    rules: list[list[RouteRule] | None] = []
    for driver in arcs.drivers:
        grid = driver.spread(steps) + origins - origins[:, None]
        grid[1:, 1:] = np.maximum(grid, least_steps)[1:, 1:]
        grid[0] = np.maximum(grid[0], lower)
        counts = linked[driver.grid[driver.grid != NONE]].any()
        counts &= not (grid[1:, 1:] < 0).any() and not (grid[0] == -np.inf).any()
        rules.append(_rules_of_total(name, grid, lower, upper, size) if counts else None)
    if not enough(each is not None for each in rules):
        return None
    return [each or [] for each in rules], fits


def _rules_of_total(
    name: str, steps: Floats, lower: Floats, upper: Floats, size: float
) -> list[RouteRule]:
    """The limit on a route that a running total u between `lower` and `upper` amounts to.

    On a driven arc `u[j] >= u[i] + steps[i, j]`, with u = 0 at the depot. So `steps[0, j]` is the
    least u at a first stop, and `-steps[i, 0]` the most at a last one.
    """
    last = np.fmin(upper, -steps[:, 0])[1:]
    if np.isinf(last).all():
        return []
    first, onward = steps[0][~np.isnan(steps[0])], np.nan_to_num(steps[:, 1:])
    never_passed = max(lower.max(), 0) + most_of(np.zeros(len(steps)), onward) + 1
    last, upper = np.minimum(last, never_passed), np.minimum(upper, never_passed)
    upper[0] = last.max()
    terms = steps.copy()
    terms[1:, 0] = np.where(np.isnan(steps[1:, 0]), np.nan, upper[0] - last)
    is_raised = (lower[1:, None] + steps[1:, 1:] < lower[1:]).any()
    if not is_raised and (upper[1:] >= upper[0]).all():
        return limit_on_sum(name, terms, upper[0], size)
    origin = first.min(initial=upper.min())
    terms[0] -= origin
    on_arc = np.nan_to_num(terms)
    room = len(steps) * rounding_error(np.concatenate([on_arc.ravel(), upper, [size, origin]]))
    ranges = read_only((lower - origin).clip(min=0)), read_only(upper - origin + room)
    return [Resource(name, read_only(np.zeros(len(steps))), read_only(on_arc), *ranges)]


def _flow(
    rows: EditedRows, name: str, tail: Indices, head: Indices, sign: int
) -> Recognised | None:
    """Goods that need a driven arc, and of which each customer keeps some (or adds, with -1)."""
    arcs, members = rows.arcs, tail != NONE
    cells = (tail * arcs.nodes + head)[members]
    if (rows.least[members] < 0).any() or len(np.unique(cells)) < len(cells):
        return None
    flows, driven = only(rows.terms, members), only(rows.terms, arcs.is_arc)
    pure = count(rows.terms, ~arcs.is_arc & ~members) == 0
    if (room := _room_on_arcs(rows, flows, driven, pure, tail, head)) is None:
        return None

    # A row that says `sign * (in - out) >= kept` has the same node at one end of every entry.
    node = np.where(sign * flows.data < 0, head[flows.indices], tail[flows.indices])
    degrees = np.bincount(np.append(tail[members], head[members]), minlength=arcs.nodes)
    sizes = np.diff(flows.indptr)
    customer, weight = np.zeros(len(sizes), np.intp), np.ones(len(sizes))
    customer[row_of(flows)], weight[row_of(flows)] = node, np.abs(flows.data)
    odd = (node != customer[row_of(flows)]) | (np.abs(flows.data) != weight[row_of(flows)])
    balances = pure & (customer > 0) & (sizes == degrees[customer]) & (by_row(flows, odd) == 0)
    balances &= np.diff(driven.indptr) == 0
    kept = np.where(np.arange(arcs.nodes) == 0, 0.0, -np.inf)
    np.maximum.at(kept, customer[balances], -rows.limits[balances] / weight[balances])
    if np.isinf(kept).any():
        return None
    terms = np.repeat(kept[:, None], arcs.nodes, axis=1)
    if sign == 1:  # the first arc brings all that is kept
        terms[0] -= room[0]
    else:  # the last arc takes away all that was added
        terms[:, 0] -= room[:, 0]
    grids = [np.where(driver.grid == NONE, np.nan, terms) for driver in arcs.drivers]
    return [limit_on_sum(name, grid, 0.0) for grid in grids], balances


def _room_on_arcs(
    rows: EditedRows, flows: Sparse, driven: Sparse, pure: Flags, tail: Indices, head: Indices
) -> Floats | None:
    """[tail, head]: the most flow on a driven arc. None unless an undriven one has no flow."""
    members = tail != NONE
    weight, column = by_row(flows, flows.data), by_row(flows, flows.indices).astype(np.intp)
    linking = pure & (np.diff(flows.indptr) == 1) & (weight > 0) & (rows.limits <= 0)
    column[~linking] = 0
    linking &= by_row(driven, ~_lies_on(rows, driven, tail[column], head[column])) == 0
    largest = np.zeros(len(weight))
    np.maximum.at(largest, row_of(driven), -driven.data)
    most = np.where(rows.most <= 0, 0.0, np.inf)
    np.minimum.at(most, column[linking], largest[linking] / weight[linking])
    if np.isinf(most[members]).any():
        return None
    room = np.zeros((rows.arcs.nodes, rows.arcs.nodes))
    room[tail[members], head[members]] = np.minimum(most, rows.most)[members]
    return room


def _lies_on(rows: EditedRows, driven: Sparse, tail: Any, head: Any) -> Flags:
    """For each entry, whether its arc is the one that is given for its row."""
    at, columns = row_of(driven), driven.indices
    return np.asarray((rows.arcs.tail[columns] == tail[at]) & (rows.arcs.head[columns] == head[at]))
