import csv
import math
import re

import numpy as np
import pytest

import vrpmodel
from tests.formats.conftest import CASES
from vrpmodel import InputError, UnsupportedError
from vrpmodel.formats import ReadingWarning, limits, reading_notes
from vrpmodel.formats.routes.stated_cost import explain_cost

LINE = (CASES / "line-n5-k2.vrp").read_text()
MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def explicit(layout, numbers, demands=(0, 1, 1, 1), depot=1):
    rows = "".join(f"{node} {demand}\n" for node, demand in enumerate(demands, 1))
    return (
        f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n{rows}DEPOT_SECTION\n{depot}\n-1\n"
    )


def with_keyword(line):
    return LINE.replace("CAPACITY", f"{line}\nCAPACITY")


def with_section(text):
    return LINE.replace("DEPOT_SECTION", f"{text}\nDEPOT_SECTION")


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("FULL_MATRIX", "inf 1 2 3\n1 -1 4 5\n2 4 1e30 6\n3 5 6 -"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 nan"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_layout_gives_the_same_matrix_whatever_is_on_the_diagonal(vrp, layout, numbers):
    assert vrp(explicit(layout, numbers)).distances.tolist() == MATRIX


def test_a_line_longer_than_the_buffer_is_split_between_numbers(vrp, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROW_LENGTH", 40)
    values = np.arange(16).reshape(4, 4) * 1001 * (1 - np.eye(4))
    for indent in range(10):
        numbers = " " * indent + " ".join(map(str, values.flat))
        assert np.array_equal(vrp(explicit("FULL_MATRIX", numbers)).distances, values)


def test_moving_the_depot_keeps_the_order_and_direction_of_the_rest(vrp):
    numbers = "0 12 13 14 21 0 23 24 31 32 0 34 41 42 43 0"
    instance = vrp(explicit("FULL_MATRIX", numbers, demands=(1, 2, 0, 4), depot=3))
    assert instance.demands.tolist() == [0, 1, 2, 4]
    expected = [[0, 31, 32, 34], [13, 0, 12, 14], [23, 21, 0, 24], [43, 41, 42, 0]]
    assert instance.distances.tolist() == expected


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "2 3", 4),
        ("EXACT_2D", "2 3", math.sqrt(13)),
        ("CEIL_2D", "1 1", 2),
        ("FLOOR_2D", "2 3", 3),
        ("MAN_2D", "2.2 3.4", 6),
        ("MAX_2D", "2 -3.4", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("ATT", "30 40", 16),
        ("GEO", "0 0.30", 56),
        # One degree on TSPLIB's globe is 6,378,388 * pi / 180 = 111,323.9 metres.
        ("GEOM", "0 1", 111_324),
    ],
)
def test_each_edge_weight_type_against_a_distance_by_hand(vrp, kind, point, distance):
    origin = " ".join("0" for _ in point.split())
    instance = vrp(
        f"CAPACITY: 1\nEDGE_WEIGHT_TYPE: {kind}\nEDGE_WEIGHT_FORMAT: FUNCTION\nNODE_COORD_SECTION\n"
        f"1 {origin}\n2 {point}\nDEMAND_SECTION\n1 0\n2 1\nEOF"
    )
    assert instance.distances[0, 1] == distance


