"""A user's own heuristics.py hides our package. Each way in has to say so."""

import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.cli.conftest import spawn

MESSAGE = "heuristics.py hides the `heuristics` package"


@pytest.fixture(autouse=True)
def own_heuristics(folder):
    Path("heuristics.py").write_text("raise SystemExit('the file was run')")


@pytest.fixture
def console_script():
    found = shutil.which("vrpmodel", path=sysconfig.get_path("scripts"))
    return [found] if found else pytest.skip("the vrpmodel command is not installed")


def assert_one_message(ran):
    assert (ran.status, ran.out) == (2, "")
    assert MESSAGE in ran.err and ran.err.count("\n") == 1


def test_python_m_gives_one_message():
    assert_one_message(spawn("demo"))


def test_the_console_script_gives_one_message(console_script, folder):
    assert_one_message(spawn("demo", command=console_script, PYTHONPATH=str(folder)))


def test_the_console_script_is_not_troubled_by_the_current_folder(console_script):
    assert spawn("check", "line.vrp", "best.sol", command=console_script).status == 0


def test_a_script_gets_an_import_error():
    Path("script.py").write_text("import vrpmodel")
    last_line = spawn(command=[sys.executable, "script.py"]).err.splitlines()[-1]
    assert last_line.startswith("ImportError") and MESSAGE in last_line
