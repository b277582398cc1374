"""PyVRP and OR-Tools as heuristics."""

import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

import vrpmodel
from heuristics import UnsupportedRuleError, registry
from heuristics.peers import ortools_adapter
from heuristics.peers.scaling import in_whole_numbers
from tests import all_rules
from tests.brute_force import optimum, random_instance
from tests.heuristics_tests.support import scattered, seeds, serves_everyone_once, stop_after
from vrpmodel import Instance, VehicleType


def needs(package):
    missing = pytest.mark.skipif(find_spec(package) is None, reason=f"{package} is not installed")
    return pytest.param(package, marks=[missing, pytest.mark.slow])


PEERS = [needs("pyvrp"), needs("ortools")]


def test_whole_numbers_reach_a_peer_unchanged():
    instance = vrpmodel.example().replace(rounding="nearest", max_distance=150, service_time=2)
    whole = in_whole_numbers(instance)
    assert np.array_equal(whole.distances, instance.distances)
    assert np.array_equal(whole.deliveries[0], instance.demands)
    assert (whole.capacities[0, 0], whole.max_length) == (6000, 150)
    assert whole.lengths[0, 4] + whole.lengths[4, 0] == 13 + 2 + 13


def test_short_decimals_reach_a_peer_exactly_and_without_the_clocks_offset():
    instance = vrpmodel.Instance(
        distances=[[0, 2.3], [2.3, 0]],
        demands=[0, 1],
        time_windows=np.array([(0, 30), (5, 7)]) + 10**12,
        service_time=1.5,
        prizes=[None, 9],
        fleet=[vrpmodel.VehicleType(capacity=5, fixed_cost=4, distance_cost=1.1)],
    )
    whole = in_whole_numbers(instance)
    assert whole.distances.tolist() == [[0, 23], [23, 0]]
    assert (whole.rates[0], whole.fixed_costs[0], whole.prizes[1]) == (11, 400, 900)
    assert whole.durations.tolist() == [[0, 23], [38, 0]]
    assert whole.windows[1].tolist() == [50, 70]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize(
    ("demand", "fits"), [(0.2, True), (0.2000001, False), (0.2 + 1e-11, False), (1 / 6, True)]
)
def test_scaled_loads_fit_only_where_the_real_ones_do(unit, demand, fits):
    instance = scattered(2, demands=[0, 0.1 * unit, demand * unit], capacity=0.3 * unit)
    whole = in_whole_numbers(instance)
    assert (whole.deliveries[0].sum() <= whole.capacities[0, 0]) == fits


@pytest.mark.parametrize(("margin", "fits"), [(-1e-9, False), (1e-3, True)])
def test_scaled_lengths_fit_only_where_the_real_ones_do(margin, fits):
    instance = scattered(1, service_time=1 / 3)
    instance = instance.replace(max_distance=instance.distances.sum() + 1 / 3 + margin * 10)
    whole = in_whole_numbers(instance)
    assert (whole.lengths.sum() <= whole.max_length) == fits


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
def test_a_missing_peer_says_how_to_install_it(name, line, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f"pip install {name}"):
        registry.prepare(name, line, print)
    with pytest.raises(ImportError, match=f"pip install {name}"):
        registry.run(name, line)


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
def test_a_rule_that_a_peer_lacks_is_announced(name, line):
    assert "ran without that rule" in registry.notes(name, line.replace(min_vehicles=4))[0]


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", range(6))
def test_a_peer_equals_brute_force_so_every_rule_reached_it(name, seed):
    instance = random_instance(seed).replace(min_vehicles=0)
    verdict, best = vrpmodel.check(instance, registry.run(name, instance)), optimum(instance)
    assert verdict.feasible == (best is not None)
    assert best is None or verdict.cost == pytest.approx(best)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", seeds(12))
def test_a_peer_equals_brute_force_under_any_mix_of_rules_that_it_has(name, seed):
    instance = all_rules.random_instance(seed, customers=(2, 4)).replace(min_vehicles=0)
    if unkept := registry.unkept_rules(name, instance):
        with pytest.raises(UnsupportedRuleError, match=unkept[0]):
            registry.run(name, instance)
        return
    verdict = vrpmodel.check(instance, registry.run(name, instance))
    best = all_rules.optimum(instance)
    assert verdict.feasible == (best is not None)
    assert best is None or verdict.cost == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", seeds(8))
