"""Random instances that mix every rule, and their optimum by trying everything.

It shares no logic with the product, and works in exact decimals.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from tests.brute_force import exact, remembered
from vrpmodel import Instance, VehicleType

WINDOW_RULES = ("windows", "durations", "offset", "service", "no road", "length", "fleet limits")
FLEET_RULES = ("mixed", "costs", "depots", "open", "pickups", "backhauls", "prizes", "volume")
ALL_RULES = WINDOW_RULES + FLEET_RULES
VEHICLE_RULES = ("allowed", "range", "hours")  # added to an instance by `with_vehicle_rules`


def rules_of(instance, vehicle):
    """A function that says whether a route keeps the rules so far, and on its way home too."""
    depot, backhauls, is_open = vehicle.depot, set(instance.backhauls), instance.open_routes
    distances, nothing = instance.distances.tolist(), [0] * len(instance.demands)
    service = np.broadcast_to(instance.service_time, len(instance.demands)).tolist()
    longest = (instance.max_distance or math.inf) + 1e-10
    pickups = nothing if instance.pickups is None else instance.pickups
    loads = [(instance.demands, pickups, vehicle.capacity)]
    loads += [(q, nothing, vehicle.other_capacities[k]) for k, q in instance.other_demands.items()]
    loads = [[exact(part) for part in load] for load in loads]
    windows = None if instance.time_windows is None else exact(instance.time_windows)
    travel = windows and exact(distances if instance.durations is None else instance.durations)
    stay = exact(service)
    if vehicle.hours is not None:
        (begins, ends), (opens, closes) = exact(list(vehicle.hours)), windows[depot]
        windows = [*windows[:depot], (max(opens, begins), min(closes, ends)), *windows[depot + 1 :]]

    def has_room(route):
        for demands, pickups, capacity in loads:
            on_board = [sum(demands[i] for i in route if i not in backhauls)]
            for i in route:
                change = demands[i] if i in backhauls else -demands[i]
                on_board.append(on_board[-1] + change + pickups[i])
            if max(on_board) > capacity:
                return False
        return True

    def can_drive(route, arcs):
        length = sum(distances[i][j] for i, j in arcs) + sum(service[i] for i in route)
        if length == math.inf or length > longest:
            return False
        if sum(distances[i][j] for i, j in arcs) > (vehicle.max_range or math.inf) + 1e-10:
            return False
        if vehicle.may_serve is not None and not set(route) <= set(vehicle.may_serve):
            return False
        if windows is None:
            return True
        clock = windows[depot][0]
        for tail, head in arcs:
            opens, closes = windows[head]
            clock = max(clock + travel[tail][head], opens)
            if clock > closes:
                return False
            clock += 0 if head == depot else stay[head]
        return clock <= windows[depot][1]

    def judge(route):
        collected, arcs = [stop in backhauls for stop in route], list(pairwise([depot, *route]))
        in_order = not collected[0] and collected == sorted(collected)
        so_far = in_order and has_room(route) and can_drive(route, arcs)
        return so_far, so_far and (is_open or can_drive(route, [*arcs, (route[-1], depot)]))

    return judge


def can_continue(instance, route, vehicle, *, closing):
    """Whether the route keeps the rules so far, and with `closing` on its way home too."""
    so_far, to_the_end = rules_of(instance, vehicle)(route)
    return to_the_end if closing else so_far


def route_cost(instance, route, vehicle):
    nodes = [vehicle.depot, *route] + ([] if instance.open_routes else [vehicle.depot])
    distance = math.fsum(instance.distances[arc] for arc in pairwise(nodes))
    return vehicle.fixed_cost + vehicle.distance_cost * distance


def feasible_routes(instance, vehicle):
    """Every ordered route that this type of vehicle can drive."""
    judge, customers = rules_of(instance, vehicle), list(instance.customers)

    def beginning_with(start):
        for customer in customers:
            if customer not in start:
                so_far, to_the_end = judge(route := (*start, customer))
                if to_the_end:
                    yield route
                if so_far:
                    yield from beginning_with(route)

    return beginning_with(())


@remembered
def optimum(instance):
    """The least cost, or None where the instance is infeasible."""
    cheapest = {}
    for k, vehicle in enumerate(instance.fleet):
        for route in feasible_routes(instance, vehicle):
            options = cheapest.setdefault(min(route), {})
            key = (frozenset(route), k)
            options[key] = min(options.get(key, math.inf), route_cost(instance, route, vehicle))

    @cache
    def best(left, used):
        if not left:
            return 0.0 if sum(used) >= instance.min_vehicles else math.inf
        first = min(left)
        prize = math.inf if instance.prizes is None else instance.prizes[first]
        least = prize if prize == math.inf else prize + best(left - {first}, used)
        for (members, k), cost in cheapest.get(first, {}).items():
            spare = used[k] != instance.fleet[k].count and sum(used) != instance.vehicles
            if spare and members <= left:
                more = (*used[:k], used[k] + 1, *used[k + 1 :])
                least = min(least, cost + best(left - members, more))
        return least

    cost = best(frozenset(instance.customers), (0,) * len(instance.fleet))
    return None if cost == math.inf else float(cost)


def random_instance(seed, rules=ALL_RULES, customers=(2, 6), always=(), stops=3.0):
    """Each of `rules` is drawn with some chance, and those in `always` for sure.

    A vehicle holds about `stops` customers. Some of the instances are infeasible.
    """
    rng = np.random.default_rng(seed)
    on = {rule for rule in rules if rng.random() < 0.35} | set(always)
    n = int(rng.integers(customers[0], customers[1] + 1, size=2).max())
    depots = [0, *range(n + 1, n + 1 + int(rng.integers(1, 3)) * ("depots" in on))]
    nodes = n + len(depots)

    def amounts(most, share_of_zeros=0.0):
        values = rng.integers(1, most + 1, nodes) * (rng.random(nodes) >= share_of_zeros)
        values[depots] = 0
        return values

    def matrix():
        return rng.integers(0, 30, (nodes, nodes)) * (rng.random((nodes, nodes)) > 0.1) * 1.0

    given = {"demands": amounts(9, rng.choice([0, 0, 0.4, 0.9]))}
    if (kind := rng.choice(["nearest", "dimacs", "none", "matrix", "matrix"])) == "matrix":
        roads = matrix()
        roads = np.minimum(roads, roads.T) if rng.random() < 0.4 else roads
    else:
        points = rng.integers(-12, 13, (nodes, 2))
        roads = np.hypot(*(points[:, None] - points).T)
        given |= {"coordinates": points, "rounding": str(kind)}
    if "no road" in on:
        closed = rng.random((nodes, nodes)) < 0.12
        roads[closed | closed.T if rng.random() < 0.5 else closed] = np.inf
    if kind == "matrix" or "no road" in on:
        given["distances"] = roads
    if "service" in on:
        given["service_time"] = amounts(6, 0.3) / 2
    if "length" in on:
        given["max_distance"] = int(rng.integers(35, 80))
    if "windows" in on:
        opens = rng.integers(0, 60, nodes) * (rng.random(nodes) < 0.7)
        closes = opens + rng.integers(8, rng.choice([30, 60, 120]), nodes) + 15 * (opens < 15)
        windows = np.column_stack([opens, np.where(rng.random(nodes) < 0.15, np.inf, closes)])
        windows[depots] = [(rng.choice([0, 0, 5]), rng.integers(80, 140)) for _ in depots]
        offset = rng.choice([1_700_000_000, 10**12]) * ("offset" in on)
        given["time_windows"] = windows + offset
        if "offset" in on and rng.random() < 0.3:
            given["time_windows"][depots, 0] = 0
        if "durations" in on:
            given["durations"] = matrix() * (rng.random((nodes, nodes)) > rng.choice([0, 0.7]))
    if "pickups" in on:
        given["pickups"] = amounts(9, 0.3)
    if "backhauls" in on:
        given["backhauls"] = [i for i in range(2, n + 1) if rng.random() < 0.35]
    if "prizes" in on:
        prizes = amounts(40, 0.1) / rng.choice([1, 1, 4])
        given["prizes"] = np.where(rng.random(nodes) < rng.choice([0.5, 1]), prizes, np.inf)
    if "volume" in on:
        given["other_demands"] = {"volume": amounts(9, 0.2) / 10}

    def vehicle(depot):
        room = max(9, round(5 * stops * rng.uniform(0.6, 1.4)))
        costs = {"fixed_cost": rng.integers(0, 30), "distance_cost": rng.choice([1, 1, 2, 1.5])}
        return VehicleType(
            capacity=room,
            count=[None, 1, 2, max(2, n // 3)][rng.integers(4)] if kinds > 1 else None,
            depot=depot,
            other_capacities={"volume": (room + rng.integers(4)) / 10} if "volume" in on else {},
            **(costs if "costs" in on else {}),
        )

    bases = depots + [int(rng.choice(depots)) for _ in range(rng.integers(1, 3) * ("mixed" in on))]
    kinds = len(bases)
    if "fleet limits" in on:
        given["vehicles"] = math.ceil(n / stops) + int(rng.integers(0, 3))
    instance = Instance(fleet=list(map(vehicle, bases)), open_routes="open" in on, **given)
    if "fleet limits" in on and rng.random() < 0.5:
        return instance.replace(min_vehicles=int(rng.integers(1, instance.vehicles + 1)))
    return instance


def with_vehicle_rules(instance, seed, always=()):
    """The instance with some of `VEHICLE_RULES`, which most of its types then have."""
    rng = np.random.default_rng([seed, 1])
    on = {rule for rule in VEHICLE_RULES if rng.random() < 0.5} | set(always)
    on = on or {VEHICLE_RULES[seed % 3]}
    closes = [] if instance.time_windows is None else instance.time_windows[:, 1]
    zero = math.floor(min([each for each in closes if each < math.inf], default=0) / 1000) * 1000

    def terms():
        begins = rng.choice([0, 0, 7, 20.5])
        drawn = {
            "allowed": ("may_serve", [i for i in instance.customers if rng.random() < 0.8]),
            "range": ("max_range", int(rng.integers(30, 70))),
            "hours": (
                "hours",
                (zero + begins, rng.choice([zero + begins + 50, zero + 95, np.inf])),
            ),
        }
        return dict(term for rule, term in drawn.items() if rule in on and rng.random() < 0.8)

    return instance.replace(fleet=[replace(kind, **terms()) for kind in instance.fleet])
