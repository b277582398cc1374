"""Runs the examples in docstrings as tests. It lies here so that the wheel does not hold it."""

import gc
import os
import signal
from pathlib import Path

import pytest

PACKAGES = [Path(__file__).parent / name for name in ("heuristics", "vrpmodel")]


def pytest_configure():
    # Hundreds of tests start Python, and with this set each would compile the source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # A script's background jobs ignore SIGINT, and the tests of Ctrl-C would wait for ever.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    # Pyomo, Numba and the collected tests are many objects, which need not be swept so often.
    gc.set_threshold(50_000, 10, 20)


def pytest_ignore_collect(collection_path):
    """Leave out the packages' modules that have no example: some import an optional package."""
    if collection_path.suffix == ".py" and any(map(collection_path.is_relative_to, PACKAGES)):
        return b">>>" not in collection_path.read_bytes() or None
    return None


@pytest.fixture(autouse=True)
def example_surroundings(request):
    """An example runs in an empty folder, with `vrpmodel`, `heuristics` and `pyo` imported."""
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    import matplotlib.pyplot as plt
    import pyomo.environ as pyo

    import heuristics
    import vrpmodel

    # In place of the module's own names, so that an example works as a reader would paste it.
    names = request.node.dtest.globs
    names.clear()
    names.update(__name__="__main__", vrpmodel=vrpmodel, heuristics=heuristics, pyo=pyo)
    request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    plt.switch_backend("agg")
    yield
    plt.close("all")
