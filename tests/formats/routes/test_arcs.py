"""Arcs in place of routes, and plans with vehicle types in every kind of file."""

import csv

import pytest

import vrpmodel
from vrpmodel import InputError, Instance, VehicleType, check, to_arcs

ROUTES = [[1], [2], [3, 4]]
ARCS = [(0, 1), (1, 0), (0, 2), (2, 0), (0, 3), (3, 4), (4, 0)]
PAIRS = [(i, j) for i in range(5) for j in range(5)]


@pytest.mark.parametrize(
    "given",
    [
        ARCS,
        set(ARCS),
        to_arcs(ROUTES, by_vehicle=True),
        {arc: 1 - 1e-6 if arc in ARCS else -1e-9 for arc in PAIRS},
        {arc: 1 if arc in ARCS or arc == (2, 2) else None for arc in PAIRS},
        dict.fromkeys(to_arcs(ROUTES, by_vehicle=True), 1.0),
        {(k, i, j): 1 for i, j, k in to_arcs(ROUTES, by_vehicle=True)},
        {(0, 1): 2, (0, 2): 2.0, (0, 3): 1, (3, 4): 1, (0, 4): 1, (1, 2): 0},
        {(i + 1, j + 1): 1 for i, j in ARCS},
        {(i, j or 5): 1 for i, j in ARCS},
        [[int((i, j) in ARCS) for j in range(5)] for i in range(5)],
    ],
)
def test_arcs_in_each_form_give_their_routes(line, given):
    assert to_arcs(ROUTES) == ARCS
    checked = check(line, given)
    assert (sorted(map(sorted, checked.routes)), checked.cost) == (ROUTES, check(line, ROUTES).cost)
    assert checked.feasible


def test_pairs_are_arcs_only_where_they_cannot_be_routes_and_then_aloud(line):
    assert check(line, [(1, 3), (2, 4)]).routes == [[1, 3], [2, 4]]
    assert "read as arcs" in check(line, ARCS).notes[0]


def test_faulty_arcs_are_judged_by_check_and_refused_as_routes(line):
    subtour = dict.fromkeys([*ARCS[:4], (3, 4), (4, 3)], 1)
    assert check(line, subtour).subtours == [[3, 4]]
    with pytest.raises(InputError, match="form no routes: subtour 3-4"):
        to_arcs(subtour, line)
    broken = check(line, ARCS[:-1])
    assert (broken.feasible, broken.arcs) == (False, ARCS[:-1])
    assert check(line.replace(open_routes=True), ARCS[:-1]).routes == ROUTES
    for value, message in [(0.5, "relaxation"), (object(), "not a number")]:
        with pytest.raises(InputError, match=message):
            check(line, {(0, 1): value})


@pytest.fixture
def bases():
    return Instance(
        coordinates=[(0, 0), (1, 0), (9, 0), (10, 0)],
        demands=[0, 1, 1, 0],
        fleet=[VehicleType(5), VehicleType(5, depot=3, name="=van")],
        time_windows=[(480, 900), (540, 600), None, (480, 900)],
        clock="00:00",
    )


def test_a_route_keeps_the_depot_that_it_names(bases):
    assert check(bases, [[1], [2]]).cost == 4
    far = check(bases, [[3, 1, 3], [0, 2, 0]])
    assert (far.vehicle_types, far.cost) == ([1, 0], 36)
    assert to_arcs(far, bases) == [(3, 1), (1, 3), (0, 2), (2, 0)]
    assert check(bases, to_arcs(far, bases)).cost == 36
    with pytest.warns(vrpmodel.ReadingWarning, match="PyVRP's indices"):
        assert check(bases, [[2], [3]]).routes == [[1], [2]]
    with pytest.raises(InputError, match="leaves depot 3 and ends at depot 0"):
        check(bases, [[3, 1, 2, 0]])


@pytest.mark.parametrize("suffix", [".sol", ".json", ".csv"])
def test_a_file_keeps_the_vehicles_and_may_hold_the_empty_plan(bases, tmp_path, suffix):
    path = tmp_path / f"plan{suffix}"
    dear = check(bases, [[1], [2]], vehicle_types=[1, 0])
    vrpmodel.write_solution(dear, path, bases)
    assert check(bases, path) == dear
    if suffix == ".csv":
        first = next(csv.DictReader(path.read_text().splitlines()))
        assert (first["distance"], first["start"], first["vehicle_name"]) == ("9", "09:00", "'=van")
    optional = bases.replace(prizes=[None, 1, 0.5, None])
    vrpmodel.write_solution([], path, optional)
    assert (check(optional, path).cost, check(optional, path).left_out) == (1.5, [1, 2])


@pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")
@pytest.mark.parametrize("suffix", [".sol", ".json", ".csv"])
def test_our_files_are_positions_and_a_file_without_a_cost_has_ids(table, saved, suffix):
    instance = table("id,x,y,demand\n0,0,0,0\n3,9,0,1\n1,0,4,1\n2,0,5,1\n")
    path = saved("Route #1: 1 2\nRoute #2: 3\n", f"plan{suffix}")
    assert check(instance, path).routes == [[2, 3], [1]]
    vrpmodel.write_solution([[1, 2], [3]], path, instance)
    assert check(instance, path).routes == [[1, 2], [3]]


def test_a_file_with_optional_customers_is_not_read_as_counted_from_one(table, saved):
    instance = table("x,y,demand,prize\n0,0,0,\n1,0,1,5\n2,0,1,5\n3,0,1,5\n")
    checked = check(instance, saved("Route #1: 2 3\n", "plan.sol"))
    assert (checked.routes, checked.left_out, checked.notes) == ([[2, 3]], [1], [])
