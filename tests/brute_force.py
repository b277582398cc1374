"""The optimum by trying everything, and random instances to compare on. Shares no product logic."""

import math
import pickle
from fractions import Fraction
from functools import cache, wraps
from itertools import combinations, pairwise, permutations

import numpy as np

from vrpmodel import Instance


def exact(numbers):
    """Decimals as whole numbers of a tiny unit, which add up exactly. An array becomes lists."""
    if isinstance(numbers, np.ndarray):
        numbers = numbers.tolist()
    return [exact(each) for each in numbers] if isinstance(numbers, list) else _units(numbers)


@cache
def _units(number):
    if math.isinf(number):
        return number
    units = Fraction(str(float(number))) * 10**60
    assert units.denominator == 1
    return units.numerator


def remembered(function):
    """Many tests ask about one instance. It is known by its bytes, not by the product's `==`."""
    answers = {}

    @wraps(function)
    def ask(*arguments, **keywords):
        if (key := pickle.dumps((arguments, keywords))) not in answers:
            answers[key] = function(*arguments, **keywords)
        return answers[key]

    return ask


def route_cost(instance, route):
    return math.fsum(instance.distances[arc] for arc in pairwise([0, *route, 0]))


def can_carry(instance, customers):
    """Loads are added as exact decimals, so this has no tolerance in common with the product."""
    return sum(exact(instance.demands[list(customers)])) <= exact(instance.capacity)


def is_short_enough(instance, route):
    return instance.max_distance is None or (
        route_cost(instance, route) + instance.service_time * len(route)
        <= instance.max_distance + 1e-10
    )


def route_is_feasible(instance, route):
    return can_carry(instance, route) and is_short_enough(instance, route)


def feasible_routes(instance, forbidden=()):
    """Every ordered route that keeps the rules and drives no forbidden arc."""
    return [
        route
        for size in instance.customers
        for members in combinations(instance.customers, size)
        if can_carry(instance, members)
        for route in permutations(members)
        if is_short_enough(instance, route) and set(forbidden).isdisjoint(pairwise([0, *route, 0]))
    ]


@remembered
def optimum(instance, forbidden=()):
    """The least total distance, or None where the instance is infeasible."""
    cheapest = {}
    for route in feasible_routes(instance, forbidden):
        members = frozenset(route)
        cheapest[members] = min(cheapest.get(members, math.inf), route_cost(instance, route))

    @cache
    def best(left, used):
        if not left:
            return 0.0 if used >= instance.min_vehicles else math.inf
        if used == instance.vehicles:
            return math.inf
        options = (members for members in cheapest if min(left) in members and members <= left)
        return min((cheapest[m] + best(left - m, used + 1) for m in options), default=math.inf)

    cost = best(frozenset(instance.customers), 0)
    return None if cost == math.inf else cost


def all_solutions(instance):
    """Every feasible solution, each direction of a route apart. For about 5 customers."""
    routes = feasible_routes(instance)

    def complete(left, chosen):
        if not left:
            if instance.min_vehicles <= len(chosen) <= (instance.vehicles or math.inf):
                yield chosen
            return
        for route in routes:
            if min(left) in route and left.issuperset(route):
                yield from complete(left.difference(route), [*chosen, list(route)])

    return list(complete(frozenset(instance.customers), []))


def random_instance(seed, max_customers=7, min_customers=1):
    """A seeded instance with a random mix of every feature. Some are infeasible."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(min_customers, max_customers + 1, size=2).max())
    kind = rng.choice(["rounded", "unrounded", "symmetric", "asymmetric", "decimal"])
    if kind in ("rounded", "unrounded"):
        rounding = "nearest" if kind == "rounded" else "none"
        space = {"coordinates": rng.integers(-12, 13, (n + 1, 2)), "rounding": rounding}
    else:
        matrix = rng.integers(0, 30, (n + 1, n + 1)) / (7 if kind == "decimal" else 1)
        space = {"distances": np.minimum(matrix, matrix.T) if kind == "symmetric" else matrix}
    units = rng.integers(1, 10, n) * (rng.random(n) >= rng.choice([0, 0, 0.4, 0.9]))
    room = int(rng.integers(9, 26))
    scale = rng.choice([1, 10])
    instance = Instance(demands=[0, *units / scale], capacity=room / scale, **space)
    needed = max(1, math.ceil(units.sum() / room))
    rules = {}
    if rng.random() < 0.5:
        rules["vehicles"] = needed + int(rng.integers(0, 2))
    if rng.random() < 0.25:
        rules["min_vehicles"] = int(rng.integers(1, rules.get("vehicles", needed + 2) + 1))
    if rng.random() < 0.4:
        round_trip = (instance.distances[0] + instance.distances[:, 0]).max()
        rules["service_time"] = float(rng.choice([0, 1, 2.5]))
        rules["max_distance"] = math.ceil(round_trip * rng.uniform(0.8, 1.8)) + 3
    return instance.replace(**rules)
