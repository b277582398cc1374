"""Heuristics, good and bad, and the means to watch the processes that run them."""

import shlex
import sys
import textwrap
import time
from pathlib import Path

import vrpmodel

VRPMODEL = [sys.executable, "-m", "vrpmodel"]


def one_each(instance):
    """A vehicle for each customer. It costs 84 on `line`, whose optimum is 64."""
    return [[customer] for customer in instance.customers]


def write(path, source):
    path.write_text(textwrap.dedent(source), encoding="utf-8")
    return path


def python_command(script, *words):
    return shlex.join([sys.executable, str(script), *words])


def small_instances(count, customers=5):
    return [vrpmodel.generate(customers, seed=seed, route_size=2.5) for seed in range(count)]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def lines_of(path):
    return path.read_text().splitlines() if path.exists() else []


def _status(pid):
    """The state and the parent of a process, from Linux's /proc."""
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return "gone", 0
    return state, int(parent)


def alive(pid):
    return _status(pid)[0] not in ("gone", "Z", "X")


def descendants(pid):
    everyone = [int(entry.name) for entry in Path("/proc").iterdir() if entry.name.isdigit()]
    children = [other for other in everyone if _status(other)[1] == pid]
    return children + [below for child in children for below in descendants(child)]
