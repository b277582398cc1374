"""OR-Tools' data dictionary, as a dict and as a JSON file."""

import json
import math
import warnings

import numpy as np
import pytest

import vrpmodel
from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats import ReadingWarning, reading_notes

DATA = {
    "distance_matrix": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
    "demands": [7, 0, 8],
    "vehicle_capacities": [10, 10],
    "num_vehicles": 2,
    "depot": 1,
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_like_the_dict_with_the_depot_first(saved, encoding):
    instance = vrpmodel.read(saved(json.dumps(DATA, indent=1).encode(encoding), "data.json"))
    assert instance == vrpmodel.read(DATA).replace(name="data")
    assert instance.distances.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert (instance.demands.tolist(), instance.capacity, instance.vehicles) == ([0, 7, 8], 10, 2)


def test_a_code_fence_and_a_comment_are_passed_over(saved):
    text = f"```json\n// Monday\n{json.dumps(DATA, indent=1)}\n```\n"
    assert vrpmodel.read(saved(text, "data.txt")) == vrpmodel.read(DATA).replace(name="data")


def test_the_same_problem_in_other_words():
    expected = vrpmodel.read(DATA)
    assert vrpmodel.read({key: np.array(value) for key, value in DATA.items()}) == expected
    assert vrpmodel.read(DATA | {"depot": None, "starts": [1, 1], "ends": [1, 1]}) == expected
    assert vrpmodel.read(DATA | {"num_vehicles": None}) == expected
    assert vrpmodel.read(DATA | {"vehicle_capacities": 10}) == expected
    assert vrpmodel.read(DATA | {"depot": None}, depot=1) == expected


def test_windows_times_and_vehicles_follow_their_nodes():
    windows = [(1, 5), (0, 9), (2, 6)]
    with pytest.warns(vrpmodel.ReadingWarning, match="working day"):
        timed = vrpmodel.read(
            {"time_matrix": DATA["distance_matrix"], "time_windows": windows, "depot": 1}
        )
    assert (timed.time_windows.tolist(), timed.distances[0, 2]) == ([[0, 9], [1, 5], [2, 6]], 4)
    bases = {"demands": [0, 0, 8], "depot": None, "starts": [1, 0], "ends": [1, 0]}
    both = vrpmodel.read(DATA | bases | {"vehicle_capacities": [10, 12], "service_time": 3})
    assert [(kind.capacity, kind.depot) for kind in both.fleet] == [(10, 2), (12, 0)]
    assert (both.distances[2].tolist(), both.service_times.tolist()) == ([3, 4, 0], [0, 3, 0])


def test_an_unused_key_and_a_guessed_metric_are_told():
    assert reading_notes(vrpmodel.read(DATA | {"comment": "x"})) == [
        'The key "comment" is not used.'
    ]
    with pytest.warns(ReadingWarning, match="straight lines"):
        flat = vrpmodel.read({"locations": [(0, 0), (3, 4)], "demands": [0, 1], "capacity": 1})
    assert (flat.distances[0, 1], flat.vehicles) == (5, None)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"breaks": [[0, 5]]}, UnsupportedError, "drivers' breaks"),
        ({"pickups_deliveries": [[0, 2]]}, UnsupportedError, "pickups_deliveries.*paired"),
        ({"starts": [1, 2], "ends": [1, 1]}, UnsupportedError, "starts and ends"),
        ({"max_stops": 3}, UnsupportedError, "max_stops.*unknown"),
        ({"num_vehicles": 3}, InputError, "2 vehicle_capacities for 3"),
        ({"capacity": 10}, InputError, "second key"),
        ({"depot": 0}, InputError, "its demand is 7"),
        ({"depot": 3}, InputError, "numbered from 0"),
        ({"demands": [7, 0]}, InputError, "3 by 3, but there are 2"),
        ({"demands": {"a": 7, "b": 0, "c": 8}}, InputError, "goes by position"),
        ({"demands": None}, InputError, 'no key "demands"'),
    ],
)
def test_refusals_name_the_key(saved, changes, error, message):
    with pytest.raises(error, match=f"data.json: .*{message}"):
        vrpmodel.read(saved(json.dumps(DATA | changes), "data.json"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"depot": 0,\n"demands": [0, 1', "row 2: this is not valid JSON"),
        ('{"depot": 0, "depot": 1}', "2 times"),
        ('{"demands": ' + "[" * 100_000, "no data dictionary"),
    ],
    ids=["cut short", "repeated key", "deep"],
)
def test_broken_json(saved, text, message):
    with pytest.raises(InputError, match=message):
        vrpmodel.read(saved(text, "data.json"))


@pytest.mark.parametrize(
    ("closes", "kept", "said"), [(4, math.inf, "leave"), (27, 27, "working day"), (35, 35, None)]
)
def test_a_depot_that_closes_before_anyone_could_be_back_limits_the_departure(closes, kept, said):
    data = {"time_matrix": [[0, 5], [5, 0]], "time_windows": [(0, closes), (20, 30)], "depot": 0}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = vrpmodel.read(data)
    assert instance.time_windows[0].tolist() == [0, kept]
    assert [said in str(each.message) for each in caught] == ([True] if said else [])
    assert vrpmodel.check(instance, [[1]]).feasible
