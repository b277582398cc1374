from functools import cache
from pathlib import Path

import pytest
import typer
from hypothesis import settings

from vrpmodel import Instance
from vrpmodel.cli import application

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

PUBLIC_INSTANCES = Path(__file__).resolve().parents[2] / "shared" / "benchmarks"


@pytest.fixture(scope="session", autouse=True)
def commands_built_once():
    """Typer takes longer to build the commands than most of them take to run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(application, "application", cache(application.application))
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        yield


@pytest.fixture(scope="session")
def public_instances():
    """The folder of public instances, which is no part of the repository."""
    if not (PUBLIC_INSTANCES / "optima.csv").exists():
        pytest.skip("the public instances are not in ../shared/benchmarks")
    return PUBLIC_INSTANCES


@pytest.fixture
def line():
    """Four customers on a line, to check by hand.

    4 3 ....... depot ....... 1 2     Demands: 6, 6, 4, 4. Capacity: 10.
    A free fleet drives [1], [2], [3, 4] for 64. Two vehicles must cross over, for 84.
    """
    return Instance(
        coordinates=[(0, 0), (10, 0), (11, 0), (-10, 0), (-11, 0)],
        demands=[0, 6, 6, 4, 4],
        capacity=10,
    )
