"""An edited model as the prover takes it: networks, resources of a route, and master rows."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from heuristics.rules.networks import Network, Resource, RouteSum, RoutingRules
from heuristics.rules.routes import route_cost
from heuristics.rules.translation import read_only, translate
from heuristics.stopping import Stop
from vrpmodel.backends.linear_system import Indices
from vrpmodel.backends.matrix import Matrix
from vrpmodel.formulations.machinery.as_built import Origin, whole_range
from vrpmodel.formulations.set_partitioning import SetPartitioning
from vrpmodel.problem.metrics import Floats
from vrpmodel.prover.side import Candidate, LinearRow, Side, Variable
from vrpmodel.solving.edits.arc_columns import NONE, ArcColumns, Driver
from vrpmodel.solving.edits.counters import take_counters
from vrpmodel.solving.edits.edited_rows import EditedRows, NotUnderstood, name_of
from vrpmodel.solving.edits.presolve import presolve
from vrpmodel.solving.edits.route_rules import RouteRule, rounding_error, with_limits
from vrpmodel.solving.edits.sparse_rows import by_row, count, in_use, only, selection
from vrpmodel.solving.edits.vehicles import Vehicle, take_vehicle_rows

_WIDEST_ROW = 1e7  # the ratio of a row's largest number to its smallest that the LP still resolves
_FEW_ROWS = 200


@dataclass(frozen=True)
class Relaxation:
    """Every solution of the model is one of this problem, at no higher cost.

    Attributes:
        drivers: for each network, the arc variables that its routes are written into.
        per_vehicle: whether each of those takes a single route.
        left_out: an edit that is not part of it, if there is one.
        suspect: the edit to blame if its optimum turns out not to suit the model.
    """

    rules: RoutingRules
    side: Side
    drivers: list[list[Driver]]
    per_vehicle: bool
    left_out: str | None
    suspect: str | None

    def objective(self, candidate: Candidate) -> float:
        networks, served = self.rules.networks, {i for route in candidate.routes for i in route}
        routes = zip(candidate.networks, candidate.routes, strict=True)
        values = zip(self.side.variables, candidate.values, strict=True)
        return math.fsum(
            [
                *(route_cost(networks[k], route) for k, route in routes),
                *(self.rules.prizes[i] for i in self.rules.customers if i not in served),
                *(variable.cost * value for variable, value in values),
                self.side.constant,
            ]
        )


def relax(origin: Origin, matrix: Matrix, stop: Stop) -> Relaxation:
    """Sort the model's edits. Raises NotUnderstood where not even a bound can be had."""
    if origin.formulation.flaws:
        raise NotUnderstood("the model has faults on purpose")
    if (loosening := origin.loosening(matrix.model)) is not None:
        raise NotUnderstood(loosening)
    if not matrix.linear_objective:
        raise NotUnderstood(f"objective {matrix.objective.name} is not linear")
    instance = origin.formulation.instance
    plain, own_objective = translate(instance), not origin.minimises_distance(matrix.model)
    if isinstance(origin.formulation, SetPartitioning) and len(plain.networks) > 1:
        return _without_edits(origin, matrix, plain, own_objective)
    rows = EditedRows(matrix, ArcColumns(origin.formulation, matrix, plain))
    if not own_objective:  # the networks have these costs already
        rows.costs[:], rows.constant = 0, 0
    closed = presolve(rows)
    inner = matrix.built & ~rows.arcs.is_arc  # the formulation's own loads, times and so on
    for column in np.flatnonzero(inner & (rows.costs != 0)):
        used = matrix.variables[column].name
        raise NotUnderstood(f"objective {matrix.objective.name} uses {used}")
    suspects = list(rows.subjects[~rows.built & (count(rows.terms, ~rows.arcs.is_arc) > 0)][:1])
    counters = take_counters(rows, instance.depots)
    rows.give_up(rows.built | (count(rows.terms, inner) > 0))
    rows.remove(rows.extremes(rows.terms)[1] <= rows.limits)
    groups = take_vehicle_rows(rows, closed, counters, stop)

    prizes = np.where(np.isfinite(plain.prizes) & own_objective, plain.prizes, 0.0)
    prizes[0] = 0
    networks = [
        _network(plain, group, rules, prizes if own_objective else None, rows.arcs.per_vehicle)
        for group, rules in zip(groups, _route_rules(groups), strict=True)
    ]
    variables, master = _master(rows, groups)
    least = [sum(vehicle.must_drive for vehicle in group) for group in groups]
    for k in np.flatnonzero(least).tolist() if len(groups) > 1 else ():
        master.append(LinearRow({(k, 0, j): 1.0 for j in plain.customers}, lower=least[k]))
    rules = plain._replace(networks=tuple(networks), min_routes=max(plain.min_routes, sum(least)))
    return Relaxation(
        rules,
        Side(tuple(variables), tuple(master), rows.constant - math.fsum(prizes)),
        [[vehicle.driver for vehicle in group] for group in groups],
        rows.arcs.per_vehicle,
        left_out=next(map(name_of, rows.left_out), None),
        suspect=next(map(name_of, rows.left_out + suspects), None),
    )


