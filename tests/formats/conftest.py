from pathlib import Path

import pytest

import vrpmodel

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name, and gives the path."""

    def save(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def table(saved):
    """Reads text or bytes as a customer table."""
    return lambda content, **options: vrpmodel.read(saved(content), capacity=10, **options)


@pytest.fixture
def vrp(saved):
    """Reads text as a VRPLIB file."""
    return lambda content, **options: vrpmodel.read(saved(content, "input.vrp"), **options)
