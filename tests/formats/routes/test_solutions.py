import csv
import json

import pytest
import vrplib

import vrpmodel
from tests.formats.conftest import CASES
from tests.formats.routes.test_routes import parse_solution
from vrpmodel import InputError, Result
from vrpmodel.formats import Solution
from vrpmodel.formats.routes.stated_cost import explain_cost

ROUTES = [[1], [2], [4, 3]]


@pytest.mark.parametrize("suffix", [".sol", ".json", ".CSV"])
def test_routes_read_back_from_each_form(line, tmp_path, suffix):
    path = tmp_path / f"routes{suffix}"
    result = Result(instance=line, status="feasible", routes=ROUTES, cost=64.0)
    for routes, instance in [(result, None), (ROUTES, line)]:
        vrpmodel.write_solution(routes, path, instance)
        assert vrpmodel.read_solution(path) == Solution(ROUTES, None if suffix == ".CSV" else 64)
    vrpmodel.write_solution(ROUTES, path)
    assert vrpmodel.read_solution(path) == Solution(ROUTES, None)


def test_the_vrplib_package_reads_our_sol(line, tmp_path):
    vrpmodel.write_solution(ROUTES, tmp_path / "a.sol", line)
    assert vrplib.read_solution(tmp_path / "a.sol") == {"routes": ROUTES, "cost": 64}


def test_names_stay_text_in_csv_and_json(line, tmp_path):
    names = ["Depot", "=1+1", '빵집, "A"\nB', "@SUM(1)", " -2"]
    for name in ("a.csv", "a.json"):
        vrpmodel.write_solution(ROUTES, tmp_path / name, line.replace(names=names))
        assert vrpmodel.read_solution(tmp_path / name).routes == ROUTES
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["name"] for row in rows] == ["'=1+1", names[2], "' -2", "'@SUM(1)"]
    assert (rows[-1]["load"], rows[-1]["distance"]) == ("8", "12")
    assert json.loads((tmp_path / "a.json").read_bytes())["names"] == names


def test_routes_that_break_a_rule_leave_the_old_file_alone(line, saved):
    path = saved("old", "a.sol")
    with pytest.raises(InputError, match="overloaded"):
        vrpmodel.write_solution([[1, 2], [3, 4]], path, line)
    with pytest.raises(InputError, match="no routes"):
        vrpmodel.write_solution(Result(instance=line, status="infeasible"), path)
    assert path.read_text() == "old"


def test_an_unknown_suffix_is_refused(line, tmp_path):
    with pytest.raises(InputError, match=r"\.sol, \.json or \.csv"):
        vrpmodel.write_solution(ROUTES, tmp_path / "a.xlsx", line)


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("route 1 : 1\r\nROUTE#2:\t2\r\n\r\nRoute #3: 4, 3 \r\ncost: 64,5\r\nTime 0.1", 64.5),
        ("searching...\nRoutes: 3\nRoute #1: 1\nRoute #2: 2\nRoute #3: 4 3\nCost 1.234", 1.234),
        ("[[1], [2.0], [4, 3]]", None),
        ('{"format_version": "1", "cost": "64", "routes": [[1], [2], [4, 3]]}', 64),
        ("Customer;Stop;Route\n3;2;3\n1;1;1\n4;1;3\n2;1;2\n", None),
    ],
)
def test_solutions_as_other_programs_write_them(text, cost):
    assert parse_solution(text, "a.sol") == Solution(ROUTES, cost)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Route #1: 1\nRoute #2: 2 x", 'row 2: the stop "x"'),
        ("Route #1: 1.5", "not a customer's number"),
        ("Route #1: 1\nRoute #2", "row 2: .* is not a route"),
        ("Route #1: 1\n2 3", "row 2: .* is not a route"),
        ("Route #1: 1\nCost nan", "row 2: the cost"),
        ("Route #1: 1\nCost 1,234", "ambiguous"),
        ("Route #1: 1\nCost 1\nCost 2", "second cost"),
        ("Cost 5", "no routes"),
        ('{"routes": [[1], [2', "cut short"),
        ('{"routes": [["a"]]}', "customer's number"),
        ('// ours\n{"routes": [[\n1,\n2]]}', "row 1: the JSON is damaged"),
        ('{"format_version": "new", "routes": [[1]]}', "format_version .* not a number"),
        ('{"format_version": 2, "routes": [[1]]}', "Upgrade"),
    ],
)
def test_a_damaged_solution_is_named(text, cause):
    with pytest.raises(InputError, match=f"a.sol.*{cause}"):
        parse_solution(text, "a.sol")


@pytest.mark.parametrize(
    ("options", "stated", "explanation"),
    [
        ({}, 4.0, None),
        ({}, None, None),
        ({"rounding": "none"}, 4.83, None),
        ({}, 4.83, "matches with --rounding none"),
        ({"rounding": "none"}, 4.0, "matches with --rounding nearest"),
        ({"rounding": "none"}, 5.0, "as a whole number"),
        ({"rounding": "none"}, 4.82, "No rounding rule"),
        ({"service_time": 10}, 24.0, "includes service time"),
    ],
)
def test_a_cost_that_differs_is_explained(options, stated, explanation):
    instance = vrpmodel.read(CASES / "rounding.vrp", **options)
    found = explain_cost(instance, Solution([[1, 2]], stated))
    assert found is None if explanation is None else explanation in found


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        (89, "times 10, with each distance then rounded."),
        (88, "times 10, with --rounding dimacs."),
        (893, "times 100, with each distance then rounded down."),
        (91, "times 10, with each distance then rounded up."),
        (8944, "times 1,000, with each distance then rounded."),
        (8947, "times 1,000, with each distance then rounded up."),
        (894.43, "theirs times 100."),
        (800, "times 100, with --rounding nearest."),
        (0.08944, "divided by 100."),
        (8950, "No rounding rule explains it"),
    ],
)
def test_a_cost_that_is_stated_times_a_power_of_ten_is_recognised(stated, words):
    """The legs are 2.2360..., 2.2360... and 4.4721..."""
    line = vrpmodel.Instance(coordinates=[(0, 0), (1, 2), (2, 4)], demands=[0, 1, 1], capacity=5)
    assert words in explain_cost(line, Solution([[1, 2]], float(stated)))
