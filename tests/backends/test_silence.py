"""HiGHS keeps off standard output, where --json prints. CI also runs this on the oldest highspy."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import vrpmodel


def test_highs_is_made_in_one_place():
    files = Path(vrpmodel.__file__).parent.rglob("*.py")
    makers = [path.name for path in files if re.search(rb"\bHighs\b", path.read_bytes())]
    assert makers == ["silent_highs.py"]


@pytest.mark.slow
def test_the_first_solver_of_a_process_prints_no_banner():
    command = [sys.executable, "-m", "vrpmodel", "demo", "--json"]
    assert json.loads(subprocess.check_output(command))["status"] == "optimal"