def _without_edits(
    origin: Origin, matrix: Matrix, plain: RoutingRules, own_objective: bool
) -> Relaxation:
    """For a model in which a vehicle type has variables for whole routes, and none for arcs."""
    if own_objective:
        raise NotUnderstood(f"objective {matrix.objective.name} prices whole routes")
    drivers = [[Driver(kind, np.empty((0, 0), np.intp))] for kind in range(len(plain.networks))]
    added = next(map(name_of, origin.added_constraints(matrix.model)), None)
    return Relaxation(plain, Side(), drivers, per_vehicle=False, left_out=added, suspect=added)


def _route_rules(groups: list[list[Vehicle]]) -> list[list[RouteRule]]:
    """The same rules for each group, with the loosest limits that any of its vehicles has."""
    every = {key: rule for group in groups for v in group for key, (rule, _) in v.rules.items()}
    rules: list[list[RouteRule]] = [[] for _ in groups]
    for key, rule in every.items():
        shape = len(rule.upper) if isinstance(rule, Resource) else 1
        absent = rule, np.full(shape, np.inf)
        limits = [np.max([v.rules.get(key, absent)[1] for v in group], axis=0) for group in groups]
        if np.isfinite(limits).any():
            for own, limit in zip(rules, limits, strict=True):
                own.append(with_limits(rule, limit))
    return rules


def _network(
    plain: RoutingRules,
    group: list[Vehicle],
    rules: list[RouteRule],
    prizes: Floats | None,
    per_vehicle: bool,
) -> Network:
    """`prizes` is None where the objective is the instance's own."""
    driver = group[0].driver
    network = plain.networks[driver.vehicle_type]
    costs, fixed_cost, rate = network.distances, network.fixed_cost, network.distance_cost
    if prizes is not None:
        # In the model a visit earns its prize. For the prover, leaving it out costs the prize.
        (costs, fixed_cost), rate = _with_fixed_cost(group[0].costs + prizes[:, None]), 1.0
    closed = (driver.grid == NONE) | np.all([vehicle.closed for vehicle in group], axis=0)
    costs = np.where(closed, np.inf, costs)
    np.fill_diagonal(costs, 0)
    return network._replace(
        distances=network.distances if (costs == network.distances).all() else read_only(costs),
        distance_cost=rate,
        fixed_cost=fixed_cost,
        count=min(network.count, len(group)) if per_vehicle else network.count,
        resources=(*network.resources, *(rule for rule in rules if isinstance(rule, Resource))),
        sums=tuple(rule for rule in rules if isinstance(rule, RouteSum)),
    )


def _with_fixed_cost(costs: Floats) -> tuple[Floats, float]:
    """Take a cost for each route off the arcs from the depot, if that makes those symmetric."""
    extra = costs[0] - costs[:, 0]
    known = extra[~np.isnan(extra)]
    if not len(known) or known.min() <= 0 or np.ptp(known) > rounding_error(known) * len(costs):
        return costs, 0.0
    costs[0] = np.where(np.isnan(extra), costs[0] - known.min(), costs[:, 0])
    return costs, float(known.min())


