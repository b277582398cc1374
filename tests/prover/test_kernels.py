"""Pricing, fixing, enumeration and cuts, each against an exhaustive search."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

from heuristics.rules.extension import BACKWARD, FORWARD
from heuristics.rules.routes import route_cost, route_fits
from heuristics.rules.translation import translate
from tests import brute_force
from tests.all_rules import ALL_RULES, random_instance
from tests.prover.forced_paths import SEEDS
from vrpmodel import Instance
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.cuts import capacity_cuts, subset_cuts
from vrpmodel.prover.cuts.growing import grow_sets
from vrpmodel.prover.cuts.toggling import toggle_sets
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.rows import ArcRow, Subset, SubsetRow, partitioning_rows
from vrpmodel.prover.pricing import neighbourhoods
from vrpmodel.prover.pricing.label_store import LabelStore
from vrpmodel.prover.pricing.ng_routes import NgRoutes
from vrpmodel.prover.pricing.resources import broken_limits
from vrpmodel.prover.problem import build_problem
from vrpmodel.prover.side import LinearRow, Side

PLAIN = Side()


def coefficient(row, route, network=0):
    """A row's definition, word for word."""
    arcs = list(pairwise([0, *route, 0]))
    if isinstance(row, ArcRow):
        return sum(bool(row.tails[i] and row.heads[j]) for i, j in arcs)
    if isinstance(row, LinearRow):
        return sum(row.arcs.get((network, *arc), 0) for arc in arcs)
    members, parts, whole = row.subset
    weight, wholes, tally = dict(zip(members, parts, strict=True)), 0, 0
    for i, j in arcs:
        tally = tally * (row.memory is None or row.memory[i, j]) + weight.get(j, 0)
        wholes, tally = wholes + tally // whole, tally % whole
    return wholes


def random_subset(rng, customers):
    kinds = [subset_cuts.THREE_HALVES, *subset_cuts.ALL_WEIGHTS]
    parts, whole = kinds[rng.integers(len(kinds))]
    members = 1 + rng.choice(customers, len(parts), replace=False)
    return Subset(tuple(members.tolist()), parts, whole)


def listed(columns):
    return list(zip(map(tuple, paths.to_routes(columns)), columns[:, 0].tolist(), strict=True))


def new_pricer(instance, problem):
    store = LabelStore(WorkClock(Scoreboard(instance, Budget())), 1e8)
    return NgRoutes.on_arcs(problem, store, problem.usable)


class Setting:
    """A random instance with random cuts, duals, ng-sets and meeting points."""

    def __init__(self, seed, cuts=6):
        rng = np.random.default_rng(seed)
        always = [[], ["windows"], ["pickups"], ["length"]][seed % 4]
        self.instance = random_instance(seed, ALL_RULES if seed % 3 else (), (5, 5), always, 3.5)
        self.problem = problem = build_problem(translate(self.instance), PLAIN)
        size, rows = problem.size, partitioning_rows(problem)
        for _ in range(cuts):
            memory = rng.random((size, size)) < 0.6
            subset = random_subset(rng, size - 1)
            rows.append(SubsetRow(subset, memory & memory.T if problem.symmetric else memory))
        rows.append(capacity_cuts.capacity_cut(problem, np.r_[0, 1, rng.random(size - 2)] > 0.5))
        rows.append(
            LinearRow({(0, 1, 2): 0.5, (0, 2, 1): 0.5, (0, 0, 3): -1, (0, 3, 0): -1}, {}, 0)
        )
        self.rows = Rows(problem, rows)
        self.duals = rng.random(len(rows)) * problem.cost.max() / 2
        self.duals[np.isinf(self.rows.lower)] *= -1 / cuts
        self.duals[: size - 1] *= 3
        self.prices = self.rows.prices(self.duals)
        heavy = problem.rules.networks[0].resources[0].at_node >= self.instance.capacity / 4
        self.remembered = (rng.random((size, size)) < 0.5) | np.eye(size, dtype=bool) | ~heavy
        self.remembered[0] = self.remembered[:, 0] = False
        pricer = new_pricer(self.instance, problem)
        self.remembered |= pricer.remembered & (problem.critical > 0)
        for network, limits in enumerate(problem.limits if not problem.symmetric else []):
            pricer.store.middles[network] = rng.random() * limits[problem.critical].total
        self.relaxed = replace(pricer, remembered=self.remembered)
        self.pricer = replace(self.relaxed, resources=pricer.resources.completed)
        self.costs = {
            (route, k): self.reduced_cost(route, k)
            for k in problem.networks
            for route in self.ng_routes(k)
        }
        self.elementary = {
            (route, k): cost
            for (route, k), cost in self.costs.items()
            if len(set(route)) == len(route)
        }

    def reduced_cost(self, route, network):
        terms = zip(self.duals, self.rows.all, strict=True)
        credit = sum(y * coefficient(row, route, network) for y, row in terms)
        return route_cost(self.problem.rules.networks[network], route) * self.problem.scale - credit

    def ng_routes(self, k, route=(), memory=frozenset()):
        network = self.problem.rules.networks[k]
        room = self.problem.limits[k][0].total  # at most what all the customers could take
        for customer in set(self.problem.rules.customers) - memory:
            longer = (*route, customer)
            if network.resources[0].at_node[list(longer)].sum() > room:
                continue
            if route_fits(network, longer):
                yield longer
            kept = {seen for seen in memory if self.remembered[customer, seen]}
            yield from self.ng_routes(k, longer, frozenset({*kept, customer}))


