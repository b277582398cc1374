"""Optima that another solver proved, on instances beyond the reach of brute force.

benchmarks/proven_optima.py made the files and their table. Unlike the public instances, they are
in every clone.
"""

import csv
from pathlib import Path

import pytest

import vrpmodel

FOLDER = Path(__file__).parents[1] / "cases" / "proven"
with (FOLDER / "optima.csv").open(encoding="utf-8", newline="") as stream:
    OPTIMA = {row["file"]: int(row["optimum"]) for row in csv.DictReader(stream)}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_of_an_independent_solver_is_proven(name):
    result = vrpmodel.solve(vrpmodel.read(FOLDER / name), time_limit=None)
    assert (result.status, result.cost) == ("optimal", OPTIMA[name])
    assert max(step.lower_bound or 0 for step in result.history) <= OPTIMA[name]
