"""Long solves: progress where it belongs, and an answer after Ctrl-C."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

import vrpmodel
from tests.cli.conftest import COMMAND
from vrpmodel.cli import progress
from vrpmodel.problem.result import Progress

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")

# With no cuts, three-index cannot prove this in any time that a test would wait.
HARD = ["hard.vrp", "--formulation", "three-index", "--no-cuts", "--warm-start", "sweep-tabu"]


@pytest.fixture
def hard(folder):
    points = [(i * i * 37 % 101, i * 59 % 103) for i in range(21)]
    instance = vrpmodel.Instance(coordinates=points, demands=[0] + [1] * 20, capacity=6)
    vrpmodel.write(instance, "hard.vrp")
    return instance


def test_a_log_gets_plain_lines_even_while_pyomo_captures_the_output(capfd, monkeypatch):
    from pyomo.common.tee import capture_output

    monkeypatch.setattr(progress, "FIRST_LOG_SECONDS", 0.01)
    line = "best 110  bound 99  gap 10.00%  cutting\n"
    with progress.live_progress() as listener, capture_output(capture_fd=True):
        listener(Progress(1.0, "cutting", 110, 99))
        time.sleep(1)
    out, err = capfd.readouterr()
    assert out == "" and line in err and "\x1b" not in err


def test_a_quick_solve_shows_no_progress(capfd):
    with progress.live_progress() as listener:
        listener(Progress(0.0, "cutting", 110, 99))
    assert capfd.readouterr() == ("", "")


@posix_only
@pytest.mark.parametrize("command", ["solve", pytest.param("verify", marks=pytest.mark.slow)])
def test_ctrl_c_after_live_progress_gives_the_best_routes_and_status_130(hard, command):
    """Standard error is a terminal here, and standard output a pipe."""
    import pty

    options = [*HARD, "--output", "r.sol"]
    if command == "verify":
        options = [option for option in HARD if option != "--no-cuts"]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, command, *options, "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.stdout.read())
    os.close(screen)
    answer = answer.get("optimum", answer)
    assert process.returncode == 130 and answer["interrupted"] and b"\r" in shown
    assert answer["lower_bound"] < answer["cost"] == vrpmodel.check(hard, answer["routes"]).cost
    assert Path("r.sol").exists() == (command == "solve")
