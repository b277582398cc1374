import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import vrpmodel
from vrpmodel.cli import main

COMMAND = [sys.executable, "-m", "vrpmodel"]


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        """Fails if standard output holds anything beside one strict JSON object."""
        return json.loads(self.out, parse_constant=pytest.fail)


def spawn(*arguments, command=COMMAND, encoding="utf-8", **environment):
    """Run the command in a process of its own, as a user does."""
    done = subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        encoding=encoding,
        env=os.environ | {"PYTHONIOENCODING": encoding} | environment,
        timeout=300,
    )
    return Ran(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def folder(tmp_path, monkeypatch, line):
    """The current folder, with the `line` instance, its optimum and the worked example."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    vrpmodel.write(line, "line.vrp")
    vrpmodel.write(vrpmodel.example(), "example.vrp")
    Path("best.sol").write_text("Route #1: 1\nRoute #2: 2\nRoute #3: 3 4\nCost 64\n")
    return tmp_path


@pytest.fixture
def run(folder, capfd):
    """Runs the command in this process, which is quick."""

    def run_command(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return Ran(exit_.value.code, *capfd.readouterr())

    return run_command