def _master(
    rows: EditedRows, groups: list[list[Vehicle]]
) -> tuple[list[Variable], list[LinearRow]]:
    """The rows in which the vehicles of each group count alike, and the user's variables."""
    arcs, matrix = rows.arcs, rows.matrix
    network = np.full(len(rows.costs), NONE)  # of each arc column that is open
    leader = np.arange(len(rows.costs))  # the same arc's column for the group's first vehicle
    for k, group in enumerate(groups):
        first = group[0].driver.grid
        is_open = (first != NONE) & ~np.all([vehicle.closed for vehicle in group], axis=0)
        for vehicle in group:
            columns = vehicle.driver.grid[is_open]
            network[columns], leader[columns] = k, first[is_open]
    terms = rows.terms = only(rows.terms, ~arcs.is_arc | (network != NONE))
    differences = (terms @ selection(leader, len(leader)).T - terms).tocsr()
    rows.give_up(by_row(differences, differences.data != 0) > 0)
    _give_up_unwieldy_rows(rows)
    is_empty = np.diff(rows.terms.indptr) == 0
    for subject in rows.subjects[is_empty & (rows.limits < 0)]:
        raise NotUnderstood(f"{name_of(subject)} cannot hold")
    rows.remove(is_empty)

    terms = only(rows.terms, leader == np.arange(len(leader)))
    own = np.flatnonzero(~arcs.is_arc & (in_use(terms) | (rows.costs != 0)))
    variables = [
        Variable(float(rows.costs[c]), *_range(rows, c), bool(matrix.integer[c]))
        for c in own.tolist()
    ]
    return variables, [
        _linear_row(rows, terms.indices[first:end], terms.data[first:end], limit, network, own)
        for (first, end), limit in zip(pairwise(terms.indptr), rows.limits.tolist(), strict=True)
    ]


def _give_up_unwieldy_rows(rows: EditedRows) -> None:
    """Rows whose numbers an LP cannot resolve, and a user's own formulation with big-Ms."""
    sizes = abs(rows.terms)
    if sizes.nnz:
        smallest = 1 / sizes.power(-1.0).max(axis=1).toarray().ravel().clip(min=1e-300)
        largest = np.maximum(sizes.max(axis=1).toarray().ravel(), np.abs(rows.limits))
        rows.give_up(largest > _WIDEST_ROW * smallest)
    own, nodes = only(rows.terms, ~rows.arcs.is_arc), rows.arcs.nodes
    with_own = np.diff(own.indptr) > 0
    if with_own.sum() > max(_FEW_ROWS, nodes**2 / 2) and len(np.unique(own.indices)) > nodes / 2:
        rows.give_up(with_own)


def _range(rows: EditedRows, column: int) -> tuple[float, float]:
    least, most = float(rows.least[column]), float(rows.most[column])
    return whole_range(least, most) if rows.matrix.integer[column] else (least, most)


def _linear_row(
    rows: EditedRows,
    columns: Indices,
    coefficients: Floats,
    limit: float,
    network: Indices,
    own: Indices,
) -> LinearRow:
    """The row with its smallest coefficient near 1, and with room for the rounding of its sum."""
    arcs = rows.arcs
    scale = 2.0 ** -np.floor(np.log2(np.abs(coefficients).min()))
    limit += rounding_error(np.append(coefficients, limit)) * arcs.nodes
    driven, numbers = arcs.is_arc[columns], coefficients * scale
    kinds, tails, heads = (
        each[columns[driven]].tolist() for each in (network, arcs.tail, arcs.head)
    )
    on_arcs = dict(
        zip(zip(kinds, tails, heads, strict=True), numbers[driven].tolist(), strict=True)
    )
    if arcs.on_edges:
        on_arcs |= {(k, j, i): number for (k, i, j), number in on_arcs.items()}
    places = np.searchsorted(own, columns[~driven]).tolist()
    on_variables = dict(zip(places, numbers[~driven].tolist(), strict=True))
    return LinearRow(on_arcs, on_variables, upper=float(limit * scale))
