"""What all commands share: help, errors, and text that stays text."""

import inspect
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from rich.cells import cell_len

import vrpmodel
from tests.cli.conftest import spawn
from vrpmodel.cli.application import COMMANDS
from vrpmodel.cli.options import expands_reading

TRICKY = "name,x,y,demand\nDepot,0,0,0\n[bold]a[/b],1,5,6\n:smile: $x^$,4,1,6\n서울역,-3,2,6\n"


def test_version_is_the_installed_one(run):
    assert run("--version").out == f"vrpmodel {version('vrpmodel')}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(run, command):
    ran = run(command, "--help")
    assert ran.status == 0 and f"Usage: vrpmodel {command}" in ran.out
    assert command in run("--help").out
    assert not set("{}<>") & set(ran.out), "Python's types and Typer's marks stay out of it"


def test_every_argument_of_read_is_an_option():
    arguments = set(inspect.signature(vrpmodel.read).parameters) - {"source"}
    options = set(inspect.signature(expands_reading(lambda reading: None)).parameters)
    assert options == arguments - {"further"} | {"max_range", "hours"}


def test_help_and_check_load_no_heavy_library(folder):
    script = """
import sys
from vrpmodel.cli import main
for arguments in ["--help"], ["solve", "--help"], ["check", "line.vrp", "best.sol"]:
    try:
        main(arguments)
    except SystemExit as exit:
        assert exit.code == 0
print(sorted({"pyomo", "numba", "scipy", "matplotlib"}.intersection(sys.modules)))
"""
    assert spawn(command=[sys.executable, "-c", script]).out.endswith("\n[]\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve missing.vrp", "missing.vrp"),
        ("solve . --json", "folder"),
        ("check best.sol line.vrp", "best.sol: this file holds routes"),
        ("solve line.vrp --vehicles 0", "Error: --vehicles must"),
        ("solve line.vrp --capacity nan", "capacity"),
        ("solve line.vrp --rounding down", "nearest"),
        ("solve line.vrp --time-limit -1", "--time-limit must"),
        ("solve line.vrp --time-limit nan", "time"),
        ("solve line.vrp --threads 0", "threads"),
        ("solve line.vrp --memory-limit 0", "--memory-limit must"),
        ("solve line.vrp --method magic", "sweep-tabu"),
        ("solve line.vrp --formulation magic", "three-index"),
        ("solve line.vrp --solver magic", "magic"),
        ("solve line.vrp --warm-start missing.sol", "missing.sol"),
        ("verify line.vrp --heuristic magic", "savings"),
        ("verify line.vrp --heuristic missing.py:f", "missing.py"),
        ("verify line.vrp --solution missing.sol", "missing.sol"),
        ("verify line.vrp --max-gap nan", "--max-gap"),
        ("check line.vrp line.vrp", "line.vrp"),
        ("export line.vrp --output model.txt", ".mps"),
        ("bounds missing.vrp", "missing.vrp"),
        ("solve line.vrp --min-vehicles 3 --vehicles 2", "Error: --min-vehicles (3) is above"),
        ("solve line.vrp --method time_limit", "'time_limit' is unknown"),
        ("solve time_limit", "Error: time_limit: there is no such file"),
        ("generate --customers 3 --output new.csv", "FILE.vrp"),
        ("generate --customers 3 --output line.vrp/more", "line.vrp/more: cannot write"),
        ("study line.vrp --output best.sol", "best.sol: this is a file"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, arguments, cause):
    ran = run(*arguments.split())
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith("Error: ") and ran.err.count("\n") == 1 and cause in ran.err


def test_a_mistyped_option_gets_status_2(run):
    ran = run("solve", "line.vrp", "--vehicles", "two")
    assert ran.status == 2 and "--vehicles" in ran.err


@pytest.mark.parametrize(
    ("fault", "status"), [(vrpmodel.SolverError("no"), 1), (KeyboardInterrupt, 130)]
)
def test_a_solver_fault_or_ctrl_c_is_not_called_bad_input(run, monkeypatch, fault, status):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr("vrpmodel.solving.solve", fail)
    assert run("solve", "line.vrp").status == status


