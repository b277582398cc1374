"""A command proves a small instance without compiling, and a program in Python never tries to."""

import json
import os
import subprocess
import sys

import pytest

import vrpmodel
from tests.brute_force import optimum, random_instance
from tests.prover.forced_paths import assert_right
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover import proof
from vrpmodel.prover.tactics import Tactics
from vrpmodel.solving.first_run import one_off


def test_the_command_compiles_nothing_for_a_small_instance(tmp_path):
    instance, path = vrpmodel.generate(22, route_size=7, seed=2), tmp_path / "small.vrp"
    vrpmodel.write(instance, path)
    done = subprocess.run(
        [sys.executable, "-m", "vrpmodel", "solve", path, "--json"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        capture_output=True,
        check=True,
    )
    answer, compiled = json.loads(done.stdout), vrpmodel.solve(instance)
    assert (answer["status"], answer["cost"]) == ("optimal", compiled.cost)
    assert answer["method"] == compiled.method and answer["formulation"] == "two-index"
    assert not list(tmp_path.rglob("*.kernel")) and b"Compiling" not in done.stderr


def test_the_uncompiled_search_equals_brute_force():
    settled = 0
    for seed in range(25):
        instance = random_instance(seed, max_customers=7, min_customers=5)
        board = Scoreboard(instance, Budget())
        proof.try_uncompiled(board, [], 4)
        if board.finished():
            assert_right(board, optimum(instance))
            settled += 1
    assert settled >= 12


@pytest.mark.parametrize("rules", [{}, {"time_windows": [(0, 1e4)] * 23}])
def test_the_compiled_search_goes_on_where_it_gives_up(rules, monkeypatch):
    instance = vrpmodel.generate(22, route_size=7, seed=2).replace(**rules)
    best, asked = vrpmodel.solve(instance).cost, []
    monkeypatch.setattr(proof, "is_compiled", lambda: asked.append(True))
    monkeypatch.setattr(proof, "Tactics", lambda: Tactics(uncompiled_work=0))
    vrpmodel.solve(instance)
    assert not asked
    with one_off():
        result = vrpmodel.solve(instance)
    assert asked and (result.status, result.cost) == ("optimal", best)
