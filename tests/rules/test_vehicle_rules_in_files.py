"""Who may serve whom, ranges and hours, as tables, VRPLIB files and dictionaries state them."""

import math
from pathlib import Path

import pytest

import vrpmodel
from tests.all_rules import random_instance, with_vehicle_rules
from tests.rules.test_vehicle_rules import RECTANGLE, with_fleet
from vrpmodel import InputError, UnsupportedError, VehicleType
from vrpmodel.formats.vrplib.writer import to_text

pytestmark = pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")

SHIFTS = Path(__file__).parents[3] / "shared/further-benchmarks/shifts"
PLACES = ["A,3,4,1", "Depot,0,0,0", "B,6,8,1", "C,0,5,1"]


@pytest.fixture
def read(tmp_path):
    """Cells of further columns, with "/" between rows. The depot's row is the second."""

    def read(orders="////", vans=None, **options):
        rows = zip(["name,x,y,demand", *PLACES], orders.split("/"), strict=True)
        (tmp_path / "c.csv").write_text("\n".join(map(",".join, rows)))
        if vans is None:
            return vrpmodel.read(tmp_path / "c.csv", capacity=9, **options)
        rows = zip(["name,capacity", "Van,9", "Truck,9"], vans.split("/"), strict=True)
        (tmp_path / "v.csv").write_text("\n".join(map(",".join, rows)))
        return vrpmodel.read(tmp_path / "c.csv", fleet=tmp_path / "v.csv", **options)

    return read


def terms(instance, name):
    return [getattr(kind, name) for kind in instance.fleet]


@pytest.mark.parametrize(
    ("orders", "vans", "options"),
    [
        ('skills/Cold//"cold, lift"/', "skills/cold/Lift|COLD", {}),
        ("required_skills/1//1;2/none", 'Skills/1/"1,2"', {}),
        ("skill 1,skill 2/a,/,/a,b/,", "skills/a/b;a", {}),
        ("allowed vehicles/van|truck//Truck/", "//", {}),
        ("vehicle type///truck/any", "//", {}),
        ("////", "may serve/A;c/", {}),
        ("lift/no//yes/", "lift/0/1", {"columns": {"lift": "skills"}}),
    ],
)
def test_tables_say_who_may_serve_whom(read, orders, vans, options):
    assert terms(read(orders, vans, **options), "may_serve") == [(1, 3), None]
    assert terms(read(orders, vans, first=2, **options), "may_serve") == [(1,), None]


def test_vehicles_whose_skills_make_no_difference_are_one_type(read):
    assert terms(read("skills/a///", "skills/a/a;b"), "count") == [2]


@pytest.mark.parametrize(
    ("orders", "vans", "cause"),
    [
        ("skills///crane/", "skills/a/b", 'row 4.*"B" needs the skill "crane"'),
        ("skills///crane/", None, '"B" needs the skill "crane".*--ignore-column'),
        ("vehicle type/van//truck/", None, '"A" allows the vehicle "van".*--ignore-column'),
        ("////", "allowed customers/A;Z/", '"z" is no customer'),
        ("window//8:00-9:00//", "shift start/8/9", "has no unit"),
        ("closes/600///", "hours/8:00-9:00/", "has no unit"),
        ("closes/600///", "shift end (h)/8/9", "has no unit"),
        ("////", "hours/8:00-9:00; 10:00-11:00/", "several shifts"),
        ("////", "working hours/8/9", "limit on a route's duration"),
        ("////", "start,end/0,480/0,480", '"shift start" and a "shift end"'),
        ("min skill/a///", None, "may state a rule"),
        ("////", "hours/8:00-9:00/", "need travel times"),
    ],
)
def test_what_cannot_be_read_is_named(read, orders, vans, cause):
    with pytest.raises(InputError, match=cause):
        read(orders, vans)


def test_a_range_is_converted_and_may_differ(read):
    assert terms(read(vans="range (km)/2/", distance_unit="m"), "max_range") == [2000, None]
    assert set(terms(read(vans="range/20/30", max_range=7), "max_range")) == {7}