def test_names_are_never_markup_emoji_or_mathtext(run):
    Path("t.csv").write_text(TRICKY, encoding="utf-8")
    ran = run("solve", "t.csv", "--capacity", 10, "--method", "savings", "--plot", "t.svg")
    assert (ran.status, ran.err) == (0, "Wrote t.svg\n")
    assert all(name in ran.out for name in ["[bold]a[/b]", ":smile: $x^$", "서울역"])


def test_a_file_name_cannot_steer_the_terminal(run):
    ran = run("solve", "\x1b[2J[/red].vrp")
    assert ran.status == 2 and "\x1b" not in ran.err and r"\x1b[2J[/red].vrp" in ran.err


@pytest.mark.parametrize("encoding", ["ascii", "cp949"])
def test_a_terminal_that_is_not_utf_8_gets_an_aligned_table(folder, encoding):
    Path("t.csv").write_text(TRICKY + "Café,2,2,1\n", encoding="utf-8")
    Path("t.sol").write_text("Route #1: 1 4\nRoute #2: 2\nRoute #3: 3\n")
    ran = spawn("check", "t.csv", "t.sol", "--capacity", 10, encoding=encoding)
    assert (ran.status, ran.err) == (0, "")
    assert r"Caf\xe9" in ran.out and ("서울역" in ran.out) == (encoding == "cp949")
    (rule,) = [line for line in ran.out.splitlines() if line.startswith("---")]
    assert max(cell_len(line.rstrip()) for line in ran.out.splitlines() if " > " in line) == len(
        rule
    )


def test_table_options_reach_the_reader(run):
    Path("t.csv").write_text("who;e;n;milk;eggs\nA;1,5;0;1;2\nHome;0;0;0;0\nB;-2;0;2;2\n")
    columns = (
        "--name-column who --x-column e --y-column n --demand-column milk --demand-column eggs"
    )
    ran = run("solve", "t.csv", *columns.split(), "--depot", "Home", "--capacity", 6, "--json")
    assert (ran.json["cost"], len(ran.json["routes"])) == (7, 2)
    assert ran.json["names"] == ["Home", "A", "B"]


def test_a_k_in_the_name_is_mentioned_once_and_is_no_limit(run, line):
    vrpmodel.write(line.replace(name="line-n5-k2"), "k.vrp")
    ran = run("check", "k.vrp", "best.sol", "--json")
    assert ran.json["feasible"] and ran.err.count("\n") == 1 and "--vehicles 2" in ran.err


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_stream_does_not_stop_the_solve(run, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert run("solve", "line.vrp", "--output", "r.sol").status == 0
    assert vrpmodel.read_solution("r.sol").cost == 64


@pytest.mark.parametrize(
    "words",
    ["solve", "verify", "bounds", "check t.sol", "export --output m.lp", "study --output out"],
)
def test_a_guess_about_the_file_is_told_on_standard_error_under_json_too(run, words):
    Path("t.csv").write_text("name,x,y,demand\nDepot,0,0,0\nCafé,3,4,1\n", encoding="cp1252")
    Path("t.sol").write_text("Route #1: 1\n")
    command, *others = words.split()
    ran = run(command, "t.csv", *others, "--capacity", 1, "--json")
    assert ran.status == 0 and ran.json
    assert ran.err.count("was read as cp1252") == 1


def test_ctrl_c_while_the_libraries_load_shows_no_traceback():
    script = """
import sys

class PressesCtrlC:
    def find_spec(self, name, *_):
        if name in ("numpy", "typer"):
            raise KeyboardInterrupt

sys.meta_path.insert(0, PressesCtrlC())
from vrpmodel.cli import main
main(["demo"])
"""
    ran = spawn(command=[sys.executable, "-c", script])
    assert (ran.status, ran.err) == (130, "")