setting_of = cache(Setting)


@pytest.mark.parametrize(("seed", "cuts"), [*((seed, 6) for seed in range(24 * SEEDS)), (5, 70)])
def test_exact_pricing_finds_the_least_reduced_cost(seed, cuts):
    setting = setting_of(seed, cuts)
    columns, bound = setting.pricer.price(setting.prices, setting.pricer.efforts - 1)
    found = [setting.reduced_cost(*column) for column in listed(columns)]
    networks = setting.problem.rules.networks
    assert all(route_fits(networks[k], route) for route, k in listed(columns))
    assert not neighbourhoods.forbidden(setting.remembered, columns).any()
    assert setting.prices.reduced_costs(columns) == pytest.approx(found)
    least = min([0, *found])
    assert least == pytest.approx(min([0, *setting.costs.values()]), abs=1e-6)
    constant = setting.prices.constant
    assert constant + setting.problem.max_routes * least - 1e-4 < bound <= constant + least
    assert setting.relaxed.price(setting.prices, setting.pricer.efforts - 1).bound <= bound + 1e-6


@pytest.mark.parametrize("seed", range(24 * SEEDS))
def test_fixing_and_enumeration_keep_all_that_is_within_the_gap(seed):
    setting = setting_of(seed, 6)
    costs, problem = setting.elementary, setting.problem
    gap = float(np.quantile([0, *costs.values()], 0.3)) + 1e-4
    within = [column for column, cost in costs.items() if cost <= gap]

    pricer = setting.pricer if seed % 2 else setting.relaxed
    fixed, pool = pricer.fixed_and_enumerated(setting.prices, gap, 10_000)
    for route, k in within:
        limit = problem.limits[k][problem.critical]
        for direction, stops in ((FORWARD, route), (BACKWARD, route[::-1])):
            level, use = limit.lower[direction, 0], limit.use.T if direction else limit.use
            for arc in pairwise([0, *stops, 0]):
                level = max(level + use[arc], limit.lower[direction, arc[1]])
                assert level <= fixed.closes[k, direction][arc]
    assert set(listed(pool.routes)) <= set(within)
    kept = {(frozenset(route), k): route for route, k in listed(pool.routes)}
    assert len(kept) == len(pool.routes)

    orders = {}
    for route, k in costs:
        orders.setdefault((frozenset(route), k), []).append(route)
    for (members, k), routes in orders.items():
        network = problem.rules.networks[k]
        least = min(route_cost(network, route) for route in routes)
        best = [route for route in routes if route_cost(network, route) < least + 1e-9]
        if all(costs[route, k] <= gap for route in best):
            assert route_cost(network, kept[members, k]) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(12))
def test_the_limits_refuse_what_the_test_of_a_route_refuses(seed):
    problem = setting_of(seed, 6).problem
    rng = np.random.default_rng(seed)
    routes = [(1 + rng.permutation(5)[: rng.integers(1, 6)]).tolist() for _ in range(60)]
    for k, network in enumerate(problem.rules.networks):
        broken = broken_limits(problem, paths.from_routes(routes, k)).any(axis=0)
        on_arcs = [problem.usable[k, [0, *route], [*route, 0]].all() for route in routes]
        assert (~broken & on_arcs).tolist() == [route_fits(network, route) for route in routes]


def all_equal(side=PLAIN):
    """Every order of four stops costs the same."""
    instance = Instance(distances=np.ones((5, 5)), demands=[0, 1, 1, 1, 1], capacity=9)
    problem = build_problem(translate(instance), side)
    rows = Rows(problem, partitioning_rows(problem))
    return rows, new_pricer(instance, problem)


