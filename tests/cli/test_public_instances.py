"""The command against published optima and solutions."""

import csv
import re
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("E-n13-k4", 247),
        ("P-n16-k8", 450),
        ("P-n20-k2", 216),
        ("E-n22-k4", 375),
        ("A-n32-k5", 784),
        ("B-n39-k5", 549),
    ],
)
def test_verify_proves_the_published_optimum(run, public_instances, name, optimum):
    file = public_instances / "classic" / f"{name}.vrp"
    ran = run("verify", file, "--vehicles", name.partition("-k")[2], "--json")
    found = ran.json["optimum"]
    assert (ran.status, found["status"], found["cost"]) == (0, "optimal", optimum)
    for candidate in ran.json["candidates"]:
        expected = pytest.approx(candidate["cost"] / optimum - 1) if candidate["feasible"] else None
        assert candidate["gap"] == expected


def test_published_solutions_pass_check_at_their_stated_cost(run, public_instances):
    solutions = sorted(public_instances.rglob("*.sol"))
    assert solutions
    with (public_instances / "optima.csv").open() as table:
        rows = list(csv.DictReader(table))
    unrounded = {Path(row["file"]).stem for row in rows if row["rounding"] == "none"}
    for solution in solutions:
        stated = float(re.search(r"Cost\s+(\S+)", solution.read_text())[1])
        rounding = ["--rounding", "none"] if solution.stem in unrounded else []
        ran = run("check", solution.with_suffix(".vrp"), solution, *rounding, "--json")
        assert (ran.status, ran.json["notes"]) == (0, []), solution.name
        assert ran.json["cost"] == pytest.approx(stated, abs=0.005), solution.name
