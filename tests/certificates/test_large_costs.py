"""Stand-ins, fixed costs and prizes up to the largest allowed never make a claim wrong."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import vrpmodel
from tests.all_rules import ALL_RULES, optimum, random_instance
from tests.certificates.helpers import COVERED, certified, rechecked, with_a_gap
from vrpmodel import VehicleType
from vrpmodel.certificates.writer.certifying import certify
from vrpmodel.progress.budget import Budget
from vrpmodel.prover.clock import WorkClock
from vrpmodel.solving import dispatch
from vrpmodel.validation import MAX_MAGNITUDE
from vrpmodel.verification.studies import tasks

HERE = Path(__file__).parent
BENCHMARKS = HERE.parents[2] / "shared" / "benchmarks"


def with_large_costs(seed, rules):
    """Some of the roads, the fixed costs and the prizes are huge. A third have fractions."""
    rng = np.random.default_rng(seed)
    instance = random_instance(seed, rules, (4, 6)) if seed % 2 else with_a_gap(seed // 2, 6)
    roads = instance.distances.round() / rng.choice([1, 1, 7])

    def huge():
        return rng.choice([1e7, 2**31 - 1, 1e10, MAX_MAGNITUDE - 1, MAX_MAGNITUDE])

    closed = rng.random(roads.shape) < rng.choice([0, 0.05, 0.3, 0.6])
    roads[closed | closed.T if instance.symmetric else closed] = huge()
    np.fill_diagonal(roads, 0)
    fleet = [
        VehicleType(**vars(kind) | {"fixed_cost": huge() if rng.random() < 0.5 else 0})
        for kind in instance.fleet
    ]
    changes = {"distances": roads, "fleet": fleet}
    if instance.prizes is not None:
        raised = np.isin(range(len(roads)), instance.customers) & (rng.random(len(roads)) < 0.5)
        changes["prizes"] = np.where(raised, huge(), instance.prizes)
    return instance.replace(**changes)


def assert_true(claim, instance, best):
    """A result or a verdict. Whole costs have no margin, and others the one of the manual."""
    if best is None:
        assert claim.status in ("infeasible", "unknown")
        return
    most = best if instance.cost_step == 1 else best * (1 + 1e-9)
    assert claim.status != "infeasible"
    assert (claim.lower_bound or 0) <= most
    assert claim.status != "optimal" or claim.cost <= most


def cut_short(monkeypatch, reports, ticks):
    """Time is up for the solve after so many reports, and for the certificate after so many ticks.

    Returns the listener to solve with.
    """
    budget, left, spend = Budget(), {"reports": reports, "ticks": math.inf}, WorkClock.spend

    def use(what):
        left[what] -= 1
        if left[what] < 0:
            budget.seconds = 0

    def listener(progress):
        if progress.activity == "certifying":
            left["ticks"] = ticks
        else:
            use("reports")

    monkeypatch.setattr(dispatch, "budget_for", lambda time_limit: budget)
    monkeypatch.setattr(WorkClock, "spend", lambda *given: use("ticks") or spend(*given))
    return listener


def solve_with_a_certificate(seed, monkeypatch, folder):
    instance, rng = with_large_costs(seed, COVERED), np.random.default_rng(seed)
    best, alone = optimum(instance), [[customer] for customer in instance.customers]
    start = [None, "auto", alone if vrpmodel.check(instance, alone).feasible else None]
    listener = cut_short(monkeypatch, rng.choice([0, 0, 3, 99]), rng.choice([3, 30, 3000, 3000]))
    result, fields = certified(
        instance, folder, warm_start=start[rng.integers(3)], progress=listener, threads=1
    )
    found = rechecked(instance, fields, folder)
    assert found.problems == []
    assert_true(result, instance, best)
    assert_true(found, instance, best)
    is_called_partial = any("only a lower bound" in note for note in result.notes)
    assert is_called_partial or found.status == result.status in ("optimal", "infeasible")
    if best is not None:
        above = best + 1 if instance.cost_step == 1 else best * (1 + 1e-12) + 1e-12
        false = {"routes": [], "cost": None, "lower_bound": above}
        assert not rechecked(instance, fields | false, folder).valid
        infeasible = false | {"lower_bound": None, "infeasible": True}
        assert not rechecked(instance, fields | infeasible, folder).valid
    return found


@pytest.mark.parametrize("seed", range(40))
def test_a_certificate_never_makes_a_claim_wrong(seed, monkeypatch, tmp_path):
    solve_with_a_certificate(seed, monkeypatch, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 70))
def test_nor_does_any_kind_of_step(seed, way, monkeypatch, tmp_path):
    solve_with_a_certificate(seed, monkeypatch, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(6), 1001, 1009, 1017, 1019])
def test_no_other_method_makes_a_wrong_claim(seed):
    instance = with_large_costs(seed, ALL_RULES)
    best, start = optimum(instance), None if seed % 3 else "auto"
    for options in ({}, {"prover": True}, {"formulation": "mtz"}):
        assert_true(vrpmodel.solve(instance, warm_start=start, **options), instance, best)
    edited = vrpmodel.solve(vrpmodel.build(instance), warm_start=start, prover=True)
    assert_true(edited, instance, best)


def with_a_stand_in():
    instance = with_a_gap(3, 8)
    roads = instance.distances.copy()
    roads[1, 2] = roads[2, 1] = MAX_MAGNITUDE
    return instance.replace(distances=roads)


def with_a_fixed_cost(instance, cost=MAX_MAGNITUDE):
    return instance.replace(fleet=[VehicleType(capacity=instance.capacity, fixed_cost=cost)])


@pytest.mark.parametrize("unit", [1, 1 / 7])
def test_a_stand_in_sets_no_margin_where_the_solve_found_no_routes(unit, tmp_path):
    instance = with_a_stand_in()
    instance = instance.replace(distances=instance.distances * unit)
    made = certify(instance, [], Budget(), 4)
    found = rechecked(instance, json.loads(made.text), tmp_path)
    assert made.is_complete and found.status == "optimal"
    assert found.cost == pytest.approx(optimum(instance), rel=1e-12)


def test_a_fixed_cost_hides_no_distance(tmp_path):
    instance = with_a_fixed_cost(with_a_gap(3, 8), 1e10)
    poor = vrpmodel.solve(instance, method="savings")
    made = certify(instance, poor.routes, Budget(), 4)
    found = rechecked(instance, json.loads(made.text), tmp_path)
    assert poor.cost > optimum(instance) == found.cost == found.lower_bound


def test_a_stored_certificate_of_a_large_whole_cost_shows_what_its_steps_prove(tmp_path):
    """Both claim their cost less a margin. The steps of one hold without it."""
    hidden, exact = json.loads((HERE / "version-1-large.json").read_text())
    instance = with_a_fixed_cost(with_a_gap(3, 8))
    found = rechecked(instance, hidden, tmp_path)
    assert (found.valid, found.status) == (True, "feasible")
    assert found.lower_bound == hidden["lower_bound"] < optimum(instance) < found.cost
    instance = with_a_gap(2, 9)
    found = rechecked(instance.replace(distances=instance.distances * 1e9), exact, tmp_path)
    assert found.status == "optimal"
    assert exact["lower_bound"] < found.lower_bound == optimum(instance) * 1e9


@pytest.mark.parametrize(("fixed_cost", "stands"), [(1e11 - 0.5, True), (1e10, False)])
def test_a_study_loses_an_optimum_only_to_routes_beyond_the_margin(fixed_cost, stands):
    instance = with_a_fixed_cost(with_a_gap(3, 8), fixed_cost)
    best = vrpmodel.solve(with_a_fixed_cost(instance, 1000)).routes
    poor = vrpmodel.check(instance, [[*route[1:], route[0]] for route in best])
    assert 0 < poor.cost - optimum(instance) < 100
    task = tasks.ProofTask("key", instance, None, 4, True)
    proof = tasks._certified(task, tasks.Proof("optimal", poor.cost, poor.cost, 0, poor.routes))
    assert (proof.status == "optimal", proof.crashed) == (stands, not stands)


def benchmark(name, **options):
    path = next(BENCHMARKS.rglob(f"{name}.vrp"), None)
    return vrpmodel.read(path, **options) if path else pytest.skip("the benchmarks are not here")


@pytest.mark.slow
def test_a_stand_in_on_a_benchmark(monkeypatch, tmp_path):
    instance = benchmark("P-n23-k8", vehicles=8)
    roads = instance.distances.copy()
    roads[1, 2] = roads[2, 1] = 1e11
    instance, listener = instance.replace(distances=roads), cut_short(monkeypatch, 0, math.inf)
    result, fields = certified(
        instance, tmp_path, warm_start=None, formulation="three-index", progress=listener
    )
    found = rechecked(instance, fields, tmp_path)
    assert (result.status, result.cost) == (found.status, found.cost) == ("optimal", 533)


@pytest.mark.slow
def test_a_fixed_cost_on_a_benchmark(monkeypatch, tmp_path):
    instance, listener = with_a_fixed_cost(benchmark("A-n32-k5")), cut_short(monkeypatch, 3, 3000)
    result, fields = certified(
        instance, tmp_path, warm_start="savings", formulation="mtz", progress=listener
    )
    found = rechecked(instance, fields, tmp_path)
    assert found.valid and found.lower_bound > 5e11
    assert_true(result, instance, 5e11 + 784)
    assert_true(found, instance, 5e11 + 784)
