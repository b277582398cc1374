"""OR-Tools' routing solver. It clashes with highspy, so it runs in a process of its own."""

import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from heuristics.peers import require_installed
from heuristics.peers.scaling import in_whole_numbers
from heuristics.problem import Problem, Routes
from heuristics.rules.translation import customer_count
from heuristics.stopping import Stop, StopCriteria

_WORKER = Path(__file__).with_name("ortools_worker.py")
_SECONDS_BETWEEN_POLLS = 0.02


def default_solutions(customers: int) -> int:
    return min(10 * customers, 1000)


def solve_with_ortools(
    problem: Problem,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """The best routes of OR-Tools' guided local search. An iteration is one solution found.

    Each required customer that it has not placed by the end gets a route of its own. It has no
    least number of vehicles, so that rule is not passed on.
    """
    require_installed("ortools")
    customers = range(1, customer_count(problem) + 1)
    limits = StopCriteria(iterations, time_limit, stop, default_solutions(len(customers)))
    whole = in_whole_numbers(problem)
    settings = whole._asdict() | {"seed": seed % 2**31, "solutions": limits.iterations}
    given: dict[str, Any] = {key: value for key, value in settings.items() if value is not None}
    with tempfile.TemporaryDirectory(prefix="vrpmodel-ortools-") as name:
        question, answer = Path(name, "problem.npz"), Path(name, "routes.json")
        np.savez(question, **given)
        if not limits.reached(0):
            _run_worker(question, answer, limits)
        routes: Routes = json.loads(answer.read_bytes()) if answer.exists() else []
    placed = {customer for route in routes for customer in route}
    return routes + [[each] for each in customers if each not in placed and whole.prizes[each] < 0]


def _run_worker(question: Path, answer: Path, limits: StopCriteria) -> None:
    # -P keeps the worker's folder off its path, where our modules could hide others.
    command = [sys.executable, "-P", str(_WORKER), str(question), str(answer)]
    log = question.with_name("log.txt")
    with (
        log.open("wb") as output,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output) as worker,
    ):
        try:
            while worker.poll() is None and not limits.expired():
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(_SECONDS_BETWEEN_POLLS)
        finally:
            worker.kill()
    if worker.returncode and not limits.expired():
        last_words = log.read_text("utf-8", errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"OR-Tools ended with status {worker.returncode}. {last_words}")
