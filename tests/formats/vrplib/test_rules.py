"""Every rule survives a VRPLIB file, and means the same to PyVRP where the file says so."""

import os

import numpy as np
import pytest

import vrpmodel
from tests import all_rules
from tests.formats.vrplib.test_vrplib import LINE, with_keyword, with_section
from vrpmodel import InputError, UnsupportedError, VehicleType
from vrpmodel.formats.vrplib.rules import lost_in_pyvrp

SEEDS = int(os.environ.get("VRPMODEL_TEST_SEEDS", "1"))


def test_every_mix_of_rules_reads_back_equal(tmp_path):
    for seed in range(120 * SEEDS):
        instance = all_rules.random_instance(seed)
        if seed % 3 == 0:
            names = [f"EOF: {node}" for node in range(len(instance.demands))]
            instance = instance.replace(names=names, clock="2026-03-02")
        vrpmodel.write(instance, tmp_path / "a.vrp")
        assert vrpmodel.read(tmp_path / "a.vrp") == instance, seed


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pyvrp.exceptions.ScalingWarning")
def test_pyvrp_judges_a_route_as_we_do(tmp_path):
    pyvrp = pytest.importorskip("pyvrp")
    rules = ("windows", "service", "length", "mixed", "depots", "pickups", "prizes", "volume")
    verdicts = set()
    for seed in range(60 * SEEDS):
        instance = all_rules.random_instance(seed, rules)
        if lost_in_pyvrp(instance) or instance.metric != "explicit":
            continue
        vrpmodel.write(instance, tmp_path / "a.vrp")
        data = pyvrp.read(tmp_path / "a.vrp", "exact")
        route = np.random.default_rng(seed).permutation(instance.customers)[:3].tolist()
        theirs = pyvrp.Route(data, [stop - 1 for stop in route], 0)
        fits = tuple(route) in set(all_rules.feasible_routes(instance, instance.fleet[0]))
        assert theirs.is_feasible() == fits, seed
        assert theirs.distance() == 1000 * all_rules.route_cost(instance, route, instance.fleet[0])
        verdicts.add(fits)
    assert verdicts == {True, False}


def test_backhauls_as_lkh_and_as_pyvrp_write_them(vrp):
    listed = vrp(with_section("BACKHAUL_SECTION\n3 5 -1").replace("CVRP", "VRPB"))
    assert (listed.backhauls, listed.demands.tolist()) == ((2, 4), [0, 6, 6, 4, 4])
    amounts = with_section("BACKHAUL_SECTION\n1 0\n2 0\n3 6\n4 0\n5 4")
    assert vrp(amounts).pickups.tolist() == [0, 0, 6, 0, 4]
    apart = amounts.replace("3 6\n4 4\n5 4", "3 0\n4 4\n5 0").replace("CVRP", "VRPB")
    assert vrp(apart) == listed


def test_lkh_has_pickups_before_deliveries_and_pairs_are_refused(vrp):
    rows = "".join(f"{node} 0 0 99 0 {2 * (node - 1)} {node - 1}\n" for node in range(1, 6))
    start, end = LINE.index("DEMAND_SECTION"), LINE.index("DEPOT_SECTION")
    text = f"{LINE[:start]}PICKUP_AND_DELIVERY_SECTION\n{rows}{LINE[end:]}"
    instance = vrp(text.replace("CVRP", "VRPSPD"))
    assert (instance.pickups[4], instance.demands[4], instance.time_windows) == (8, 4, None)
    assert vrp(text.replace("CVRP", "VRPSPDTW")).time_windows[1].tolist() == [0, 99]
    with pytest.raises(UnsupportedError, match="paired"):
        vrp(text)


def test_equal_vehicles_are_one_type_and_options_replace_them(vrp):
    text = with_section("CAPACITY_SECTION\n1 9\n2 7\n3 9").replace("CAPACITY : 10", "VEHICLES: 3")
    assert vrp(text).fleet == (VehicleType(9, 2), VehicleType(7, 1))
    assert vrp(text, capacity=[8, 8]).fleet == (VehicleType(8, 2),)
    assert vrp(text, fleet=[VehicleType(5)], first=2).demands.tolist() == [0, 6, 6]
    with pytest.raises(InputError, match="each of the 4 VEHICLES"):
        vrp(text.replace("VEHICLES: 3", "VEHICLES: 4"))


