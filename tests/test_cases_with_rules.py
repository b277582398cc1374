"""Each row of cases/with-rules/expected.csv: the right cost, or else the message that it allows."""

import csv
import re
from pathlib import Path

import pytest

from tests.test_cases_as_saved import run_command

CASES = Path(__file__).parent / "cases" / "with-rules"
with (CASES / "expected.csv").open(encoding="utf-8", newline="") as stream:
    ROWS = {row["command"]: row for row in csv.DictReader(stream)}

# These have two readings, or a format that we lack, and may be refused as their rows allow.
ASKED = ("clock-without-colon.csv", "depot-window-is-departure.json", "repository-xml.xml")
# These are other problems than we solve, and are refused by name.
LACKING = {"salesman.tsp": "salesman", "jobs-and-vehicles.json": "VROOM"}


@pytest.mark.parametrize("command", ROWS)
def test_an_input_with_rules(command, monkeypatch, capfd):
    monkeypatch.chdir(CASES)
    monkeypatch.setenv("COLUMNS", "400")
    row, words = ROWS[command], command.split()
    outcome = run_command(words, capfd)
    if words[1] in LACKING:
        assert outcome.cost is None
        assert LACKING[words[1]] in outcome.said
    elif words[1] in ASKED and outcome.cost != pytest.approx(float(row["cost"]), abs=5e-5):
        assert re.search(row["or_says"], outcome.said), outcome.said
    else:
        assert outcome.cost == pytest.approx(float(row["cost"]), abs=5e-5), outcome.said


def test_clock_times_without_a_colon_are_read_once_the_user_says_so(monkeypatch, capfd):
    monkeypatch.chdir(CASES)
    command = "solve clock-without-colon.csv --capacity 12 --speed 30"
    outcome = run_command([*command.split(), "--column", "opens=opens (clock)"], capfd)
    assert outcome.cost == pytest.approx(float(ROWS[command]["cost"]), abs=5e-5)