def test_a_peer_keeps_each_vehicles_customers_range_and_hours(name, seed):
    plain = all_rules.random_instance(seed, customers=(3, 4), always=["mixed"] * (seed % 4 > 0))
    instance = all_rules.with_vehicle_rules(plain.replace(min_vehicles=0), seed)
    if not registry.unkept_rules(name, instance):
        verdict = vrpmodel.check(instance, registry.run(name, instance))
        best = all_rules.optimum(instance)
        assert verdict.feasible == (best is not None)
        assert best is None or verdict.cost == pytest.approx(best, abs=1e-3)


def with_awkward_costs(seed):
    """Costs that dwarf the distances, rates with decimals, and perhaps no vehicle at depot 0."""
    rng = np.random.default_rng(seed)
    instance = all_rules.random_instance(seed, customers=(2, 4)).replace(min_vehicles=0)
    fleet = [
        replace(
            kind,
            fixed_cost=rng.choice([0, 1000, 10**6]),
            distance_cost=rng.choice([1, 1.234, 0.001, 250]),
        )
        for kind in instance.fleet
    ]
    further = [kind for kind in fleet if kind.depot]
    return instance.replace(fleet=further if further and rng.random() < 0.5 else fleet)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", seeds(12))
def test_no_cost_makes_it_pay_for_a_peer_to_break_a_rule(name, seed):
    instance = with_awkward_costs(seed)
    if not registry.unkept_rules(name, instance):
        verdict = vrpmodel.check(instance, registry.run(name, instance))
        best = all_rules.optimum(instance)
        assert verdict.feasible == (best is not None)
        assert best is None or verdict.cost == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_pays_a_second_fixed_cost_rather_than_drive_a_missing_road(name):
    instance = Instance(
        distances=[[0, 5, 5], [5, 0, np.inf], [5, np.inf, 0]],
        demands=[0, 1, 1],
        fleet=[VehicleType(9, fixed_cost=1000)],
    )
    assert sorted(registry.run(name, instance)) == [[1], [2]]


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_may_use_any_number_of_an_unlimited_type(name):
    fleet = [VehicleType(100, count=1, fixed_cost=5000), VehicleType(1)]
    instance = Instance(distances=10 - 10 * np.eye(9), demands=[0] + [1] * 8, fleet=fleet)
    assert vrpmodel.check(instance, registry.run(name, instance)).cost == 8 * 20


@pytest.mark.parametrize("name", PEERS)
def test_a_depot_without_vehicles_is_no_stop_for_a_peer(name):
    distances = [[0, 1, 1, 9], [1, 0, 2, 9], [1, 2, 0, 9], [9, 9, 9, 0]]
    instance = Instance(distances=distances, demands=[0, 1, 1, 0], fleet=[VehicleType(9, depot=3)])
    assert registry.run(name, instance) in ([[1, 2]], [[2, 1]])


@pytest.mark.parametrize("name", PEERS)
def test_a_rate_with_decimals_does_not_make_it_pay_to_pass_the_length_limit(name):
    instance = Instance(
        distances=[[0, 500, 500], [500, 0, 1], [500, 1, 0]],
        demands=[0, 1, 1],
        max_distance=1000,
        fleet=[VehicleType(9, distance_cost=1.234)],
    )
    assert sorted(registry.run(name, instance)) == [[1], [2]]


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("polls", [0, 100])
def test_a_stopped_peer_gives_complete_routes(name, polls):
    instance = scattered(30)
    routes = registry.run(name, instance, iterations=10**9, stop=stop_after(polls))
    assert serves_everyone_once(instance, routes)


@pytest.mark.parametrize("name", [needs("ortools")])
def test_ortools_runs_beside_highs_without_entering_this_process(name, line):
    assert vrpmodel.solve(line, formulation="two-index").cost == 64
    assert vrpmodel.check(line, registry.run(name, line)).cost == 64
    assert "ortools" not in sys.modules


@pytest.mark.parametrize("name", [needs("ortools")])
def test_a_crash_of_the_ortools_process_is_reported(name, line, tmp_path, monkeypatch):
    (tmp_path / "worker.py").write_text("raise SystemExit('out of order')")
    monkeypatch.setattr(ortools_adapter, "_WORKER", tmp_path / "worker.py")
    with pytest.raises(RuntimeError, match=r"status 1\. out of order"):
        registry.run(name, line)