FORMS = {
    "lower case": LINE.lower(),
    "no colons": LINE.replace(" : ", " "),
    "equals signs": LINE.replace(" : ", "="),
    "tabs and CRLF": LINE.replace(" ", "\t").replace("\n", "\t\r\n"),
    "old Mac line ends": LINE.replace("\n", "\r"),
    "empty rows and comments": LINE.replace("\n", "\n\n# remark\n"),
    "title": "My deliveries, week 12\n" + LINE,
    "no EOF": LINE.replace("\nEOF\n", ""),
    "no end of the depots": LINE.replace("-1\nEOF", "EOF"),
    "no depots": LINE.replace("DEPOT_SECTION\n1\n-1\n", ""),
    "depot on the section's line": LINE.replace("DEPOT_SECTION\n1\n", "DEPOT_SECTION: 1 "),
    "late dimension": LINE.replace("DIMENSION : 5\n", "").replace("EOF", "DIMENSION: 5\nEOF"),
    "rows out of order": LINE.replace("2 10 0\n3 11 0", "3 11 0\n2 10 0"),
    "other numerals": LINE.replace("2 10 0", "2 1.0e+01 +0,0"),
    "several comments": with_keyword("COMMENT: a\nCOMMENT: EOF: b"),
    "a limit of zero": with_keyword("DISTANCE: 0"),
    "code fence": f"```text\n{LINE}```\n",
    "UTF-16": LINE.encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_found_in_the_wild_give_the_same_instance(vrp, form):
    assert vrp(FORMS[form]) == vrp(LINE)


def test_nodes_may_count_from_zero(vrp):
    instance = vrp(
        "CAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n0 3 4\n1 0 0\n"
        "DEMAND_SECTION\n0 2\n1 0\nDEPOT_SECTION\n1\n-1\n"
    )
    assert instance.coordinates.tolist() == [[0, 0], [3, 4]]


def test_content_tells_the_format_where_the_suffix_does_not(saved, vrp):
    assert vrpmodel.read(saved(LINE, "line.txt")) == vrp(LINE)


def test_display_data_gives_coordinates_but_not_distances(vrp):
    display = "\nDISPLAY_DATA_SECTION\n1 0 0\n2 50 0\n3 0 50\n4 50 50"
    instance = vrp(explicit("UPPER_ROW", "1 2 3 4 5 6" + display))
    assert instance.distances.tolist() == MATRIX
    assert instance.coordinates[3].tolist() == [50, 50]


def test_options_replace_the_rules_of_the_file(vrp):
    text = with_keyword("VEHICLES: 3\nDISTANCE: 50\nSERVICE_TIME: 2")
    own, changed = vrp(text), vrp(text, vehicles=2, capacity=12, max_distance=70, service_time=0)
    assert (own.vehicles, own.capacity, own.max_distance, own.service_time) == (3, 10, 50, 2)
    assert changed == own.replace(vehicles=2, capacity=12, max_distance=70, service_time=0)


def test_equal_service_times_in_a_section_are_honoured(vrp):
    assert vrp(with_section("SERVICE_TIME_SECTION\n1 0\n2 3\n3 3\n4 3\n5 3")).service_time == 3


def test_the_k_in_a_name_is_mentioned_only_while_the_fleet_is_free(vrp):
    assert "--vehicles 2" in reading_notes(vrp(LINE))[0]
    assert reading_notes(vrp(LINE, vehicles=3)) == []


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (with_section("RELEASE_TIME_SECTION\n1 0"), "release times"),
        (with_section("VEHICLES_RELOAD_DEPOT_SECTION\n1 1"), "several trips"),
        (with_section("SERVICE_TIME_SECTION\n1 2\n2 3\n3 4\n4 3\n5 3"), "service time at a depot"),
        (with_keyword("BREAK_DURATION: 30"), "breaks"),
        (with_keyword("MAX_STOPS: 3"), "MAX_STOPS"),
        (with_keyword("SCALE: 100").replace("EUC_2D", "GEO"), "SCALE"),
        (with_keyword("VRPMODEL_FORMAT: 4"), "newer"),
        (LINE.replace("CVRP", "PDPTW"), "paired pickup and delivery"),
        (LINE.replace("CVRP", "SDVRP"), "split deliveries"),
        (LINE.replace("EUC_2D", "XRAY1"), "XRAY1"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_rule_that_cannot_be_honoured_is_refused_by_name(vrp, text, rule):
    with pytest.raises(UnsupportedError, match=rule):
        vrp(text)


def test_a_leftover_label_in_a_classic_file_is_set_aside_aloud(vrp):
    text = with_keyword("COMMENT: (Min no of trucks: 2)").replace("CVRP", "OVRP")
    with pytest.warns(ReadingWarning, match="OVRP"):
        instance = vrp(text)
    assert "returns to the depot" in reading_notes(instance)[0]


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        (LINE.replace("3 11 0", "3 nan 0"), 9, "not a number"),
        (LINE.replace("3 11 0", "3 11"), 9, "needs 2 coordinates"),
        (LINE.replace("3 11 0", "2 11 0"), 9, "also has node 2"),
        (LINE.replace("3 6", "3 -6"), 15, "negative"),
        (LINE.replace("3 6", "3 6 1"), 15, "one number"),
        (LINE.replace("3 6", "3 1,000"), 15, "--decimal"),
        (LINE.replace("1 0\n2 6", "1 2\n2 6"), 13, "depot, node 1, has demand 2"),
        (LINE.replace("DIMENSION : 5", "DIMENSION : 4"), 11, "DIMENSION counts the depot"),
        (LINE.replace("1\n-1\n", "9\n-1\n"), 18, "node 9"),
        (with_keyword("CAPACITY: 11"), 5, "Keep one"),
        (LINE.replace("CAPACITY : 10\n", ""), None, "--capacity"),
        (LINE.replace("EDGE_WEIGHT_TYPE : EUC_2D\n", ""), None, "--rounding"),
        (explicit("UPPER_ROW", "1 2 3\n4 5"), 5, "has 5 numbers, but UPPER_ROW needs 6"),
        (explicit("UPPER_ROW", "1 2 3\n4 -5\n6"), 7, "negative"),
        (explicit("UPPER_ROW", "1 2 3\n4 5\nNaN"), 8, "not a number"),
        (explicit("UPPER_ROW", "1 2 3\n4 5\n1_0"), 8, "not a number"),
    ],
    ids=lambda value: value if len(str(value)) < 40 else "",
)
def test_a_fault_is_named_with_its_file_and_row(vrp, text, row, cause):
    with pytest.raises(InputError, match=cause) as caught:
        vrp(text)
    assert caught.value.file.endswith("input.vrp")
    assert caught.value.row == row


