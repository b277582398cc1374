"""Distances as rows of pairs, as services answer, in halves and with roads missing."""

import json
import math
import sys

import numpy as np
import pandas as pd
import pytest

from vrpmodel import InputError, Instance, ReadingWarning
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.matrices import read_matrix
from vrpmodel.formats.remarks import Remarks

SHOPS = "id,name,demand\n7,Depot,0\n9,A,1\n8,B,2\n"
NAMES = ["Depot", "A", "B"]
METRES = [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
SECONDS = [[0, 30, 40], [10, 0, 20], [60, 50, 0]]
PAIRS = [(i, j) for i in (2, 0, 1) for j in range(3)]


def lines(template):
    return "".join(
        template.format(a=NAMES[i], b=NAMES[j], m=METRES[i][j], s=SECONDS[i][j]) + "\n"
        for i, j in PAIRS
    )


def elements(make):
    return [[make(METRES[i][j], SECONDS[i][j]) for j in range(3)] for i in range(3)]


def google_element(metres, seconds):
    return {"status": "OK", "distance": {"value": metres}, "duration": {"value": seconds}}


def route_element(i, j):
    fields = {"originIndex": i, "destinationIndex": j, "distanceMeters": METRES[i][j]}
    kept = {key: value for key, value in fields.items() if value}
    return kept | {"duration": f"{SECONDS[i][j]}s", "status": {}, "condition": "ROUTE_EXISTS"}


ANSWERS = {
    "OSRM, Mapbox": {"code": "Ok", "distances": METRES, "durations": SECONDS},
    "openrouteservice": {"distances": METRES, "durations": SECONDS, "metadata": {}},
    "GraphHopper": {"distances": METRES, "times": SECONDS, "weights": SECONDS},
    "Valhalla": {"sources_to_targets": elements(lambda m, s: {"distance": m, "time": s})},
    "Valhalla, concise": {"sources_to_targets": {"distances": METRES, "durations": SECONDS}},
    "Google": {"status": "OK", "rows": [{"elements": row} for row in elements(google_element)]},
    "Google Routes": [route_element(i, j) for i, j in PAIRS],
}
TEXTS = {name: json.dumps(answer) for name, answer in ANSWERS.items()} | {
    "bare JSON": json.dumps(METRES),
    "nested JSON": pd.DataFrame(METRES, NAMES, NAMES).sort_index().to_json(orient="index"),
    "pairs": "from,to,distance\n" + lines("{a},{b},{m}"),
    "pairs as typed": "i,j,km\n,,km\n" + lines("{a},{b},{m}").replace("A,B", "a,b") + ",,21",
    "pairs without a header": lines("{a},{b},{m}"),
    "pairs with other titles": "here,there,far\n" + lines("{a},{b},{m}"),
    "pairs and times": "Roads\nTime (s);Destination;Origin;km\n" + lines("{s};{b};{a};{m},0"),
    "ids above names": ",,7,9,8\n,,Depot,A,B\n7,Depot,0,3,4\n9,A,1,0,2\n8,B,6,5,0\n",
    "names above ids": ",Depot,A,B\n,7,9,8\nDepot,0,3,4\nA,1,0,2\nB,6,5,0\n",
    "towns above names": ",Ely,Ely,Rye\n,Depot,A,B\nDepot,0,3,4\nA,1,0,2\nB,6,5,0\n",
    "two headers and no side": "Ely,Ely,Rye\nDepot,A,B\n0,3,4\n1,0,2\n6,5,0\n",
    "labels last": "Depot,A,B,name\n6,5,0,B\n0,3,4,Depot\n1,0,2,A\n",
    "labels second": "no,name,Depot,A,B\n1,B,6,5,0\n2,Depot,0,3,4\n3,A,1,0,2\n",
    "ids at the side, names on top": "id,B,Depot,A\n7,4,0,3\n8,0,6,5\n9,2,1,0\n",
}


@pytest.mark.parametrize("form", TEXTS)
def test_every_form_gives_the_same_one_way_distances(table, saved, form):
    assert table(SHOPS, distances=saved(TEXTS[form], "roads")).distances.tolist() == METRES


@pytest.mark.parametrize("service", [*ANSWERS, "pairs"])
def test_the_same_source_gives_its_durations(service):
    rows = [(NAMES[i], NAMES[j], METRES[i][j], SECONDS[i][j]) for i, j in PAIRS]
    given = ANSWERS.get(service, pd.DataFrame(rows, columns=["from", "to", "metres", "seconds"]))
    draft = Draft([0, 1, 2], 0, names=NAMES)
    assert read_matrix(given, draft, "durations", None, Remarks(), None)[0].tolist() == SECONDS


@pytest.mark.parametrize(
    "text",
    [
        "0\n3,0\n4,2,0\n",
        "0,3,4\n,0,2\n,,0\n",
        ",Depot,A,B\nDepot\nA,3\nB,4,2\n",
        ",B,A,Depot\nB,-,2,4\nA,-,-,3\nDepot,-,-,-\n",
        ",7,9,8\n7,0,,\n9,3,0,\n8,4,2,0\n",
        "from,to,km\nDepot,A,3\nB,Depot,4\nA,B,2\n",
    ],
)
def test_half_a_matrix_is_mirrored_aloud(table, saved, text):
    with pytest.warns(ReadingWarning, match="half a matrix"):
        instance = table(SHOPS, distances=saved(text, "roads.csv"))
    assert instance.distances.tolist() == [[0, 3, 4], [3, 0, 2], [4, 2, 0]]


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
def test_a_triangle_of_zeros_is_refused_in_any_order(order):
    half = np.triu(np.arange(1, 17).reshape(4, 4))[np.ix_(order, order)]
    with pytest.raises(InputError, match="half a matrix"):
        Instance(distances=half, demands=[0, 1, 1, 1], capacity=2)


def test_a_free_way_back_to_the_depot_is_no_half_matrix():
    free = np.ones((4, 4)) * [0, 1, 1, 1]
    assert Instance(distances=free, demands=[0, 1, 1, 1], capacity=2).distances[1, 0] == 0


@pytest.mark.parametrize(
    "stand_in", [math.inf, None, 2**31 - 1, 2**32 - 1, 2**63 - 1, sys.float_info.max, 1e30]
)
def test_each_stand_in_for_no_road_is_read_as_that(table, saved, stand_in):
    rows = [[0, 3, 4], [1, 0, stand_in], [6, 5, 0]]
    text = "\n".join(",".join(map(json.dumps, row)) for row in rows)
    for given in (rows, saved(text, "roads.csv"), saved(json.dumps({"distances": rows}), "r.json")):
        assert table(SHOPS, distances=given).distances[1].tolist() == [1, 0, math.inf]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["pairs"].replace("A,B,2\n", ""), 'from "A" to "B" is missing'),
        (TEXTS["pairs"] + "A,B,9\n", "given as 2 and as 9"),
        (TEXTS["pairs"].replace("A,B,2", "A,B,far"), "row 10.*not a number"),
        ("from,to,km,miles\n" + lines("{a},{b},{m},{m}"), '"km", "miles"'),
        (json.dumps({"code": "Ok", "durations": SECONDS}), 'no "distances"'),
        (json.dumps({"code": "TooBig"}), "TooBig"),
        (json.dumps({"rows": [{"elements": [{"status": "NOT_FOUND"}]}]}), "NOT_FOUND"),
        (json.dumps({"distances": METRES, "sources": [1, 2], "destinations": [2, 1]}), "order"),
        (json.dumps({"distances": METRES[:2]}), "2 by 3"),
        (TEXTS["Google"][:-9], "cut short"),
    ],
)
def test_a_fault_is_named_with_its_file(table, saved, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        table(SHOPS, distances=saved(text, "roads"))
    assert caught.value.file.endswith("roads")


def test_a_stacked_dataframe_has_a_header_even_if_its_title_is_a_number(table):
    stacked = pd.DataFrame(METRES).stack().reset_index()
    assert table(SHOPS, distances=stacked).distances.tolist() == METRES


@pytest.mark.parametrize(
    ("element", "with_durations", "distance"),
    [
        ({}, True, math.inf),
        ({}, False, math.inf),
        ({"duration": "0s"}, True, 0),
        ({"condition": "ROUTE_EXISTS"}, False, 0),
    ],
)
def test_a_google_pair_without_distance_and_duration_is_no_road(
    table, element, with_durations, distance
):
    """The request did not ask for the condition, and the diagonal has no fields at all."""
    answer = [
        {"originIndex": i, "destinationIndex": j}
        | ({"distanceMeters": METRES[i][j]} if i != j else {})
        | ({"duration": f"{SECONDS[i][j]}s"} if i != j and with_durations else {})
        for i, j in PAIRS
        if (i, j) != (1, 2)
    ]
    answer.append({"originIndex": 1, "destinationIndex": 2} | element)
    distances = table(SHOPS, distances=answer).distances.tolist()
    assert distances == [METRES[0], [1, 0, distance], METRES[2]]


def waypoints(*longitudes):
    return [{"hint": str(id(x)), "location": [x, 52.5]} for x in longitudes]


@pytest.mark.parametrize("ends", [(13.4, 13.5, 13.6), (13.1, 13.2, 13.4), (13.1, 13.2)])
def test_a_table_between_other_sources_and_destinations_is_refused(table, ends):
    answer = {"code": "Ok", "distances": METRES, "sources": waypoints(13.1, 13.2, 13.3)}
    same = answer | {"destinations": waypoints(13.1, 13.2, 13.300001)}
    assert table(SHOPS, distances=same).distances.tolist() == METRES
    with pytest.raises(InputError, match="not the same places"):
        table(SHOPS, distances=answer | {"destinations": waypoints(*ends)})


CUSTOMERS_ALONE = "name,demand\nA,1\nB,2\n"


@pytest.mark.parametrize("form", ["nested JSON", "pairs", "labels last", "ids above names"])
def test_a_depot_that_only_the_matrix_has_is_found_by_its_name(table, saved, form):
    instance = table(CUSTOMERS_ALONE, distances=saved(TEXTS[form], "roads"))
    assert (list(instance.names), instance.distances.tolist()) == (NAMES, METRES)


def test_such_a_depot_is_found_in_memory_and_among_further_places(table):
    names = ["B", "DEPOT", "A", "Elsewhere"]
    rows = [[0, 6, 5, 9], [4, 0, 3, 9], [2, 1, 0, 9], [9, 9, 9, 0]]
    frame = pd.DataFrame(rows, names, names)
    for roads in (frame, frame.to_dict("index"), frame.stack().to_dict()):
        assert table(CUSTOMERS_ALONE, distances=roads).distances.tolist() == METRES
        built = Instance(demands={"A": 1, "B": 2}, distances=roads, capacity=5)
        assert built.distances.tolist() == METRES
    with pytest.raises(InputError, match="which row is the depot"):
        table(CUSTOMERS_ALONE, distances=METRES)


def test_a_customer_without_demand_does_not_replace_that_depot_in_silence(table, saved):
    with pytest.warns(ReadingWarning, match='--depot "Depot"'):
        table("name,demand\nA,0\nB,2\n", distances=saved(TEXTS["pairs"], "roads"))