def test_a_shared_range_is_the_length_limit_unless_there_are_service_times(read):
    assert read(vans="range/20/20") == read(vans="//", max_distance=20)
    served = read("service/5//5/5", "range/20/20")
    assert (served.max_distance, terms(served, "max_range"), served.service_time) == (None, [20], 5)
    assert read("service/5//5/5", "max distance/20/20").max_distance == 20


@pytest.mark.parametrize(
    "vans",
    [
        "hours/08:00-16:00/",
        "Arbeitszeit/8am-4pm/any",
        "availability/8:00 to 16:00/",
        "start,end/08:00,16:00/,",
        "Shift start,Shift end/8:00,4 PM/,",
        "available from,available until/8:00,16:00/,",
        "start (h),end (h)/8,16/,",
        "earliest_start_s,latest_end_s/28800,57600/,",
    ],
)
@pytest.mark.parametrize("orders", ["////", "closes/9:00///", "closes (min)/540///"])
def test_hours_are_on_the_clock_of_the_windows(read, orders, vans):
    instance = read(orders, vans, speed=30)
    assert terms(instance, "hours") == [(480, 960), None]
    assert instance.time_windows[1, 1] == (math.inf if orders == "////" else 540)
    assert instance.durations[0, 1] == 10


def test_bare_hours_have_the_unit_of_the_windows(read):
    assert terms(read("closes (h)/9///", "shift/8-16/", speed=30), "hours")[0] == (480, 960)
    assert terms(read("////", "working hours/0-480/"), "hours")[0] == (0, 480)
    seconds = read("opens,closes/30000,40000/,/31000,/,", "shift/28800-57600/", speed=30)
    assert terms(seconds, "hours")[0] == (480, 960)


@pytest.mark.parametrize(
    ("depot", "truck", "hours"),
    [
        ("", "8:00-16:00", (480, 960)),
        ("0:00-24:00", "1:00-5:00", (1500, 1740)),
        ("20:00-7:00", "1:00-5:00", (1500, 1740)),
    ],
)
def test_a_night_shift_ends_on_the_next_day(read, depot, truck, hours):
    instance = read(f"window/2:00-4:00/{depot}/23:00-1:00/", f"shift/22:00-6:00/{truck}", speed=30)
    assert terms(instance, "hours") == [(1320, 1800), hours]
    assert instance.time_windows[1:3].tolist() == [[1560, 1680], [1380, 1500]]
    assert vrpmodel.check(instance, [[2, 1, 3]]).vehicle_types == [0]
    assert vrpmodel.check(instance, [[2, 1, 3]]).feasible


@pytest.mark.parametrize("hours", ["08:00-16:00", "480-960", (480, 960)])
def test_hours_for_all_vehicles_bring_service_times_onto_their_clock(read, hours):
    instance = read("service (s)/600//600/600", "shift/1:00-2:00/", hours=hours, speed=30)
    assert set(terms(instance, "hours")) == {(480, 960)}
    assert (instance.service_time, instance.durations[0, 1]) == (10, 10)


def test_a_data_dictionary_has_the_terms_for_all_or_for_each():
    data = {"locations": [(3, 4), (0, 0), (6, 8)], "demands": [1, 0, 1], "depot": 1, "capacity": 5}
    each = {"may_serve": [[0], None], "max_range": [None, 30], "hours": [(0, 50), (5, None)]}
    assert vrpmodel.read(data | each).fleet == (
        VehicleType(5, 1, may_serve=[1], hours=(0, 50)),
        VehicleType(5, 1, max_range=30, hours=(5, None)),
    )
    shared = vrpmodel.read(data | {"may_serve": [2], "max_range": 30, "hours": [0, 50]})
    assert shared.fleet == (VehicleType(5, may_serve=[2], max_range=30, hours=(0, 50)),)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.vrp"


