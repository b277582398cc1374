"""Networks at one depot that differ in whom they serve, in their range and in their hours."""

import math
from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest

from heuristics import repair
from heuristics.peers import pyvrp_adapter, scaling
from heuristics.rules.networks import Network, Resource, RoutingRules
from heuristics.rules.plans import is_feasible
from heuristics.rules.routes import route_cost, route_fits
from heuristics.rules.tables import tabulate, with_common_amounts
from heuristics.rules.translation import translate
from heuristics.search import driver
from heuristics.search.ruin_recreate.method import ruin_recreate_on
from heuristics.stopping import never
from tests.all_rules import random_instance
from tests.heuristics_tests.support import seeds
from tests.prover.forced_paths import PATHS, assert_right
from vrpmodel import Instance
from vrpmodel.formulations.machinery.route_pool import list_routes
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.proof import prove

CUSTOMERS, CAPACITY = 6, 15


def restricted(network, served):
    nothing = np.zeros(len(served))
    barred = Resource("barred customers", 1.0 - served, None, nothing, nothing)
    return network._replace(resources=(*network.resources, barred))


def keeps_its_limits(network, route):
    arcs = list(pairwise([0, *route, 0]))
    for _, at_node, on_arc, lower, upper, _ in network.resources:
        value = lower[0]
        for i, j in arcs:
            value = max(value + at_node[i] + (0 if on_arc is None else on_arc[i, j]), lower[j])
            if value > upper[j]:
                return False
    return all(network.distances[arc] < math.inf for arc in arcs)


@cache
def case(seed):
    """An instance with none of the three rules, the rules, each network's routes, the optimum."""
    rng, nodes = np.random.default_rng(seed), CUSTOMERS + 1
    demands, nothing = np.append(0, rng.integers(3, 8, CUSTOMERS)) * 1.0, np.zeros(nodes)
    points = rng.integers(-12, 13, (nodes, 2))
    instance = Instance(coordinates=points, demands=demands, capacity=CAPACITY, rounding="nearest")
    d, windows, networks = instance.distances, rng.integers(0, 40, nodes) * (seed % 16 > 7), []
    for _ in range(1 if seed % 5 == 0 else 4):
        resources = [Resource("load", demands, None, nothing, nothing + CAPACITY)]
        if seed & 1:
            resources.append(Resource("range", nothing, d, nothing, nothing + rng.integers(35, 70)))
        if seed & 2:
            lower, upper = windows * 1.0, np.where(windows, windows + 35.0, 90.0)
            lower[0], upper[0] = rng.choice([0, 0, 15, 30]), rng.choice([60, 75, 90])
            resources.append(Resource("time", 2.0 * (demands > 0), d, lower, upper))
        count = CUSTOMERS if seed % 5 == 0 else int(rng.integers(1, 3))
        networks.append(Network(d, 1.0, 0.0, count, 0, tuple(resources)))
        if seed & 4 or seed % 4 == 0:
            networks[-1] = restricted(networks[-1], np.append(True, rng.random(CUSTOMERS) < 0.7))
    most = min(CUSTOMERS, sum(network.count for network in networks))
    rules = RoutingRules(tuple(networks), nothing + np.inf, 0, most)
    orders = [order for size in range(1, 6) for order in permutations(rules.customers, size)]
    orders = [order for order in orders if demands[list(order)].sum() <= CAPACITY]
    routes = [[order for order in orders if keeps_its_limits(each, order)] for each in networks]
    best = {frozenset(): 0.0}
    for network, own in zip(networks, routes, strict=True):
        costs = [(frozenset(r), sum(d[arc] for arc in pairwise([0, *r, 0]))) for r in own]
        for _ in range(network.count):
            for served, so_far in list(best.items()):
                for members, cost in costs:
                    if not members & served:
                        best[members | served] = min(best.get(members | served, 1e9), so_far + cost)
    return instance, rules, routes, best.get(frozenset(rules.customers))


@pytest.mark.parametrize("seed", seeds(32))
def test_the_listing_equals_trying_every_order(seed):
    _, rules, routes, _ = case(seed)
    for network, own in zip(rules.networks, routes, strict=True):
        every, best = (
            [tuple(r) for stops, _ in list_routes(network, 1e9, never, all_orders=a) for r in stops]
            for a in (True, False)
        )
        assert sorted(every) == sorted(own)
        dearest_first = sorted(own, key=lambda route: -route_cost(network, route))
        cheapest = {frozenset(route): route_cost(network, route) for route in dearest_first}
        assert {frozenset(route): route_cost(network, route) for route in best} == cheapest
        assert len(best) == len(cheapest) and set(best) <= set(own)


@pytest.mark.parametrize("seed", seeds(32))
def test_ruin_recreate_finds_the_optimum_and_repair_finds_routes(seed, monkeypatch):
    monkeypatch.setattr(driver, "MOST_CUSTOMERS_UNCOMPILED", 0)
    _, rules, routes, best = case(seed)
    monkeypatch.setattr(repair, "translate", lambda _: rules)
    mended = repair.fit_fleet(None, [rules.customers])
    assert (mended is None) == (best is None)
    if best is not None:
        assert all(any(tuple(route) in own for own in routes) for route in mended)
        plan = ruin_recreate_on(rules, seed=seed, iterations=3000)
        assert all(tuple(route) in routes[k] for k, route in plan)
        assert is_feasible(rules, [route for _, route in plan])
        assert sum(route_cost(rules.networks[k], route) for k, route in plan) == best


@pytest.mark.parametrize("seed", seeds(32))
def test_the_prover_equals_brute_force(seed):
    instance, rules, routes, best = case(seed)
    board = Scoreboard(instance, Budget())

    def offer(found):
        driven = zip(found.networks, found.routes, strict=True)
        if all(tuple(route) in routes[k] for k, route in driven):
            board.offer(found.routes)

    tactics, _ = list(PATHS.values())[seed % len(PATHS)]
    prove(board, rules, offer=offer, tactics=tactics, threads=1)
    assert_right(board, best)


@pytest.mark.parametrize("seed", [4, 8, 12, 16])
def test_a_peer_is_told_whom_each_network_serves(seed, monkeypatch):
    pytest.importorskip("pyvrp")
    instance, rules, _, best = case(seed)
    monkeypatch.setattr(scaling, "translate", lambda _: rules)
    routes = pyvrp_adapter.solve_with_pyvrp(instance, iterations=300)
    assert is_feasible(rules, routes) == (best is not None)
    assert best in (None, sum(instance.distances[[0, *r], [*r, 0]].sum() for r in routes))


@pytest.mark.parametrize("seed", seeds(12))
def test_common_amounts_keep_every_route_and_its_cost_and_need_one_matrix(seed):
    always = ["mixed", *(["depots"] if seed % 2 else [])]
    rules = translate(random_instance(seed, customers=(5, 5), always=always))
    rng = np.random.default_rng(seed)
    networks = [restricted(each, np.append(True, rng.random(5) < 0.7)) for each in rules.networks]
    assert len(tabulate(rules._replace(networks=tuple(networks))).matrices) == 1
    for network, restated in zip(networks, with_common_amounts(networks), strict=True):
        for route in (order for size in (1, 2) for order in permutations(range(1, 6), size)):
            assert (fits := route_fits(network, route)) == route_fits(restated, route)
            assert not fits or route_cost(network, route) == route_cost(restated, route)
