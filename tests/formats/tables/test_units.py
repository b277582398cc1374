"""A table in other units is the same problem, and a unit that cannot be told is asked for."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

import vrpmodel
from tests.formats.tables.test_rules import timed
from vrpmodel import InputError, ReadingWarning

pytestmark = pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")

KM_IN = {"m": 0.001, "km": 1, "miles": 1.609344}
KG_IN = {"g": 0.001, "kg": 1, "t": 1000}
MINUTES_IN = {"s": 1 / 60, "min": 1, "h": 60, "clock": None}
PLAIN_UNITS = ["km"] * 3 + ["kg"] * 3 + ["min"] * 3
SHOPS = "name,x,y,demand\nDepot,0,0,0\nA,3,4,1\nB,6,8,2\n"


def time_in(minutes, unit):
    return f"{minutes // 60}:{minutes % 60:02}" if unit == "clock" else minutes / MINUTES_IN[unit]


def random_day(seed, units, saved):
    """The seed alone decides the problem, and the units only how it is written."""
    place, rate, reach, goods, returns, payload, opens, closes, service = units
    rng = np.random.default_rng(seed)
    titles = f"x ({place}),y_{place},weight_{goods},pickup ({returns}),"
    rows = [f"{titles}opens ({opens}),closes [{closes}],service_time_{service}"]
    for node in range(5):
        x, y = rng.integers(-12, 13, 2) / KM_IN[place]
        weight, pickup = rng.integers(1, 9, 2) * 110 * bool(node)
        start = int(rng.integers(96, 132)) * 5 if node else 420
        window = time_in(start, opens), time_in(start + (65 if node else 600), closes)
        stop = time_in(int(rng.integers(1, 30)) * bool(node), service)
        cells = [x, y, weight / KG_IN[goods], pickup / KG_IN[returns], *window, stop]
        rows.append(",".join(map(str, cells)))
    van = 1430 / KG_IN[payload], 20, 0.7 * KM_IN[rate], 75 / KM_IN[reach]
    vans = f"payload ({payload}),fixed cost,cost per {rate},range_{reach},count\n"
    vans += f"{','.join(map(str, van))},any"
    return vrpmodel.read(
        saved("\n".join(rows)), fleet=saved(vans, "v.csv"), speed=40 / KM_IN[place]
    )


def optimum(instance):
    """By trying every order of the four customers, cut in every way."""
    cuts = [(0, *(k for k in (1, 2, 3) if bits >> k & 1), 4) for bits in range(0, 16, 2)]
    plans = {
        frozenset(order[a:b] for a, b in pairwise(cut))
        for order in permutations(instance.customers)
        for cut in cuts
    }
    checks = (vrpmodel.check(instance, list(map(list, plan))) for plan in plans)
    return min(check.cost for check in checks if check.feasible)


@pytest.mark.parametrize("seed", range(20))
def test_a_table_in_other_units_is_the_same_problem(saved, seed):
    rng = np.random.default_rng([1, seed])
    units = [*rng.choice(list(KM_IN), 3), *rng.choice(list(KG_IN), 3)]
    times = rng.choice(list(MINUTES_IN), 3).tolist()
    if "clock" in times[:2]:
        times[:2] = "clock", "clock"
    plain, other = random_day(seed, PLAIN_UNITS, saved), random_day(seed, units + times, saved)
    km, kg = KM_IN[units[0]], KG_IN[units[3]]
    assert other.distances * km == pytest.approx(plain.distances)
    assert other.fleet[0].max_range * km == pytest.approx(75)
    assert other.capacity * kg == pytest.approx(1430)
    assert other.pickups * kg == pytest.approx(plain.pickups)
    assert other.time_windows.tolist() == plain.time_windows.tolist()
    assert other.durations == pytest.approx(plain.durations)
    assert optimum(other) == pytest.approx(optimum(plain))


@pytest.mark.parametrize(
    ("roads", "unit"),
    [
        ({"code": "Ok"}, "m"),
        ({"metadata": {"query": {"units": "mi"}}}, "miles"),
        ({"units": "kilometers", "sources_to_targets": None}, "km"),
    ],
)
def test_a_rate_takes_the_unit_of_a_services_answer(saved, roads, unit):
    matrix = {"distances": (np.array([[0, 5, 10], [5, 0, 5], [10, 5, 0]]) / KM_IN[unit]).tolist()}
    answer = roads | ({"sources_to_targets": matrix} if "units" in roads else matrix)
    vans = saved("capacity,cost per km\n9,2\n", "vans.csv")
    instance = vrpmodel.read(saved(SHOPS), fleet=vans, distances=answer)
    assert vrpmodel.check(instance, [[1, 2]]).cost == pytest.approx(40)


def test_distances_that_may_be_metres_are_asked_about(saved):
    orders = saved(SHOPS.replace("3,4", "3000,4000").replace("6,8", "6000,8000"))
    vans = saved("capacity,cost per km\n9,2\n", "vans.csv")
    with pytest.raises(InputError, match="--distance-unit"):
        vrpmodel.read(orders, fleet=vans)
    instance = vrpmodel.read(orders, fleet=vans, distance_unit="m")
    assert vrpmodel.check(instance, [[1, 2]]).cost == pytest.approx(40)


@pytest.mark.parametrize(
    ("titles", "cause"),
    [
        ("capacity,cost per km,range (miles)", "--distance-unit"),
        ("capacity,fixed cost (EUR),USD per km", "units of money"),
        ("capacity,fixed cost,cost per km (cents)", "units of money"),
        ("capacity (m3),fixed cost,count", "different units"),
        ("capacity (tons),fixed cost,count", "different units"),
    ],
)
def test_units_that_clash_are_refused(saved, titles, cause):
    orders = saved(SHOPS.replace("demand", "demand (lb)"))
    with pytest.raises(InputError, match=cause):
        vrpmodel.read(orders, fleet=saved(f"{titles}\n9,1,90\n", "vans.csv"))


@pytest.mark.parametrize(
    ("titles", "cells", "cause"),
    [
        ("opens,closes", "700,1300|915,945|730,800", r'--column "opens=opens \(min\)".*clock'),
        ("opens,closes", "0,28800|3600,7200|1800,5400", "do not look like minutes"),
        ("window,service", "8:00-17:00,|,600|,300", "most of the day"),
        ("start_hour,end_hour", "7,17|8.30,9.15|,", "may be clock times"),
        ("opens (s),closes (s),service", "0,9000,|,,90|,,90", "minutes or seconds"),
        ("opens,closes,service (s)", "0,900,|,,90|,,90", "windows have none"),
    ],
)
def test_a_unit_of_time_that_cannot_be_told_is_asked_for(table, titles, cells, cause):
    with pytest.raises(InputError, match=cause):
        timed(table, titles, cells, speed=30)


def test_bare_minutes_and_bare_seconds(table):
    minutes = timed(table, "opens,closes", "600,1200|720,840|,", speed=30).time_windows.tolist()
    assert minutes == [[600, 1200], [720, 840], [0, math.inf]]
    with pytest.warns(ReadingWarning, match="read as seconds"):
        seconds = timed(table, "opens,closes,service", "36000,72000,|43200,50400,300|,,", speed=30)
    assert (seconds.time_windows.tolist(), seconds.service_times[1]) == (minutes, 5)


def test_a_speed_beside_metres_is_not_taken_as_metres_an_hour(table):
    with pytest.raises(InputError, match="--speed 30000"):
        timed(table, "closes", "17:00||", speed=30, distance_unit="m")


def test_bare_windows_that_cannot_be_a_services_seconds_are_asked_about(table):
    answer = {"code": "Ok", "durations": [[0, 600, 900], [600, 0, 500], [900, 500, 0]]}
    with pytest.raises(InputError, match=r"as seconds most trips.*--column"):
        timed(table, "opens,closes", "480,1020|540,600|,", durations=answer)


def test_a_row_of_units_counts(saved):
    orders = saved("name,x,y,demand,closes,service\n,km,km,t,h,s\nDepot,0,0,0,9,\nA,3,4,1,8,90\n")
    instance = vrpmodel.read(orders, fleet=saved("capacity\nkg\n4350\n", "v.csv"), speed=30)
    assert (instance.capacity, instance.service_time, instance.time_windows[1, 1]) == (
        4.35,
        1.5,
        480,
    )


@pytest.mark.parametrize(("closes", "feasible"), [("8:50", True), ("8:49", False)])
def test_service_times_count_against_windows_and_not_against_a_range(saved, closes, feasible):
    """The route drives 20 km. It reaches B after 10 minutes, 30 at A, and 10 more."""
    rows = f"Depot,0,0,0,8:00,,\nA,3,4,1,,8:10,30\nB,6,8,1,,{closes},30\n"
    orders = saved(f"name,x,y,demand,opens,closes,service\n{rows}")
    instance = vrpmodel.read(orders, fleet=saved("capacity,range\n9,20\n", "v.csv"), speed=30)
    assert vrpmodel.check(instance, [[1, 2]]).feasible == feasible
