"""Nothing in a customer table is guessed or passed over in silence."""

import datetime

import pandas as pd
import pytest

import vrpmodel
from vrpmodel import InputError, UnsupportedError
from vrpmodel.formats import ReadingWarning, reading_notes

pytestmark = pytest.mark.filterwarnings("error::vrpmodel.formats.ReadingWarning")

PLAIN = ("Depot,0,0,0", "A,1,1,1", "B,2,2,1")
TWO_WITHOUT_DEMAND = ("Kiosk,0,0,0", "A,1,1,1", "Main,2,2,0")


def with_columns(titles, cells, rows=PLAIN):
    """`cells` has the rows' further cells, between slashes."""
    lines = [f"{row},{more}" for row, more in zip(rows, cells.split("/"), strict=True)]
    return "\n".join([f"name,x,y,demand,{titles}", *lines])


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("is_depot", "False/False/True"),
        ("Depot?", "no/no/yes"),
        ("depot", "0.0/0.0/1.0"),
        ("isWarehouse", "//x"),
        ("type", "customer/warehouse/Warehouse"),
        ("category", "shop/shop/DC"),
    ],
)
def test_a_column_marks_the_depot(table, title, cells):
    instance = table(with_columns(title, cells, TWO_WITHOUT_DEMAND))
    assert instance.names == ("Main", "Kiosk", "A")
    assert reading_notes(instance) == []


def test_a_depot_in_doubt_is_asked_for_or_told(table):
    hinted = with_columns("function", "shop/shop/warehouse", TWO_WITHOUT_DEMAND)
    with pytest.raises(InputError, match="--depot"):
        table(hinted)
    coded = with_columns("code", "K1/K2/W1", TWO_WITHOUT_DEMAND)
    with pytest.warns(ReadingWarning, match="row 4 has no demand either.*--depot"):
        assert table(coded).names[0] == "Kiosk"
    assert table(coded, depot="w1").names[0] == "Main"


@pytest.mark.parametrize(
    ("titles", "cells", "rule"),
    [
        ("hours", "/08:00-12:00; 14:00-16:00/", "several time windows"),
        ("a,b,c", ",,/8am,9am,10am/,,", "several time windows"),
        ("vehicles", "/1/1", "--vehicles"),
        ("truck capacity", "5/6/7", "--capacity"),
        ("depot", "/North/South", "a depot for each customer"),
        ("pickup", "/B/A", "paired"),
    ],
)
def test_a_column_like_a_rule_is_refused_until_it_is_ignored(table, titles, cells, rule):
    text = with_columns(titles, cells)
    with pytest.raises(UnsupportedError, match=f"{rule}.*--ignore-column"):
        table(text)
    assert table(text, ignore_columns=titles.split(",")) == table(with_columns("", "//"))


def test_times_in_a_dataframe_are_clock_times():
    frame = pd.DataFrame({"x": [0, 1], "y": 0, "demand": [0, 1]})
    for time in (datetime.time(8), pd.Timestamp("2024-05-01 08:00")):
        instance = vrpmodel.read(frame.assign(opens=time, closes=time), capacity=1, speed=9)
        assert instance.time_windows.tolist() == [[480, 480]] * 2


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("service", "/express/standard"),
        ("created", "/2024-05-01 08:12/2024-05-02 10:40"),
        ("ordered,billed", ",/2024-05-01 00:00:00,2024-05-02 00:00:00/,"),
        ("depot", "1/1/1"),
        ("pickup", "no/no/no"),
    ],
)
def test_a_harmless_column_gets_a_note(table, titles, cells):
    [note] = reading_notes(table(with_columns(titles, cells)))
    assert note.startswith("Columns that are not used")


def test_one_number_of_vehicles_at_the_depot_is_used(table):
    text = with_columns("num_vehicles", "2//")
    with pytest.warns(ReadingWarning, match="number of vehicles, 2"):
        assert (table(text).vehicles, table(text, vehicles=1).vehicles) == (2, 1)


def test_an_ignored_column_has_no_role_and_must_exist(table):
    text = with_columns("service time", "0/1/2")
    assert table(text, ignore_columns="Service Time").service_time == 0
    with pytest.raises(InputError, match='no column "servise" for --ignore-column'):
        table(text, ignore_columns="servise")


def test_a_title_that_only_mentions_demand_is_not_taken_for_it(table):
    text = "x,y,quantity,demand_day\n0,0,0,0\n1,1,4,2\n"
    for doubtful in (text, text.replace("quantity", "crates")):
        with pytest.raises(InputError, match="--demand-column"):
            table(doubtful)
    assert table(text, ignore_columns="demand_day").demands[1] == 4


def test_rows_of_one_name_are_stops_of_their_own(table):
    text = "name,x,y,demand\nDepot,0,0,0\nA,1,1,1\nA,2,2,2\nA (2),3,3,3\n"
    with pytest.warns(ReadingWarning, match="stop of its own"):
        instance = table(text)
    assert instance.names == ("Depot", "A", "A (3)", "A (2)")
    with pytest.raises(InputError, match="duplicate of row 3, at another position"):
        table(text, distances=instance.distances)
