"""The time limit, Ctrl-C, size limits and repeatability."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import vrpmodel
from tests.solving.variants import needs


def scattered(customers):
    rng = np.random.default_rng(customers)
    return vrpmodel.Instance(
        coordinates=rng.integers(0, 100, (customers + 1, 2)),
        demands=[0, *rng.integers(1, 20, customers)],
        capacity=60,
        rounding="nearest",
    )


def assert_routes_and_bound(result):
    assert result.status == "feasible"
    assert vrpmodel.check(result.instance, result.routes).cost == result.cost
    assert result.cost <= result.warm_start.cost
    assert 0 < result.lower_bound < result.cost


@pytest.mark.parametrize("solver", ["highs", pytest.param("cbc", marks=needs("cbc"))])
@pytest.mark.parametrize("moment", ["building mtz", "cuts on the LP", "branch and bound"])
def test_ctrl_c_gives_the_best_routes_and_a_bound(moment, solver):
    def interrupt(progress):
        if progress.activity == moment:
            signal.raise_signal(signal.SIGINT)

    result = vrpmodel.solve(
        scattered(25),
        formulation="mtz",
        warm_start="sweep",
        solver=solver,
        cuts=moment != "branch and bound",
        time_limit=None,
        progress=interrupt,
    )
    assert result.interrupted
    assert_routes_and_bound(result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("customers", [40, 300])
def test_the_time_limit_ends_a_solve_that_would_take_hours(customers):
    result = vrpmodel.solve(
        scattered(customers), formulation="mtz", warm_start="sweep", time_limit=1
    )
    assert_routes_and_bound(result)
    assert not result.interrupted


def test_a_named_formulation_past_the_limit_is_refused_before_any_work():
    heard = []
    with pytest.raises(vrpmodel.LimitError, match="formulation auto"):
        vrpmodel.solve(scattered(300), formulation="three-index", progress=heard.append)
    assert heard == []


@pytest.mark.slow
@pytest.mark.parametrize("start", ["auto", None])
def test_an_instance_too_large_for_any_model_gets_routes(start):
    instance = scattered(900)
    result = vrpmodel.solve(instance, warm_start=start, time_limit=3)
    assert result.lower_bound < result.cost < vrpmodel.solve(instance, method="sweep-tabu").cost


def test_a_tiny_solve_repeats_across_processes_and_loads_no_numba():
    script = (
        "import sys, vrpmodel\n"
        "for name in ('auto', 'two-index'):\n"
        "    print(vrpmodel.solve(vrpmodel.example(), formulation=name, warm_start=None).routes)\n"
        "vrpmodel.solve(vrpmodel.example())\n"
        "assert 'numba' not in sys.modules"
    )
    env = os.environ | {"PYTHONHASHSEED": "7"}
    there = subprocess.check_output([sys.executable, "-c", script], env=env, text=True)
    here = [
        str(vrpmodel.solve(vrpmodel.example(), formulation=name, warm_start=None).routes)
        for name in ("auto", "two-index")
    ]
    assert there.splitlines() == here


@pytest.mark.parametrize(
    "options",
    [{"time_limit": -1}, {"threads": 0}, {"seed": 0.5}, {"method": "fast"}, {"iterations": 5}],
)
def test_a_wrong_option_is_named(line, options):
    with pytest.raises(vrpmodel.InputError, match=next(iter(options))):
        vrpmodel.solve(line, **options)