def test_what_is_written_reads_back(path):
    alone = [{"max_range": 30}, {"hours": (5, None)}, {"may_serve": [1]}, {"may_serve": []}]
    for instance in (
        *(RECTANGLE.replace(**each, max_distance=most) for each in alone for most in (None, 40)),
        RECTANGLE.replace(max_range=30, vehicles=2),
        *(with_vehicle_rules(random_instance(seed), seed) for seed in range(80)),
    ):
        vrpmodel.write(instance, path)
        assert vrpmodel.read(path) == instance
        assert ("FORMAT : 3" in path.read_text()) == ("working hours" in instance.extra_rules)


@pytest.mark.parametrize("allowed", [[], [2], [1, 3]])
def test_pyvrp_reads_the_same_vehicles(path, allowed):
    pyvrp = pytest.importorskip("pyvrp")
    kinds = VehicleType(9, 1, may_serve=allowed), VehicleType(9, 1, max_range=12, hours=(0, 99))
    vrpmodel.write(with_fleet(*kinds, rounding="nearest"), path)
    data = pyvrp.read(path, round_func="round")
    first, second = data.vehicle_types()
    roads = data.distance_matrix(first.profile)[0]
    assert [node for node in RECTANGLE.customers if roads[node] < 1e9] == allowed
    assert data.distance_matrix(second.profile).max() < 1e9 < first.max_distance
    assert second.max_distance == 12
    assert "PyVRP ignores the vehicles' hours" in path.read_text()


def test_allowed_clients_follow_their_nodes(path):
    """The depots are nodes 2 and 4, and a row is longer than a node's may be."""
    nodes = range(1, 1501)
    path.write_text(
        "TYPE: SDVRP\nEDGE_WEIGHT_TYPE: EUC_2D\nVEHICLES: 2\nCAPACITY: 9\nSERVICE_TIME: 1\n"
        "VEHICLES_MAX_DISTANCE: 30\nNODE_COORD_SECTION\n"
        + "".join(f"{node} {node} 0\n" for node in nodes)
        + "DEMAND_SECTION\n"
        + "".join(f"{node} {int(node not in (2, 4))}\n" for node in nodes)
        + f"VEHICLES_ALLOWED_CLIENTS_SECTION\n1 1 5 9\n2 {' '.join(map(str, nodes[2:]))}\n"
        "VEHICLES_DEPOT_SECTION\n1 2\n2 4\nDEPOT_SECTION\n2\n4\nEOF\n"
    )
    instance = vrpmodel.read(path, first=4)
    assert terms(instance, "may_serve") == [(1, 3), (2, 3, 4)]
    assert (terms(instance, "max_range"), instance.max_distance) == ([30, 30], None)


def test_clock_hours_beside_a_file_are_minutes_from_its_midnight(path):
    path.write_text(to_text(RECTANGLE))
    with pytest.warns(vrpmodel.ReadingWarning, match="minutes from midnight"):
        assert terms(vrpmodel.read(path, hours="8:00-9:00"), "hours") == [(480, 540)]
    path.write_text(to_text(RECTANGLE.replace(hours=(0, 9), clock="06:00")))
    with pytest.raises(InputError, match="minutes from 06:00"):
        vrpmodel.read(path, hours="8:00-9:00")


@pytest.mark.parametrize("file", sorted(SHIFTS.glob("*.vrp")), ids=lambda file: file.stem)
def test_site_dependent_benchmarks_lack_only_their_limit_on_duration(path, file):
    with pytest.raises(UnsupportedError, match="limit on a route's duration"):
        vrpmodel.read(file)
    lines = file.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if "MAX_DURATION" not in line))
    instance = vrpmodel.read(path, rounding="none")
    plan = vrpmodel.read_solution(file.with_suffix(".sol"), instance)
    checked = vrpmodel.check(instance, plan.routes, vehicle_types=plan.vehicle_types)
    assert checked.feasible
    assert checked.cost == pytest.approx(plan.cost / 1000, abs=0.05)
