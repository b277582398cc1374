"""Whom a vehicle type may serve, its range and its hours: by hand, and against brute force."""

import math
import os
import pickle
from functools import cache

import pyomo.environ as pyo
import pytest

import vrpmodel
from heuristics import registry
from heuristics.search import driver
from tests.all_rules import VEHICLE_RULES, optimum, random_instance, with_vehicle_rules
from tests.prover.forced_paths import PATHS, assert_right, solved
from tests.solving.variants import VARIANTS, assert_matches
from vrpmodel import VehicleType
from vrpmodel.solving.infeasibility import simple_reasons
from vrpmodel.solving.simple_bounds import simple_bound
from vrpmodel.verification.identity import instance_key

TIMES = int(os.environ.get("VRPMODEL_TEST_SEEDS", 1))
RECTANGLE = vrpmodel.Instance(
    coordinates=[(0, 0), (30, 0), (30, 40), (0, 40)],
    demands=[0, 4, 4, 4],
    capacity=12,
    names=["Depot", "a", "b", "c"],
)


def with_fleet(*kinds, **changes):
    return RECTANGLE.replace(capacity=None, fleet=kinds, **changes)


@cache
def case(seed, customers=(2, 5)):
    always = ["mixed"] if seed % 2 else []
    instance = with_vehicle_rules(random_instance(seed, customers=customers, always=always), seed)
    return instance, optimum(instance)


def test_a_vehicle_serves_only_whom_it_may():
    instance = with_fleet(VehicleType(12, may_serve=["b", "a"]), VehicleType(12, may_serve={3}))
    assert [kind.may_serve for kind in instance.fleet] == [(1, 2), (3,)]
    assert vrpmodel.solve(instance).cost == 120 + 80
    problems = vrpmodel.check(instance, [[1, 2, 3]], vehicle_types=[0]).problems
    assert problems == ["route 1 serves customer 3 (c), which its vehicle may not serve"]


def test_customers_keep_their_vehicles_when_a_depot_moves_to_its_place():
    instance = vrpmodel.Instance(
        coordinates=[(0, 0), (9, 9), (1, 0), (2, 0)],
        demands=[0, 0, 1, 1],
        names=["West", "East", "a", "b"],
        fleet=[VehicleType(5, may_serve=["a"]), VehicleType(5, depot="East", may_serve=["b"])],
    )
    assert [[instance.label(i) for i in k.may_serve] for k in instance.fleet] == [["a"], ["b"]]


def test_a_range_counts_no_service_time():
    assert vrpmodel.solve(RECTANGLE.replace(max_range=140, service_time=50)).cost == 140
    short = RECTANGLE.replace(max_range=120, service_time=50)
    assert vrpmodel.solve(short).cost == 180
    assert "distance 140 is over the range 120" in vrpmodel.check(short, [[1, 2, 3]]).problems[0]


def test_hours_give_a_timetable_without_any_window():
    instance = RECTANGLE.replace(hours=(100, 230), service_time=5)
    result = vrpmodel.solve(instance)
    assert (instance.extra_rules, result.cost) == (("working hours",), 180)
    assert [route[0].departure for route in result.timetable] == [100, 100]
    late = vrpmodel.check(instance, [[1, 2, 3]]).problems
    assert late == ["route 1 is late: it is back at 255, after its hours end at 230"]
    assert instance.replace(hours=None) == RECTANGLE.replace(service_time=5)


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"may_serve": [1, 3]}, "is not among those that the vehicle may serve"),
        ({"max_range": 99}, "has length 100, over the range 99"),
        ({"hours": (10, 109)}, "ends at 110 at the earliest, after its hours end at 109"),
    ],
)
def test_a_customer_that_no_vehicle_reaches_is_named(terms, reason):
    result = vrpmodel.solve(RECTANGLE.replace(**terms))
    assert result.status == "infeasible"
    assert result.problems[0].startswith("customer 2 (b)")
    assert result.problems[0].endswith(reason)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"may_serve": [0]}, "1 to 3, not 0"),
        ({"may_serve": ["z"]}, "not the name or label of any node"),
        ({"may_serve": [1, 1]}, "each of them once"),
        ({"may_serve": 2}, "a list of customers"),
        ({"max_range": 0}, "above 0"),
        ({"hours": (9, 5)}, "does not close before it opens"),
        ({"hours": 8}, "a start and an end"),
    ],
)
def test_a_bad_term_is_named(terms, cause):
    with pytest.raises(vrpmodel.InputError, match=cause):
        with_fleet(VehicleType(12, **terms))


