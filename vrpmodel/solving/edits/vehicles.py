"""What the edits ask of each vehicle, and which vehicles they treat alike."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from heuristics.stopping import Stop
from vrpmodel.backends.linear_system import Flags
from vrpmodel.errors import Stopped
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.edits.arc_columns import NONE, Driver
from vrpmodel.solving.edits.edited_rows import EditedRows, NotUnderstood, name_of
from vrpmodel.solving.edits.route_rules import RouteRule, limit_on_sum, limits_of, terms_key
from vrpmodel.solving.edits.sparse_rows import adding, by_row, only, row_of

# Pricing slows down with each network and with each resource.
_MOST_EXTRA_NETWORKS = 4
_MOST_RULES = 32


@dataclass
class Vehicle:
    """A driver's own edits.

    Attributes:
        costs, closed: [tail, head]. The costs are NaN where there is no arc.
        rules: by `terms_key`, each rule with its tightest limits.
        must_drive: whether staying at home breaks one of its rows.
        shared_rows: its rows that also have the user's variables, by what they say of its arcs.
    """

    driver: Driver
    costs: Floats
    closed: Flags
    rules: dict[Hashable, tuple[RouteRule, Floats]] = field(default_factory=dict)
    must_drive: bool = False
    shared_rows: dict[Hashable, int] = field(default_factory=dict)

    def add(self, rules: list[RouteRule]) -> None:
        for rule in rules:
            _, limits = self.rules.get(terms_key(rule), (rule, np.inf))
            self.rules[terms_key(rule)] = rule, np.minimum(limits, limits_of(rule))

    def price_key(self) -> Hashable:
        return self.driver.vehicle_type, (np.nan_to_num(self.costs) + 0.0).tobytes()

    def whole_key(self) -> Hashable:
        limits = frozenset((key, limits.tobytes()) for key, (_, limits) in self.rules.items())
        return self.price_key(), self.closed.tobytes(), limits, frozenset(self.shared_rows)


def take_vehicle_rows(
    rows: EditedRows, closed: Flags, counters: list[list[RouteRule]], stop: Stop
) -> list[list[Vehicle]]:
    """The groups of vehicles that can share a network. Rows on one vehicle leave the system."""
    arcs = rows.arcs
    vehicles = [Vehicle(each, each.spread(rows.costs), closed[each.grid]) for each in arcs.drivers]
    for vehicle, rules in zip(vehicles, counters, strict=True):
        vehicle.closed &= vehicle.driver.grid != NONE
        vehicle.add(rules)
    single = _read_single_rows(rows, vehicles, stop)
    groups = _grouped(vehicles, Vehicle.whole_key)
    if groups is None:
        # The loosest version of each rule stands for all of a group's vehicles.
        groups = _grouped(vehicles, Vehicle.price_key)
        odd = [rows.matrix.variables[c] for c in np.flatnonzero(closed & ~arcs.unusable)[:1]]
        rows.left_out += [*odd, *rows.subjects[single][:1], *rows.matrix.rows[-1:]][:1]
    if groups is None:
        raise NotUnderstood(f"objective {rows.matrix.objective.name} tells the vehicles apart")
    _add_up_shared_rows(rows, groups, single)
    return groups


def _read_single_rows(rows: EditedRows, vehicles: list[Vehicle], stop: Stop) -> Flags:
    """Give each vehicle the rows over its arcs alone, and say which rows those are."""
    arcs = rows.arcs
    driven, own = only(rows.terms, arcs.is_arc), only(rows.terms, ~arcs.is_arc)
    drivers, owner = arcs.driver[driven.indices], np.full(len(rows.limits), NONE)
    owner[row_of(driven)] = drivers
    single = (owner != NONE) & (by_row(driven, drivers != owner[row_of(driven)]) == 0)
    single &= arcs.per_vehicle
    # A route has to keep its row even with the user's variables at their most helpful.
    limits, most = rows.limits - rows.extremes(own)[0], rows.extremes(driven)[1]
    seen: Counter[Hashable] = Counter()
    for row in np.flatnonzero(single).tolist():
        if stop():
            raise Stopped
        vehicle = vehicles[owner[row]]
        span, own_span = (slice(*part.indptr[row : row + 2]) for part in (driven, own))
        columns, coefficients = driven.indices[span], driven.data[span]
        if len(own.data[own_span]):
            cells = (arcs.tail[columns] * arcs.nodes + arcs.head[columns]).tolist()
            terms = frozenset(zip(cells, coefficients.tolist(), strict=True))
            key = terms, rows.limits[row], tuple(sorted(own.data[own_span]))
            seen[owner[row], key] += 1
            vehicle.shared_rows[key, seen[owner[row], key]] = row
        vehicle.must_drive |= bool(limits[row] < -1e-9 * (1 + abs(rows.limits[row])))
        if most[row] > limits[row] and len(vehicle.rules) >= _MOST_RULES:
            rows.left_out.append(rows.subjects[row])
        elif most[row] > limits[row]:
            grid = np.where(vehicle.driver.grid == NONE, np.nan, 0.0)
            grid[arcs.tail[columns], arcs.head[columns]] = coefficients
            name = name_of(rows.subjects[row])
            vehicle.add(limit_on_sum(name, grid, float(limits[row]), float(rows.limits[row])))
    return np.asarray(single)


def _grouped(
    vehicles: list[Vehicle], key: Callable[[Vehicle], Hashable]
) -> list[list[Vehicle]] | None:
    """The vehicles by their key, unless that makes too many groups."""
    groups = defaultdict(list)
    for vehicle in vehicles:
        groups[key(vehicle)].append(vehicle)
    types = len({vehicle.driver.vehicle_type for vehicle in vehicles})
    return list(groups.values()) if len(groups) <= types + _MOST_EXTRA_NETWORKS else None


def _add_up_shared_rows(rows: EditedRows, groups: list[list[Vehicle]], single: Flags) -> None:
    """A row that a group's vehicles all have, like `x[i, j, k] <= toll`, holds for their sum.

    Where the rows differ only in arcs at one customer, at most one of them has a driven arc. The
    arcs then add up while the rest counts once, which is far stronger.
    """
    batches = [
        [vehicle.shared_rows[key] for vehicle in group]
        for group in groups
        for key in group[0].shared_rows
        if all(key in vehicle.shared_rows for vehicle in group)
    ]
    driven, own = only(rows.terms, rows.arcs.is_arc), only(rows.terms, ~rows.arcs.is_arc)
    own.sort_indices()

    def counted(batch: list[int]) -> list[int]:
        spans = (slice(*own.indptr[row : row + 2]) for row in batch)
        alike = (
            len({(own.indices[span].tobytes(), own.data[span].tobytes()) for span in spans}) == 1
        )
        columns = driven.indices[slice(*driven.indptr[batch[0] : batch[0] + 2])]
        return batch[:1] if alike and any(rows.arcs.common_ends(columns)) else batch

    every, rest = (adding(each, len(single)) for each in (batches, [*map(counted, batches)]))
    terms, limits = every @ driven + rest @ own, rest @ rows.limits
    firsts = np.array([batch[0] for batch in batches], np.intp)
    subjects = list(rows.subjects[firsts])
    # A sum says little of each vehicle's own integer, and branching on those may never end.
    integers = only(own, rows.matrix.integer)
    varied = np.diff((every @ abs(integers)).indptr) > np.diff(integers.indptr)[firsts]
    rows.left_out += [subjects[k] for k in np.flatnonzero(varied)[:1]]
    rows.remove(single)
    rows.add(terms, np.full(len(limits), -np.inf), limits, subjects, np.zeros(len(limits), bool))