def test_a_limit_that_counts_waiting_is_refused_beside_windows(vrp):
    windows = "TIME_WINDOW_SECTION\n" + "".join(f"{node} 0 99\n" for node in range(1, 6))
    text = with_keyword("VEHICLES_MAX_DURATION: 50")
    assert vrp(text).max_distance == 50
    with pytest.raises(UnsupportedError, match="waiting"):
        vrp(text.replace("DEPOT_SECTION", f"{windows}DEPOT_SECTION"))
    with pytest.raises(InputError, match="needs TIME_WINDOW_SECTION"):
        vrp(LINE.replace("CVRP", "VRPTW"))


VERSION_2 = """NAME : stored
TYPE : OVRP
DIMENSION : 3
VEHICLES : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : LOWER_ROW
VRPMODEL_FORMAT : 2
CLOCK : 00:00
MAX_ROUTES : 2
LOAD_NAMES : ["volume"]
EDGE_WEIGHT_SECTION\n4\n17592186044416 3
EDGE_DURATION_SECTION\n0 8 9\n7 0 6\n5 4 0
DEMAND_SECTION\n1 0 0\n2 1 3\n3 2 4
BACKHAUL_NODE_SECTION\n3
TIME_WINDOW_SECTION\n1 480 900\n2 0 5000000000000000\n3 500 600
PRIZE_SECTION\n1 0\n2 0\n3 0
OPTIONAL_NODE_SECTION\n3
CAPACITY_SECTION\n1 5 6\n2 5 6\n3 7 8
VEHICLE_TYPE_SECTION\n1 2 any "van"\n2 1 1 ""
DEPOT_SECTION\n1\n-1
EOF
"""


def test_a_stored_file_of_version_2_keeps_its_meaning(vrp):
    assert vrp(VERSION_2) == vrpmodel.Instance(
        name="stored",
        distances=[[0, 4, np.inf], [4, 0, 3], [np.inf, 3, 0]],
        durations=[[0, 8, 9], [7, 0, 6], [5, 4, 0]],
        demands=[0, 1, 2],
        other_demands={"volume": [0, 3, 4]},
        time_windows=[(480, 900), None, (500, 600)],
        clock="00:00",
        backhauls=[2],
        prizes=[None, None, 0],
        open_routes=True,
        vehicles=2,
        fleet=[
            VehicleType(5, other_capacities={"volume": 6}, name="van"),
            VehicleType(7, 1, other_capacities={"volume": 8}),
        ],
    )


VERSION_3 = """NAME : stored
TYPE : SDVRPTW
DIMENSION : 3
VEHICLES : 2
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : LOWER_ROW
VRPMODEL_FORMAT : 3
EDGE_WEIGHT_SECTION\n5\n10 5
DEMAND_SECTION\n1 0\n2 1\n3 1
TIME_WINDOW_SECTION\n1 0 5000000000000000\n2 0 5000000000000000\n3 0 5000000000000000
CAPACITY_SECTION\n1 5\n2 5
VEHICLES_MAX_DISTANCE_SECTION\n1 5000000000000000\n2 40
VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3
VEHICLES_HOURS_SECTION\n1 1 50\n2 0 5000000000000000
DEPOT_SECTION\n1\n-1
EOF
"""


def test_a_stored_file_of_version_3_keeps_its_meaning(vrp):
    assert vrp(VERSION_3) == vrpmodel.Instance(
        name="stored",
        distances=[[0, 5, 10], [5, 0, 5], [10, 5, 0]],
        demands=[0, 1, 1],
        fleet=[VehicleType(5, 1, may_serve=[1], hours=(1, 50)), VehicleType(5, 1, max_range=40)],
    )
