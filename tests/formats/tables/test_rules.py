"""Rules in the columns of a customer table, and in a table of vehicles."""

import datetime
import math

import pandas as pd
import pytest

import vrpmodel
from tests.formats.tables.test_table_columns import PLAIN
from vrpmodel import InputError, ReadingWarning, UnsupportedError, VehicleType

pytestmark = pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")

DAY = [[480, 1020], [540, 810], [0, math.inf]]
SECONDS = [[0, 60, 120], [60, 0, 90], [120, 90, 0]]
ORDERS = """name,type,x,y,weight (kg),volume (m3)
A,shop,1,0,5,0.5
North,depot,0,0,,
B,shop,9,0,7,1.5
South,Depot.,10,0,0,0
"""
VEHICLES = """Vehicle,Number available,Max weight (kg),Max volume (m3),Fixed cost,Cost/km,Depot
Van,2,10,2,$30,1.5,south
Truck,,20,8,,2,North
"""


def timed(table, titles, cells, **options):
    """`cells` has the rows' further cells, between bars."""
    rows = [f"{row},{more}" for row, more in zip(PLAIN, cells.split("|"), strict=True)]
    return table("\n".join([f"name,x,y,demand,{titles}", *rows]), **options)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("opens,closes", "08:00,17:00|9:00,13:30:00|,"),
        ("Latest start,Earliest start", "5 PM,8am|1:30 p.m.,9.00 AM|-,-"),
        ("a,b", "8h00,17h|9 Uhr,13h30|,"),
        ("tw_min,tw_max", "0800,1700|0900,1330|,"),
        ("window", "08:00-17:00|9\u20131:30pm|any"),
        ("Opening hours", "8am to 5pm|09:00 - 13:30|"),
        ("ready (min),due (min)", "480,1020|540,810|,"),
        ("start_h,end_h", "8,17|9,13.5|,"),
        ("from,to", "2026-03-02 08:00,2026-03-02T17:00|2026-03-02 09:00,2026-03-02 13:30|,"),
        ("from,to", "14 Mar 2026 8:00,14-Mar-26 17:00|March 14 2026 9:00 AM,13:30|,"),
        ("from,to", "3/2/2026 8:00 AM,3/2/2026 5:00 PM|09:00,3/2/2026 1:30 PM|,"),
        ("from,to", "2026-03-02T08:00Z,2026-03-02T17:00Z|2026-03-02T10:00+01:00,13:30|,"),
    ],
)
def test_windows_as_people_write_them(table, titles, cells):
    assert timed(table, titles, cells, speed=30).time_windows.tolist() == DAY


@pytest.mark.parametrize(
    ("cells", "windows"),
    [
        ("18:00-00:00|before 20:00|after 19:00", [[1080, 1440], [0, 1200], [1140, math.inf]]),
        ("22:00-06:00|23:00-01:00|02:00-03:00", [[1320, 1800], [1380, 1500], [1560, 1620]]),
        ("|01.03.2026 23:00 - 02.03.2026 01:00|", [[0, math.inf], [1380, 1500], [0, math.inf]]),
    ],
)
def test_windows_around_midnight(table, cells, windows):
    assert timed(table, "window", cells, speed=30).time_windows.tolist() == windows


@pytest.mark.parametrize(
    ("titles", "cells", "cause"),
    [
        ("opens,closes", "8:00,17:00|9:00,5:00|,", "row 3: the window closes before"),
        ("opens,closes", "8,17|9,12|,", "no unit"),
        ("opens,closes", "800,1700|900,1230|,", "no unit"),
        ("opens,closes", "8:00,17:00|9,12:00|,", "row 3: .*bare number"),
        ("opens,closes", ",|1/2/2026 9:00,1/3/2026 9:00|,", "day or the month first"),
        ("opens,closes", "46095.33,46095.75|,|,", "numbers of days"),
        ("due date", "|2026-03-02|2026-03-03", "without times"),
        ("window,day", ",|9:00-10:00,Mon|9:00-10:00,Tue", "several days"),
        ("at", "|9:00|10:00", "open or close"),
        ("window", "|morning|", "row 3: .*no time window"),
    ],
)
def test_a_window_in_doubt_is_asked_about(table, titles, cells, cause):
    with pytest.raises(InputError, match=cause):
        timed(table, titles, cells, speed=30)