def test_terms_that_limit_nothing_are_no_rules():
    assert RECTANGLE.replace(may_serve=[3, 2, 1], max_range=math.inf, hours=(0, None)) == RECTANGLE


def test_each_term_is_part_of_the_instances_value():
    terms = [{}, {"may_serve": []}, {"may_serve": [1]}, {"max_range": 1}, {"hours": (0, 1)}]
    fleets = [(VehicleType(12, **a), VehicleType(12, **b)) for a in terms for b in terms]
    instances = [with_fleet(*fleet) for fleet in fleets]
    assert len(set(map(instance_key, instances))) == len(instances)
    assert all(instances.count(pickle.loads(pickle.dumps(each))) == 1 for each in instances)


def test_simple_reasons_and_bounds_never_contradict_brute_force():
    for seed in range(100 * TIMES):
        instance, best = case(seed)
        reasons = simple_reasons(instance, bool)
        assert best is None or (not reasons and simple_bound(instance, bool) <= best), seed


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_formulation_equals_brute_force(variant):
    (name, options), first = VARIANTS[variant], 10 * TIMES * list(VARIANTS).index(variant)
    for seed in range(first, first + 10 * TIMES):
        instance, best = case(seed)
        result = vrpmodel.solve(vrpmodel.build(instance, name, **options), warm_start=None)
        assert_matches(result, best)
        assert not result.notes, seed  # the rows alone keep the rules
        if result.routes:
            model = vrpmodel.build(instance, name, **options)
            vrpmodel.warm_start(model, result)
            assert pyo.value(model.total_distance) == pytest.approx(best)


def test_the_rows_keep_the_rules_without_the_tour_checks_cuts():
    """As another solver gets them. A rewritten row makes the solve take the model as it stands."""
    for seed in range(30 * TIMES):
        instance, best = case(seed)
        model = vrpmodel.build(instance, "flow")
        model.leave_once[1].set_value(model.leave_once[1].body == model.leave_once[1].upper)
        result = vrpmodel.solve(model)
        assert result.rejected is None, seed
        assert_matches(result, best)


@pytest.mark.parametrize("path", PATHS)
def test_the_prover_equals_brute_force(path):
    for seed in range(20 * TIMES):
        instance, best = case(seed, (5, 6))
        assert_right(solved(instance, PATHS[path][0]), best)


def test_every_heuristic_keeps_the_rules_or_refuses_them(monkeypatch):
    monkeypatch.setattr(driver, "MOST_CUSTOMERS_UNCOMPILED", 0)
    found = feasible = 0
    for seed in range(20 * TIMES):
        instance, best = case(seed, (5, 6))
        others = set(registry.NAMES) - {"pyvrp", "ortools"} if seed % 5 == 0 else set()
        for name in {"ruin-recreate", "savings", *others}:
            if not registry.unkept_rules(name, instance):
                effort = 2000 if name == "ruin-recreate" else 3
                result = vrpmodel.solve(instance, method=name, iterations=effort)
                assert result.cost is None or result.cost >= best - 1e-9
                found += name == "ruin-recreate" and result.cost == pytest.approx(best or -1)
        feasible += best is not None
    assert found >= 0.9 * feasible > 8


@pytest.mark.parametrize("rule", VEHICLE_RULES[1:])
def test_a_certificate_covers_the_range_and_the_hours(rule, tmp_path):
    path, changed = tmp_path / "proof.json", 0
    for seed in range(6 * TIMES):
        plain = random_instance(seed, ("windows", "service", "open", "length"), (4, 6))
        instance = with_vehicle_rules(plain, seed, [rule]).replace(may_serve=None)
        best = optimum(instance)
        assert_matches(vrpmodel.solve(instance, certificate=path), best)
        assert vrpmodel.recheck(instance, path).status == ("optimal" if best else "infeasible")
        changed += best != optimum(plain)
    assert changed
