"""`verify`: whose routes are measured, and what the exit status says about them."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import vrpmodel

ALONE = "def alone(instance):\n    print('chatter')\n    return [[c] for c in instance.customers]\n"


def test_the_default_is_the_papers_four_methods(run):
    ran = run("verify", "example.vrp", "--json")
    gaps = {candidate["name"]: candidate["gap"] for candidate in ran.json["candidates"]}
    assert ran.status == 0 and list(gaps) == ["sweep", "sweep-tabu", "savings", "genetic"]
    assert gaps["sweep"] == pytest.approx(476.5337 / 460.7422 - 1, abs=1e-6)


def test_a_built_in_over_the_fleet_has_no_gap_and_fails_only_max_gap(run):
    arguments = ["verify", "line.vrp", "--vehicles", 2, "--heuristic", "savings"]
    ran = run(*arguments)
    assert ran.status == 0 and "savings: too many routes" in ran.out
    assert re.search(r"^savings .* not feasible *$", ran.out, re.MULTILINE)
    assert run(*arguments, "--max-gap", 1000).status == 1


def test_a_function_a_command_and_a_file_are_measured_and_json_stays_clean(run):
    Path("heuristics.py").write_text(ALONE)  # the name that a user is most likely to choose
    Path("echo.py").write_text("print(open('best.sol').read())")
    Path("routes.txt").write_text("Route #1: 1 3\nRoute #2: 2 4\nCost 1\n")
    command = f"{shlex.quote(sys.executable)} echo.py"
    given = ["--heuristic", "heuristics.py:alone", "--heuristic", command]
    ran = run("verify", "line.vrp", *given, "--solution", "routes.txt", "--json")
    assert [candidate["gap"] for candidate in ran.json["candidates"]] == [20 / 64, 0, 20 / 64]
    assert ran.status == 0 and "states cost 1" in ran.err


def test_a_users_own_routes_that_fail_the_check_are_status_1(run):
    ran = run("verify", "line.vrp", "--vehicles", 2, "--solution", "best.sol")
    assert ran.status == 1 and "best.sol: too many routes" in ran.out


@pytest.mark.parametrize(("limit", "status"), [(31.25, 0), (31.24, 1)])
def test_max_gap_is_a_percentage_that_may_be_met_exactly(run, limit, status):
    Path("far.sol").write_text("Route #1: 1 3\nRoute #2: 2 4\n")
    ran = run("verify", "line.vrp", "--solution", "far.sol", "--max-gap", limit, "--plot", "v.svg")
    assert ran.status == status and "31.25% above the optimum" in ran.out
    assert ("over --max-gap" in ran.err) == bool(status) and Path("v.svg").exists()


@pytest.mark.parametrize(
    ("limit", "status", "words"), [(40, 0, ""), (35, 1, "not proven"), (30, 1, "over")]
)
def test_without_a_proof_the_gap_is_a_range_that_must_lie_within_max_gap(
    run, monkeypatch, line, limit, status, words
):
    from vrpmodel.verification.report import Candidate, judge

    routes = [[1], [2], [3, 4]]
    unproven = vrpmodel.Result(
        instance=line, status="feasible", routes=routes, cost=64, objective=64, lower_bound=60
    )
    far = Candidate(name="far", feasible=True, cost=84, routes=[[1, 3], [2, 4]])
    report = vrpmodel.Report(optimum=unproven, candidates=judge(unproven, [far]))
    monkeypatch.setattr("vrpmodel.verification.verifier.verify", lambda *_, **__: report)
    ran = run("verify", "line.vrp", "--max-gap", limit)
    assert "between 31.25% and 40.00% above the optimum" in ran.out
    assert "Optimal routes" not in ran.out
    assert ran.status == status and words in ran.err