def test_a_file_without_an_end_is_read_aloud_unless_its_depot_is_in_doubt(vrp):
    text = LINE[: LINE.index("DEPOT_SECTION")]
    with pytest.warns(ReadingWarning, match="taken as whole"):
        assert vrp(text) == vrp(LINE)
    for doubtful in (text.rstrip(), text.replace("5 4\n", "5 0\n")):
        with pytest.raises(InputError, match="cut short"):
            vrp(doubtful)


@pytest.mark.filterwarnings("ignore::vrpmodel.formats.ReadingWarning")
def test_a_file_cut_at_any_point_is_refused_or_has_lost_nothing(vrp):
    text = LINE.replace("5 4\n", "5 4.25\n")
    whole = vrp(text)
    for end in range(len(text)):
        try:
            instance = vrp(text[:end])
        except InputError:
            continue
        assert instance == whole
        assert "DEPOT_SECTION" in text[:end] or "taken as whole" in reading_notes(instance)[0]


# The rules of each set of public instances, where it has any.
RULES = {
    "windows": {"time windows"},
    "depots": {"several depots"},
    "fleet": {"mixed fleet"},
    "open": {"open routes"},
    "pickups": {"pickups"},
    "backhauls": {"backhauls"},
}


def keywords_of(row):
    options = re.findall(r"--([\w-]+)(?: (\w+))?", row.get("options", ""))
    given = {k.replace("-", "_"): int(v) if v.isdigit() else v or True for k, v in options}
    return given | ({"rounding": "none"} if row.get("rounding") == "none" else {})


def listed_instances(folder):
    listed = []
    for table in ("optima.csv", "targets.csv"):
        with (folder / table).open() as stream:
            listed += [(folder / row["file"], row) for row in csv.DictReader(stream)]
    return listed


@pytest.mark.filterwarnings("ignore::vrpmodel.formats.ReadingWarning")
def test_every_public_instance_loads_and_its_solution_has_the_stated_cost(public_instances):
    listed = listed_instances(public_instances)
    unchecked = set(public_instances.glob("*/*.sol"))
    assert set(dict(listed)) == set(public_instances.glob("*/*")) - unchecked
    for path, row in listed:
        instance = vrpmodel.read(path, **keywords_of(row))
        rules = set(instance.extra_rules) - {"vehicle costs", "service times"}
        assert rules == RULES.get(row.get("set"), set()), path
        assert len(instance.customers) == int(row["customers"]), path
        if path.with_suffix(".sol") in unchecked:
            unchecked.remove(path.with_suffix(".sol"))
            solution = vrpmodel.read_solution(path.with_suffix(".sol"))
            checked = vrpmodel.check(instance, solution)
            assert checked.feasible, path
            assert checked.cost == pytest.approx(solution.cost, abs=0.005), path
            assert explain_cost(instance, solution) is None
    assert not unchecked