def test_travel_times_are_minutes_and_their_unit_is_known_or_said(table):
    def minutes(**options):
        return timed(table, "window", "08:00-09:00||", **options).durations[1].tolist()

    assert minutes(speed=30) == pytest.approx([2 * math.sqrt(2), 0, 2 * math.sqrt(2)])
    assert minutes(durations={"code": "Ok", "durations": SECONDS}) == [1, 0, 1.5]
    assert minutes(durations=SECONDS, duration_unit="seconds") == [1, 0, 1.5]
    with pytest.warns(ReadingWarning, match="read as minutes"):
        assert minutes(durations=[[0, 1, 2], [1, 0, 3], [2, 3, 0]]) == [1, 0, 3]
    for options, cause in [
        ({}, "--speed.*--durations"),
        ({"durations": SECONDS}, "--duration-unit"),
    ]:
        with pytest.raises(InputError, match=cause):
            minutes(**options)


def test_a_workbook_with_time_cells_and_a_sheet_of_vehicles(tmp_path):
    time = datetime.time
    orders = pd.DataFrame({"x": [0, 1, 2], "y": 0, "demand": [0, 1, 1]}).assign(
        opens=[time(8), time(9), None],
        closes=[time(17), time(13, 30), None],
        service=pd.to_timedelta([0, 90, 600], unit="s"),
    )
    vans = pd.DataFrame({"name": ["Van 1", "Van 2"], "capacity": 5})
    instance = vrpmodel.read(orders, fleet=vans, speed=30)
    assert (instance.time_windows.tolist(), instance.service_time.tolist()) == (DAY, [0, 1.5, 10])
    assert instance.fleet == (VehicleType(5, 2, name="Van 1 / Van 2"),)
    book = pytest.importorskip("openpyxl").Workbook()
    for frame in (vans, orders):
        sheet = book.create_sheet()
        for row in [frame.columns, *frame.itertuples(index=False)]:
            sheet.append(list(row))
    book.save(path := tmp_path / "plan.xlsx")
    assert vrpmodel.read(path, fleet=path, speed=30) == instance.replace(name="plan")


def test_pickups_backhauls_and_prizes(table):
    instance = timed(table, "returns,backhaul,penalty,unloading", ",,,|3,no,,5 min|,yes,40,0:10")
    assert (instance.pickups.tolist(), instance.backhauls) == ([0, 3, 0], (2,))
    assert (instance.prizes[1:].tolist(), instance.service_time[2]) == ([math.inf, 40], 10)
    apart = table("x,y,linehaul,backhaul\n0,0,0,0\n1,1,4,0\n2,2,,6\n")
    assert (apart.demands.tolist(), apart.backhauls) == ([0, 4, 6], (2,))
    assert timed(table, "type", "depot|delivery|pickup").pickups.tolist() == [0, 0, 1]


def test_a_table_of_vehicles_brings_depots_costs_and_a_second_load(saved):
    instance = vrpmodel.read(saved(ORDERS), fleet=saved(VEHICLES, "vehicles.csv"))
    assert instance.names == ("North", "A", "B", "South")
    assert instance.other_demands["volume"].tolist() == [0, 0.5, 1.5, 0]
    assert instance.fleet == (
        VehicleType(10, 2, 30, 1.5, 3, {"volume": 2}, "Van"),
        VehicleType(20, None, 0, 2, 0, {"volume": 8}, "Truck"),
    )
    alike = vrpmodel.read(saved(ORDERS), capacity=10, other_capacities={"volume": 2})
    assert [(kind.depot, kind.other_capacities) for kind in alike.fleet] == [
        (0, {"volume": 2}), (3, {"volume": 2}),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("old", "new", "error", "cause"),
    [
        ("Fixed cost", "Max trips", UnsupportedError, "several trips"),
        ("Fixed cost", "Cost per hour", UnsupportedError, "costs for time"),
        *(
            ("Fixed cost", title, UnsupportedError, "route's duration")
            for title in ("Shift length", "Max hours", "Max shift")
        ),
        ("south", "East", InputError, 'vehicles.csv: .*"East"'),
        ("(kg)", "(pcs)", InputError, "different units"),
        ("volume (m3)", "pallets", InputError, 'capacity for "pallets"'),
    ],
)
def test_a_fault_in_the_vehicles_is_named(saved, old, new, error, cause):
    with pytest.raises(error, match=cause):
        vrpmodel.read(saved(ORDERS), fleet=saved(VEHICLES.replace(old, new), "vehicles.csv"))
