"""Random edits, each written twice: in Pyomo as users do, and as a plain test of routes.

An edit changes `case.model`, and returns what it adds to a solution's cost: inf if it forbids it.
A solution is a list of routes. For an edit in VEHICLE_EDITS it has one for each vehicle, and those
of vehicles that stay at home are empty.
"""

import math
from functools import cache
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import pyomo.environ as pyo

from tests.all_rules import feasible_routes, route_cost


class Route(NamedTuple):
    stops: tuple
    arcs: tuple


AT_HOME = Route((), ())


class Case:
    def __init__(self, rng, instance, model):
        self.rng, self.instance, self.model = rng, instance, model
        self.customers = list(instance.customers)
        self.on_edges = model.component("EDGES") is not None
        self.vehicles = list(model.VEHICLES) if model.name == "three-index" else []
        self.arcs = list(model.EDGES if self.on_edges else model.ARCS)
        self._parts = 0

    def add(self, component):
        self._parts += 1
        self.model.add_component(f"mine{self._parts}", component)
        return component

    def require(self, relations):
        rows = self.add(pyo.ConstraintList())
        for relation in relations:
            rows.add(relation)

    def charge(self, amount):
        self.model.total_distance.expr += amount

    def pick(self, options, count=None):
        chosen = [options[i] for i in self.rng.permutation(len(options))]
        return chosen[0] if count is None else chosen[:count]

    def number(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def use(self, arc):
        return sum(self.variables(arc))

    def variables(self, arc):
        x = self.model.x
        return [x[*arc, k] for k in self.vehicles] if self.vehicles else [x[arc]]

    def times(self, routes, arc):
        either = {arc, arc[::-1]} if self.on_edges else {arc}
        return sum(driven in either for route in routes for driven in route.arcs)

    def visit(self, i, k):
        """One of three ways to say that vehicle k serves i."""
        x, way = self.model.x, self.number(0, 2)
        if way == 0:
            return self.model.serves[i, k]
        return sum(x[*arc, k] for arc in self.arcs if arc[way - 1] == i)

    def amounts(self):
        """Tenths for each customer, and a limit that a few of them reach."""
        return {i: self.number(0, 9) for i in self.customers}, self.number(9, 16)


def unless(allowed):
    return 0 if allowed else math.inf


def each_within(amounts, most):
    return lambda routes: unless(all(sum(amounts[i] for i in r.stops) <= most for r in routes))


def closed_roads(case):
    arcs = case.pick(case.arcs, len(case.arcs) // 4)
    for arc in arcs:
        way = case.number(0, 3)
        for variable in case.variables(arc) if way < 2 else ():
            variable.fix(0) if way else variable.setub(0)
        if way >= 2:
            case.require([case.use(arc) == 0 if way == 2 else 3 * case.use(arc) <= 2])
    return lambda routes: unless(not any(case.times(routes, arc) for arc in arcs))


def required_road(case):
    arc = case.pick([(i, j) for i, j in case.arcs if i in case.customers and j in case.customers])
    case.require([case.use(arc) == 1]) if case.vehicles else case.model.x[arc].fix(1)
    return lambda routes: unless(case.times(routes, arc))


def weighted_arcs(case, least, most):
    weights = {arc: case.number(least, most) for arc in case.pick(case.arcs, len(case.arcs) // 2)}
    total = sum(weight * case.use(arc) for arc, weight in weights.items())
    return total, lambda routes: sum(w * case.times(routes, arc) for arc, w in weights.items())


def arc_costs(case):
    total, value = weighted_arcs(case, -25, 25)
    price = case.add(pyo.Param(mutable=True, initialize=7))
    case.charge(price * total + 3)
    price.value = case.pick([1, 0.25])
    return lambda routes: price.value * value(routes) + 3


def cost_per_route(case):
    price = case.pick([-30, 12.5, 40])
    case.charge(price * case.model.route_count)
    return lambda routes: price * len(routes)


def linear_row(case):
    total, value = weighted_arcs(case, -2, 3)
    least = case.number(-1, 3)
    least, most = case.pick([(least, least), (least, 99), (-99, least), (least, least + 1)])
    unit = case.pick([1, 0.1, 1000])
    case.require([(least * unit, unit * total, most * unit)])
    return lambda routes: unless(least <= value(routes) <= most)


def toll(case):
    arcs, price = case.pick(case.arcs, len(case.arcs) // 3), case.number(1, 15)
    paid = case.add(pyo.Var(domain=pyo.Binary))
    if case.on_edges or case.number(0, 1):
        case.require([sum(map(case.use, arcs)) <= case.pick([20, 1e9]) * paid])
    else:
        case.require(variable <= paid for arc in arcs for variable in case.variables(arc))
    case.charge(price * paid)
    return lambda routes: price * any(case.times(routes, arc) for arc in arcs)


def whole_tickets(case):
    total, value = weighted_arcs(case, -2, 4)
    tickets, exactly = case.add(pyo.Var(domain=pyo.Integers, bounds=(-9, None))), case.number(0, 1)
    case.require([total == 3 * tickets if exactly else total <= 3 * tickets])
    case.charge(7 * tickets)
    return lambda routes: 7 * -(-value(routes) // 3) + unless(not exactly or value(routes) % 3 == 0)


def soft_target(case):
    total, value = weighted_arcs(case, 0, 4)
    reached, miss = case.add(pyo.Var(bounds=(None, 9))), case.add(pyo.Var())
    case.require([2 * reached == total, miss >= reached - 2.25, miss >= 2.25 - reached])
    case.charge(9 * miss)
    return lambda routes: 9 * abs(value(routes) / 2 - 2.25) + unless(value(routes) <= 18)


def links(case):
    return [(i, j) for i, j in case.arcs if i in case.customers and j in case.customers]


def running_total(case):
    amounts, most = case.amounts()
    sign, unit = case.pick([1, -1]), case.pick([1, 0.1])
    own = {i: sorted([sign * amounts[i] * unit, sign * most * unit]) for i in case.customers}
    total = case.add(pyo.Var(case.customers, bounds=lambda m, i: tuple(own[i])))
    case.require(
        sign * total[j] >= sign * total[i] + amounts[j] * unit - 50 * (1 - case.use((i, j)))
        for i, j in links(case)
    )
    return each_within(amounts, most)


def own_clock(case):
    legs = {arc: case.number(0, 9) for arc in case.arcs}
    opens = {i: case.number(0, 12) for i in case.customers}
    closes = {i: opens[i] + case.number(4, 16) for i in case.customers}
    arrival = case.add(pyo.Var(case.customers, bounds=lambda m, i: (opens[i], None)))
    case.require(arrival[i] <= closes[i] for i in case.customers)
    for (i, j), leg in legs.items():
        before = arrival[i] if i in opens else 0
        after = arrival[j] if j in opens else 26
        if i in opens or j in opens:
            case.require([after >= before + leg - 60 * (1 - case.use((i, j)))])

    def on_time(route):
        clocks = accumulate(
            route.arcs, lambda t, arc: max(t + legs[arc], opens.get(arc[1], 0)), initial=0
        )
        return all(
            t <= closes.get(j, 26) for t, (_, j) in zip([*clocks][1:], route.arcs, strict=True)
        )

    return lambda routes: unless(all(map(on_time, routes)))


def own_flow(case):
    amounts, most = case.amounts()
    sign = case.pick([1, -1])
    flow = case.add(pyo.Var(case.arcs, domain=pyo.NonNegativeReals))
    case.require(flow[arc] <= most * case.use(arc) for arc in case.arcs)
    for i in case.customers:
        kept = sum(flow[arc] * ((arc[1] == i) - (arc[0] == i)) for arc in case.arcs if i in arc)
        optional = case.instance.prizes is not None
        served = sum(case.use(arc) for arc in case.arcs if arc[0] == i) if optional else 1
        case.require([sign * kept == amounts[i] * served])
    return each_within(amounts, most)


def limit_per_vehicle(case):
    amounts, most = case.amounts() if case.number(0, 1) else (dict.fromkeys(case.customers, 1), 2)
    way, unit = case.number(0, 2), case.pick([1, 0.1])
    load = case.add(pyo.Var(case.vehicles, bounds=(0, most * unit))) if way == 2 else None
    for k in case.vehicles:
        total = sum(amounts[i] * unit * case.visit(i, k) for i in case.customers)
        limit = most * unit * (case.model.used[k] if way else 1)
        case.require([load[k] == total if way == 2 else total + 0 * case.model.used[k] <= limit])
    return each_within(amounts, most)


def apart(case):
    a, b = case.pick(case.customers, 2)
    case.require(case.visit(a, k) + case.visit(b, k) <= 1 for k in case.vehicles)
    return lambda routes: unless(not any({a, b} <= set(route.stops) for route in routes))


def together(case):
    a, b = case.pick(case.customers, 2)
    case.require(case.visit(a, k) == case.visit(b, k) for k in case.vehicles)
    return lambda routes: unless(all((a in r.stops) == (b in r.stops) for r in routes))


def least_stops(case):
    least, if_used = case.number(1, 2), case.number(0, 1)
    case.require(
        sum(case.visit(i, k) for i in case.customers)
        >= least * (case.model.used[k] if if_used else 1)
        for k in case.vehicles
    )
    return lambda routes: unless(
        all(len(r.stops) >= least for r in routes if r.stops or not if_used)
    )


def signed_sum(case):
    weights, most = {arc: case.number(-3, 3) for arc in case.arcs}, case.number(-1, 2)
    x = case.model.x
    case.require(sum(w * x[*a, k] for a, w in weights.items()) <= most for k in case.vehicles)
    return lambda routes: unless(all(sum(weights[a] for a in r.arcs) <= most for r in routes))


def hired_vehicles(case):
    hired, way = case.add(pyo.Var(case.vehicles, domain=pyo.Binary)), case.number(0, 2)
    for k in case.vehicles:
        stops = sum(case.model.serves[i, k] for i in case.customers)
        ways = [
            case.model.used[k] <= hired[k],
            case.model.used[k] == hired[k],
            stops <= 3 * hired[k],
        ]
        case.require([ways[way]])
    case.charge(25 * sum(hired.values()))
    return lambda routes: sum(25 + unless(way < 2 or len(r.stops) <= 3) for r in routes if r.stops)


def one_vehicle(case):
    (a, b), k, most = case.pick(case.customers, 2), case.pick(case.vehicles), case.number(1, 2)
    case.require([case.visit(a, k) == 1, case.visit(b, k) == 0])
    case.require([sum(case.visit(i, k) for i in case.customers) <= most])
    case.charge(3 * case.visit(b, 0))

    def cost(routes):
        stops = routes[k].stops
        return unless(a in stops and b not in stops and len(stops) <= most) + 3 * (
            b in routes[0].stops
        )

    return cost


def capped_positions(case):
    if case.model.component("position") is None:
        return lambda routes: 0
    case.model.position.setub(2)
    return lambda routes: unless(all(len(route.stops) <= 2 for route in routes))


def longest_route(case):
    longest = case.add(pyo.Var(domain=pyo.NonNegativeReals))
    case.require(sum(case.visit(i, k) for i in case.customers) <= longest for k in case.vehicles)
    case.charge(11 * longest)
    return lambda routes: 11 * max(len(route.stops) for route in routes)


def ordered_vehicles(case):
    stops = [sum(case.model.serves[i, k] for i in case.customers) for k in case.vehicles]
    step = case.number(0, 1)
    case.require(first >= second + step for first, second in pairwise(stops[:2]))
    return lambda routes: unless(
        all(len(first.stops) >= len(second.stops) + step for first, second in pairwise(routes[:2]))
    )


ARC_EDITS = [
    closed_roads, required_road, arc_costs, cost_per_route, linear_row, toll, whole_tickets,
    soft_target,
]  # fmt: skip
DIRECTED_EDITS = [running_total, own_clock, own_flow]
VEHICLE_EDITS = [
    limit_per_vehicle, apart, together, least_stops, signed_sum, hired_vehicles, one_vehicle,
    capped_positions, longest_route, ordered_vehicles,
]  # fmt: skip


def solutions(instance):
    """Every solution of the instance: its cost, and its routes with their vehicle types."""
    trips = [
        (Route(stops, tuple(pairwise([kind.depot, *stops, kind.depot]))), k, cost)
        for k, kind in enumerate(instance.fleet)
        for stops in feasible_routes(instance, kind)
        for cost in [route_cost(instance, stops, kind)]
    ]

    @cache
    def trips_within(left):
        """Those that serve the first of these customers, and no customer beside these."""
        return [trip for trip in trips if min(left) in trip[0].stops and left >= set(trip[0].stops)]

    def extend(left, chosen, cost):
        if not left:
            if len(chosen) >= instance.min_vehicles:
                yield cost, chosen
            return
        first = min(left)
        if instance.prizes is not None and instance.prizes[first] < math.inf:
            yield from extend(left - {first}, chosen, cost + instance.prizes[first])
        for route, k, price in trips_within(left) if len(chosen) != instance.vehicles else ():
            if sum(used == k for _, used in chosen) != instance.fleet[k].count:
                yield from extend(left - set(route.stops), [*chosen, (route, k)], cost + price)

    return extend(frozenset(instance.customers), [], 0.0)


def edited_optimum(instance, tests, vehicle_tests, vehicle_types):
    """The least cost under the edits, or None. What a vehicle's test adds is never negative."""
    best = math.inf
    for cost, chosen in solutions(instance):
        cost += sum(test([route for route, _ in chosen]) for test in tests)
        if not vehicle_tests or cost >= best:
            best = min(best, cost)
            continue
        for vehicles in permutations(range(len(vehicle_types)), len(chosen)):
            if all(vehicle_types[v] == k for v, (_, k) in zip(vehicles, chosen, strict=True)):
                driven = dict(zip(vehicles, (route for route, _ in chosen), strict=True))
                routes = [driven.get(v, AT_HOME) for v in range(len(vehicle_types))]
                best = min(best, cost + sum(test(routes) for test in vehicle_tests))
    return None if best == math.inf else best
