import json
import math
import os
import signal

import numpy as np
import pytest

import heuristics
import vrpmodel
from tests import brute_force
from tests.verification.helpers import one_each
from vrpmodel import Candidate, InputError, Instance, Result, SolverError, verify
from vrpmodel.verification.report import judge

OPTIMAL, LONGER = [[1], [2], [3, 4]], [[1, 3], [2, 4]]  # on `line`: 64 and 84


def feasible(cost):
    return Candidate(name="mine", feasible=True, cost=cost)


def test_the_default_is_the_papers_four_methods_with_its_published_costs():
    report = verify(vrpmodel.example())
    costs = {candidate.name: round(candidate.cost, 4) for candidate in report.candidates}
    assert list(costs) == ["sweep", "sweep-tabu", "savings", "genetic"]
    assert (costs["sweep"], costs["sweep-tabu"], costs["savings"]) == (476.5337, 460.7422, 496.5624)
    assert report.optimum.status == "optimal"
    assert report.candidates[0].gap == pytest.approx(476.5337 / 460.7422 - 1, abs=1e-6)
    assert report.candidates[1].gap == 0


@pytest.mark.parametrize("seed", range(12))
def test_gaps_are_measured_against_the_brute_force_optimum(seed):
    instance = brute_force.random_instance(seed, max_customers=6)
    optimum = brute_force.optimum(instance)
    for candidate in verify(instance, ["sweep", "savings"]).candidates:
        if not candidate.feasible:
            assert candidate.problems and candidate.gap is None and candidate.gap_range is None
        elif optimum:
            assert candidate.gap == pytest.approx(candidate.cost / optimum - 1, abs=1e-9)


def test_routes_are_taken_in_every_form(line, tmp_path):
    path = tmp_path / "mine.sol"
    path.write_text("Route #1: 1 3\nRoute #2: 2 4\nCost 1\n")
    forms = [LONGER, np.array(LONGER), path, str(path), vrpmodel.read_solution(path)]
    for given in [*forms, forms]:
        candidates = verify(line, given).candidates
        assert {candidate.gap for candidate in candidates} == {20 / 64}
    assert len({candidate.name for candidate in candidates}) == len(forms)


def test_a_built_in_function_counts_as_its_name(line):
    assert verify(line, heuristics.sweep_tabu).candidates[0].name == "sweep-tabu"


def test_routes_over_the_fleet_show_their_cost_and_no_gap(line):
    [candidate] = verify(line.replace(vehicles=2), OPTIMAL).candidates
    assert (candidate.feasible, candidate.cost, candidate.gap) == (False, 64, None)
    assert "too many routes" in candidate.problems[0]


def test_an_infeasible_instance_gives_no_gaps(line):
    report = verify(line.replace(vehicles=1))
    assert report.optimum.status == "infeasible"
    assert not any(candidate.feasible or candidate.gap_range for candidate in report.candidates)


def test_a_zero_optimum_gives_a_gap_of_zero_or_infinity_and_valid_json():
    instance = Instance(distances=[[0, 0, 5], [5, 0, 0], [0, 5, 0]], demands=[0, 1, 1], capacity=2)
    report = verify(instance, {"with": [[1, 2]], "against": [[2, 1]]})
    assert [candidate.gap for candidate in report.candidates] == [0, math.inf]
    against = json.loads(json.dumps(report.to_dict(), allow_nan=False))["candidates"][1]
    assert against["gap"] is None and "optimum is 0" in against["notes"][0]


@pytest.mark.parametrize(
    "claim",
    [
        {"status": "optimal", "cost": 65.0, "lower_bound": 65.0},
        {"status": "feasible", "cost": 84.0, "lower_bound": 65.0},
        {"status": "infeasible"},
    ],
)
def test_routes_that_contradict_the_exact_solve_are_an_error(line, claim):
    with pytest.raises(SolverError, match="do not trust"):
        judge(Result(instance=line, **claim), [feasible(64.0)])


def test_rounding_noise_is_neither_a_gap_nor_a_contradiction():
    optimum = Result(instance=vrpmodel.example(), status="optimal", cost=0.3, lower_bound=0.3)
    judged = judge(optimum, [feasible(0.3 - 1e-16), feasible(0.1 + 0.2)])
    assert [candidate.gap for candidate in judged] == [0, 0]


def test_without_a_proof_the_gap_is_a_range_that_is_never_negative(line):
    unproven = Result(instance=line, status="feasible", cost=90.0, lower_bound=50.0)
    better, worse = judge(unproven, [feasible(80.0), feasible(100.0)])
    assert (better.gap, better.gap_range) == (None, (0, 0.6))
    assert (worse.gap, worse.gap_range) == (None, (0.25, 1.0))


def test_the_proof_gets_only_the_time_that_the_heuristics_left(line, monkeypatch):
    limits = []

    def solve(instance, time_limit, **_):
        limits.append(time_limit)
        return Result(instance=instance, status="unknown")

    monkeypatch.setattr("vrpmodel.solving.solve", solve)
    sleeper = lambda instance: __import__("time").sleep(0.5) or one_each(instance)  # noqa: E731
    assert verify(line, sleeper, time_limit=60).candidates[0].feasible
    assert 0 < limits[0] <= 59.5


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_during_a_heuristic_keeps_what_is_known(line):
    us = os.getpid()

    def interrupts(instance):
        os.kill(us, signal.SIGINT)
        signal.pause()

    report = verify(line, ["savings", interrupts, "sweep", LONGER])
    assert report.interrupted and report.optimum.status == "unknown"
    assert [candidate.cost for candidate in report.candidates] == [64, None, None, 84]
    assert report.candidates[3].gap_range == (20 / 64, math.inf)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("savngs", "unknown. Give one of sweep"),
        ("missing.py:solve", "cannot be read"),
        (f"{__file__}:" + "absent" * 2, "no function"),
        ([], "No heuristic"),
        (7, "Routes are lists"),
    ],
)
def test_a_mistyped_heuristic_is_refused_before_any_work(line, given, message):
    with pytest.raises(InputError, match=message):
        verify(line, given)


@pytest.mark.parametrize("wrong", [{"formulation": "paper"}, {"solver": "no-such-solver"}])
def test_a_wrong_setting_is_refused_before_any_heuristic_runs(line, wrong):
    begun = []
    with pytest.raises(vrpmodel.VrpModelError, match=next(iter(wrong.values()))):
        verify(line, progress=begun.append, **wrong)
    assert not begun


@pytest.mark.parametrize("time_limit", [0, None])
def test_no_time_and_no_limit_both_give_a_report(line, time_limit):
    assert verify(line, "savings", time_limit=time_limit).candidates[0].cost == 64


@pytest.mark.parametrize("setting", ["threads", "memory_limit"])
def test_a_bad_limit_is_refused_before_any_heuristic_runs(line, setting):
    started = []
    with pytest.raises(vrpmodel.InputError, match=setting):
        vrpmodel.verify(line, progress=started.append, **{setting: 0})
    assert started == []