def test_the_order_that_survives_a_tie_does_not_depend_on_the_duals():
    """Otherwise two branches could each drop an optimum in favour of the other's."""
    rows, pricer = all_equal()
    rows = Rows(rows.problem, [*rows.all, LinearRow({(0, 1, 2): 1, (0, 2, 1): 1}, {}, 1, 1)])
    pools = [
        sorted(listed(pricer.fixed_and_enumerated(rows.prices(duals), 1e9, 10_000)[1].routes))
        for duals in np.random.default_rng(0).normal(0, 1e4, (4, len(rows)))
    ]
    assert len(pools[0]) == 2**4 - 1
    assert all(pool == pools[0] for pool in pools)


@pytest.mark.parametrize("digits", [2.0**53, 2.0])
def test_enumeration_keeps_an_order_for_each_way_to_count_in_the_side_rows(digits, monkeypatch):
    monkeypatch.setattr("vrpmodel.prover.problem._WHOLE_FLOATS", digits)
    side = Side(rows=tuple(LinearRow({(0, *arc): 1}, upper=1) for arc in [(1, 2), (2, 3), (3, 1)]))
    rows, pricer = all_equal(side)
    _, pool = pricer.fixed_and_enumerated(rows.prices(np.zeros(len(rows))), 1e9, 10_000)
    counts = {
        tuple(coefficient(row, route) for row in side.rows)
        for route, _ in listed(pool.routes)
        if len(route) == 4
    }
    assert len(counts) == 2**3 - 1  # all three arcs would be a cycle


def test_enumeration_gives_up_rather_than_list_only_some_routes():
    rows, pricer = all_equal()
    assert pricer.fixed_and_enumerated(rows.prices(np.zeros(len(rows))), 1e9, 5)[1] is None


def test_coefficients_match_the_definitions():
    setting = setting_of(5, 70)
    columns = [*list(setting.costs)[::9], ((1, 2, 1, 3, 1), 0)]
    expected = [[coefficient(row, *column) for row in setting.rows.all] for column in columns]
    routes = paths.from_routes(*zip(*columns, strict=True))
    assert setting.rows.coefficients(routes).tolist() == expected


def test_every_cut_is_violated_by_its_point_and_holds_for_every_solution():
    tried = Counter()
    for seed in range(25):
        instance = brute_force.random_instance(seed, max_customers=5, min_customers=5)
        solutions = brute_force.all_solutions(instance)
        if seed % 2:  # any of the routes may then be left out
            instance = instance.replace(prizes=[None, 1, 1, 1, 1, 1])
            solutions = [routes[skipped:] for routes in solutions for skipped in range(3)]
        problem = build_problem(translate(instance), PLAIN)
        # Each pair as a route of value 1/4 visits each customer once, and respects nothing else.
        pairs = [list(pair) for pair in combinations(instance.customers, 2)]
        triangle = [[1, 2], [2, 3], [3, 1], [4, 5], [5, 4]]
        for routes, value in ((pairs, 0.25), (triangle, 0.5), ([[1, 2, 3, 4, 5]], 1.0)):
            columns, values = paths.from_routes(routes), np.full(len(routes), value)
            flows = paths.arc_flows(columns, values, problem.cost.shape)[0]
            chains = grow_sets(problem.shares, flows)
            cuts = capacity_cuts.violated_capacity_cuts(problem, chains, 0.01, 20)
            found = toggle_sets(problem.shares, flows)
            cuts += capacity_cuts.toggled_capacity_cuts(problem, found, 0.01, 20)
            for limited in (True, False):
                cuts += subset_cuts.violated_subset_cuts(
                    Rows(problem, []), columns, values, limited_memory=limited
                )
            for cut in cuts:
                tried[type(cut)] += 1
                at_point = value * math.fsum(coefficient(cut, route) for route in routes)
                assert not cut.lower <= at_point <= cut.upper
                for solution in solutions:
                    assert cut.lower <= sum(coefficient(cut, r) for r in solution) <= cut.upper
    assert min(tried[ArcRow], tried[SubsetRow]) > 20


def test_growing_the_ng_sets_bans_a_cycle_and_no_elementary_route():
    routes = paths.from_routes([[1, 2, 3, 1], [1, 2, 3], [4, 3, 4]], 2)
    alone = np.eye(5, dtype=bool)
    assert not neighbourhoods.forbidden(alone, routes).any()
    grown = neighbourhoods.ban_cycles(alone, routes[:1])
    assert neighbourhoods.forbidden(grown, routes).tolist() == [True, False, False]
