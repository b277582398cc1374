"""`solve` and `demo`: figures, exit statuses and the files that they write."""

import json
import re
import sys
from pathlib import Path

import pytest

import vrpmodel
from tests.cli.conftest import spawn


def fact(text, name):
    return re.search(rf"^{name}  +(.*)$", text, re.MULTILINE)[1]


def test_the_table_states_the_result_its_start_and_its_rules(run):
    ran = run("solve", "line.vrp", "--vehicles", 2, "--rounding", "nearest")
    assert ran.status == 0
    assert fact(ran.out, "Cost") == fact(ran.out, "Lower bound") == "84"
    assert fact(ran.out, "Status").startswith("optimal")
    assert fact(ran.out, "Rules") == "at most 2 vehicles, distances rounded to the nearest integer"
    assert re.search(r"^sweep-tabu .* no *$", ran.out, re.MULTILINE)  # it needs three vehicles


def test_json_has_the_promised_keys(run):
    answer = run("solve", "line.vrp", "--json").json
    expected = {"status": "optimal", "cost": 64, "lower_bound": 64, "gap": 0}
    assert expected.items() <= answer.items()
    assert sorted(map(sorted, answer["routes"])) == [[1], [2], [3, 4]]
    assert {"formulation", "seconds"} <= answer.keys()
    assert {"source", "cost", "accepted"} <= answer["warm_start"].keys()


def test_solving_options_reach_the_solver(run, monkeypatch):
    seen = {}

    def record(instance, **options):
        seen.update(options)
        return vrpmodel.Result(instance=instance, status="unknown")

    monkeypatch.setattr("vrpmodel.solving.solve", record)
    flags = "--no-cuts --threads 1 --memory-limit 0.5 --seed 7 --time-limit 3 --solver cbc"
    flags += " --subtours flow --symmetry-breaking --warm-start none --formulation three-index"
    assert run("solve", "line.vrp", *flags.split()).status == 1
    expected = {"cuts": False, "threads": 1, "memory_limit": 0.5, "seed": 7, "time_limit": 3}
    expected |= {"solver": "cbc", "subtours": "flow", "symmetry_breaking": True}
    assert (expected | {"warm_start": "none", "formulation": "three-index"}).items() <= seen.items()


def test_a_heuristic_claims_no_proof_and_shows_no_gap(run):
    ran = run("solve", "example.vrp", "--method", "sweep")
    assert fact(ran.out, "Cost") == "476.5337" and fact(ran.out, "Status").startswith("feasible")
    assert "Gap" not in ran.out


def test_no_routes_is_status_1_and_leaves_old_files_alone(run):
    before = Path("best.sol").read_text()
    ran = run("solve", "line.vrp", "--vehicles", 1, "--output", "best.sol", "--plot", "p.png")
    assert ran.status == 1 and fact(ran.out, "Status").startswith("infeasible")
    assert Path("best.sol").read_text() == before and not Path("p.png").exists()
    assert ran.err.count("was not written") == 2


@pytest.mark.parametrize("name", ["r.sol", "r.json", "r.csv"])
def test_saved_routes_pass_check(run, name):
    assert run("solve", "line.vrp", "--output", name).status == 0
    assert run("check", "line.vrp", name, "--json").json["cost"] == 64


@pytest.mark.parametrize(
    "arguments",
    [
        "solve line.vrp --output no/r.sol",
        "solve line.vrp --output r.txt",
        "solve line.vrp --plot no/p.png",
        "solve line.vrp --plot p.gif",
        "verify line.vrp --plot no/p.png",
        "demo --html no/page.html",
    ],
)
def test_an_unwritable_path_is_reported_before_the_solve(run, monkeypatch, arguments):
    for work in ("vrpmodel.solving.solve", "vrpmodel.verification.verifier.verify"):
        monkeypatch.setattr(work, lambda *_, **__: pytest.fail("the solve began"))
    ran = run(*arguments.split())
    assert ran.status == 2 and arguments.split()[-1] in ran.err


def test_routes_never_replace_the_table_that_they_came_from(run):
    table = "name,x,y,demand\nDepot,0,0,0\nA,1,1,1\n"
    Path("t.csv").write_text(table)
    assert run("solve", "t.csv", "--capacity", 1, "--output", "./t.csv").status == 2
    assert Path("t.csv").read_text() == table


def test_the_result_is_shown_though_its_folder_vanished_during_the_solve(run, monkeypatch):
    solve = vrpmodel.solve
    Path("out").mkdir()

    def solve_and_remove(*arguments, **options):
        Path("out").rmdir()
        return solve(*arguments, **options)

    monkeypatch.setattr("vrpmodel.solving.solve", solve_and_remove)
    ran = run("solve", "line.vrp", "--output", "out/r.sol", "--json")
    assert ran.status == 2 and ran.json["cost"] == 64 and "out/r.sol" in ran.err


def test_routes_are_saved_though_nobody_reads_the_output(run, monkeypatch):
    def closed_pipe(_):
        raise BrokenPipeError("the reader has gone")

    monkeypatch.setattr("vrpmodel.cli.console.show", closed_pipe)
    run("solve", "line.vrp", "--output", "r.json")
    assert json.loads(Path("r.json").read_text())["cost"] == 64


@pytest.mark.parametrize(
    ("name", "start"), [("p.png", b"\x89PNG"), ("p.SVG", b"<?xml"), ("p.pdf", b"%PDF")]
)
def test_plot_writes_the_format_that_the_suffix_names(run, name, start):
    assert run("solve", "line.vrp", "--method", "sweep", "--plot", name).status == 0
    assert Path(name).read_bytes().startswith(start)


def test_demo_gives_the_published_tables_and_the_proof_without_numba_or_matplotlib():
    script = """
import atexit, sys
from vrpmodel.cli import main
atexit.register(lambda: print(*{"numba", "matplotlib"}.intersection(sys.modules), file=sys.stderr))
main(["demo"])
"""
    ran = spawn(command=[sys.executable, "-c", script])
    assert (ran.status, ran.err) == (0, "\n")
    assert re.findall(r"^total +22800 +(\S+)", ran.out, re.MULTILINE) == ["476.5337", "460.7422"]
    assert all(length in ran.out for length in ["109.5113", "93.7198", "118.9729", "143.2551"])
    assert fact(ran.out, "Method") == "exact, three-index formulation"
    assert fact(ran.out, "Start") == "sweep-tabu: cost 460.7422, accepted"
    assert fact(ran.out, "Status").startswith("optimal")
    assert "sweep: 476.5337, 3.43% above" in ran.out
