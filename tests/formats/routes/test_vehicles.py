"""A plan that names its vehicles is judged and priced with those."""

import json
import pickle
from dataclasses import replace

import pytest

import vrpmodel
from vrpmodel import InputError, Instance, ReadingWarning, VehicleType, check
from vrpmodel.formats.routes.text import parse_stops

# Customer 1 is 5 away and fits only the truck. Customer 2 is 10 away and fits either.
PLACES = {"coordinates": [(0, 0), (3, 4), (6, 8)], "demands": [0, 8, 3]}
VAN = VehicleType(5, count=2, name="van")
TRUCK = VehicleType(10, count=1, fixed_cost=100, distance_cost=2, name="big truck")
TOWN = Instance(**PLACES, names=["Depot", "Mill", "Inn"], fleet=[VAN, TRUCK])
OVERLOADED = ["route 1 is overloaded: load 8 is over the capacity 5"]
ON_TRUCK, ON_VAN = 100 + 20 + 20, 10 + 100 + 40  # by what drives to the mill
# The truck is listed between the vans.
VRP = """TYPE: HFVRP
DIMENSION: 3
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 8
3 3
CAPACITY_SECTION
1 5
2 10
3 5
DEPOT_SECTION
1
EOF
"""
BY_ROUTE = [{"vehicle": "van", "stops": [1]}, {"vehicle": "big truck", "stops": [2]}]
NAMED = [
    "vehicle,stop,customer\nvan,1,Mill\nbig truck,1,Inn\n",
    "Route;Vehicle name;Stop;Customer\n2;Big Truck;1;Inn\n1;VAN 2;1;Mill\n",
    "trip,vehicle,stop,customer\n1,van,1,Mill\n1,big truck,1,Inn\n",
    "vehicle id,vehicle type,stop,customer\n7,van,1,Mill\n8,big truck,1,Inn\n",
    "route,vehicle_type,stop,customer\n1,0,1,Mill\n2,1,1,Inn\n",
    "route,stop,customer\nvan_1,1,Mill\nbig_truck_1,1,Inn\n",
    "route,vehicle,stop,customer\n1,van,1,Depot\n1,,2,Mill\n2,big truck,1,Depot\n2,,2,Inn\n",
    "route,vehicle,stop,customer\n1,,2,Mill\n1,van,1,Depot\n2,,2,Inn\n2,big truck,1,Depot\n",
    "vehicle,stop,customer\nvan,1,Depot\nVan.,2,Mill\nbig truck,1,Depot\nBig-Truck,2,Inn\n",
    json.dumps({"van": [1], "big truck": [2]}),
    json.dumps({"routes": {"van #1": ["Mill"], "van #2": [], "big truck": ["Inn"]}}),
    json.dumps({"routes": BY_ROUTE}),
    json.dumps({"routes": [[1], [2]], "vehicle_types": ["van", "big truck"]}),
    json.dumps([{"vehicle_type": 0, "visits": [1]}, {"vehicle_type": 1, "visits": [2]}]),
    "van: Depot -> Mill -> Depot\nbig truck: Depot -> Inn -> Depot\n",
    "Van 1: 0 -> 1 -> 0\nBig truck 1: 0 -> 2 -> 0\n",
    "Route for van:\n0 -> 1 -> 0\nRoute for big truck:\n0 -> 2 -> 0\n",
    "Route 1 (van): 1\nRoute 2 (big truck): 2\n",
    "Route 1 (van, load 8): 1\nRoute 2 (big truck, load 3): 2\n",
    "Route #1: 1 (van)\nRoute #2: 2 (big truck)\n",
    "Route #1: 1\nRoute #2: 2\nVehicles: van, big truck\n",
    "Vehicle: van\nRoute: 1\nVehicle: big truck\nRoute: 2\n",
    "Route #1: 1\nRoute #2:\nRoute #3: 2\n",
    "Route #1: 1\nRoute #2:\nRoute #3: 2\nVehicle types: 0 1\n",
    "Route #1: 1\nRoute #2:\nRoute #3: 2\nVehicle types: 0 0 1\n",
]


@pytest.mark.parametrize("text", NAMED)
def test_an_overloaded_van_does_not_pass_as_a_truck(saved, text):
    checked = check(TOWN, saved(text))
    assert (checked.problems, checked.cost, checked.notes) == (OVERLOADED, ON_VAN, [])


def test_every_function_that_takes_a_plan_keeps_its_vehicles(saved, tmp_path):
    plan = saved(NAMED[0])
    assert check(TOWN, [[1], [2]]).cost == ON_TRUCK
    for given in (BY_ROUTE, vrpmodel.read_solution(saved(json.dumps(BY_ROUTE), "plan.json"))):
        assert check(TOWN, given).problems == OVERLOADED
    changed = replace(vrpmodel.read_solution(plan, TOWN), vehicle_types=[1, 0])
    assert check(TOWN, changed).cost == ON_TRUCK
    assert check(TOWN, plan, vehicle_types=[1, 0]).cost == ON_TRUCK
    with pytest.raises(InputError, match="overloaded"):
        vrpmodel.write_solution(plan, tmp_path / "out.sol", TOWN)
    with pytest.raises(vrpmodel.WarmStartError, match="overloaded"):
        vrpmodel.solve(TOWN, warm_start=plan)
    [candidate] = vrpmodel.verify(TOWN, [plan]).candidates
    assert candidate.problems == OVERLOADED


def test_a_start_is_priced_with_its_own_vehicles():
    light = TOWN.replace(demands=[0, 3, 3])
    result = vrpmodel.solve(light, warm_start=BY_ROUTE)
    assert (result.warm_start.stages[0].cost, result.cost) == (ON_VAN, 30)


@pytest.mark.filterwarnings("ignore::vrpmodel.ReadingWarning")
@pytest.mark.parametrize(
    ("text", "feasible"),
    [
        ("Route #1:\nRoute #2: 1\nRoute #3: 2\n", True),
        ("Route #1: 2\nRoute #2:\nRoute #3: 1\n", False),
        ("Route #2: 1\nRoute #1: 2\nRoute #3:\n", True),
        ("vehicle,stop,customer\n2,1,1\n3,1,2\n", True),
        ("vehicle,stop,customer\n1,1,1\n2,1,2\n", False),
        ("Route for vehicle 1:\n0 -> 1 -> 0\nRoute for vehicle 2:\n0 -> 2 -> 0\n", True),
        ('{"0": [1], "1": [2]}', False),
    ],
)
def test_numbers_go_by_the_order_in_which_the_vehicles_were_listed(saved, vrp, text, feasible):
    data = {"locations": PLACES["coordinates"], "demands": PLACES["demands"]}
    for instance in (
        vrp(VRP),
        pickle.loads(pickle.dumps(vrp(VRP).replace(name="copy"))),
        vrpmodel.read(data | {"vehicle_capacities": [5, 10, 5]}),
        Instance(**PLACES, capacity=[5, 10, 5]),
    ):
        assert check(instance, saved(text)).feasible == feasible


@pytest.mark.parametrize(
    ("ending", "cost", "note"),
    [
        ("", ON_TRUCK, "cost 150 and break a rule.*Vehicle types: 0 1"),
        (f"Cost {ON_TRUCK}", ON_TRUCK, "cheapest choice"),
        (f"Cost {ON_VAN}", ON_VAN, "route k was read as vehicle k"),
    ],
)
def test_a_line_for_each_vehicle_may_be_chance_where_none_is_empty(saved, ending, cost, note):
    two = TOWN.replace(fleet=[VehicleType(5, count=1), TRUCK])
    with pytest.warns(ReadingWarning, match=note):
        assert check(two, saved(f"Route #1: 1\nRoute #2: 2\n{ending}")).cost == cost


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("vehicle,stop,customer\nAda,1,Mill\nBen,1,Inn\n", '(?i)no vehicle "Ada".*"big truck"'),
        ("vehicle,stop,customer\n17,1,Mill\n18,1,Inn\n", 'no vehicle "vehicle 17"'),
        ("Route #1: 1\nRoute #2:\nRoute #3:\nRoute #4: 2\n", "not a line for each"),
        ('{"routes": [[1], [2]], "vehicles": ["van"]}', "not used"),
    ],
)
def test_vehicles_that_the_fleet_lacks_are_set_aside_aloud(saved, text, note):
    with pytest.warns(ReadingWarning, match=note):
        assert check(TOWN, saved(text)).cost == ON_TRUCK


def test_one_misspelt_vehicle_is_refused():
    with pytest.raises(InputError, match='"vann" is not in the fleet, which has "van"'):
        check(TOWN, {"vann": [1], "big truck": [2]})


def test_the_longest_name_counts_and_two_names_are_refused():
    fleet = [VehicleType(10, name="van"), VehicleType(5, name="small van"), TRUCK]
    instance = TOWN.replace(fleet=fleet)
    assert check(instance, {"small van 1": [1], "van 1": [2]}).vehicle_types == [1, 0]
    with pytest.raises(InputError, match="two types"):
        check(instance, {"van or big truck": [1, 2]})


def test_a_name_that_two_depots_share_goes_with_the_routes_depot():
    fleet = [VehicleType(20, name="van"), VehicleType(20, depot=3, name="van"), TRUCK]
    two = Instance(coordinates=[(0, 0), (3, 4), (6, 8), (9, 12)], demands=[0, 8, 3, 0], fleet=fleet)
    assert check(two, {"van 1": [3, 1, 3], "van 2": [0, 2, 0]}).vehicle_types == [1, 0]
    assert check(two, {"van 1": [1], "van 2": [2]}).vehicle_types == [0, 1]
    with pytest.raises(InputError, match="leaves depot 3"):
        check(two, {"big truck": [3, 1, 2, 3]})


def test_our_own_table_follows_its_names_when_the_fleet_is_reordered(tmp_path):
    vrpmodel.write_solution([[1], [2]], tmp_path / "plan.csv", TOWN)
    with pytest.warns(ReadingWarning, match="names were used"):
        assert check(TOWN.replace(fleet=[TRUCK, VAN]), tmp_path / "plan.csv").cost == ON_TRUCK


def test_a_commands_output_goes_by_the_order_of_the_file_that_it_was_given(vrp, tmp_path):
    """That file lists the vehicles type by type, so its truck is the last."""
    instance, printed = vrp(VRP), "Route #1: 2\nRoute #2:\nRoute #3: 1\n"
    vrpmodel.write(instance, tmp_path / "given.vrp")
    assert "CAPACITY_SECTION 1 5 2 5 3 10" in " ".join((tmp_path / "given.vrp").read_text().split())
    assert check(instance, parse_stops(printed, "its output", log=True)).feasible


@pytest.mark.parametrize("van", ["Van A", "Van B", "Van D", "Van E"])
def test_vehicles_that_are_alike_keep_their_own_names(saved, van):
    rows = "".join(f"Van {letter},5\n" for letter in "ABCDE")
    fleet = saved(f"name,capacity\n{rows}Lorry,10\n", "fleet.csv")
    instance = vrpmodel.read(saved("name,x,y,demand\nDepot,0,0,0\nM,3,4,8\nI,6,8,3\n"), fleet=fleet)
    assert check(instance, {van: [1], "Lorry": [2]}).problems == OVERLOADED
    with pytest.raises(InputError, match='"Van F" is not in the fleet'):
        check(instance, {"Van F": [1], "Lorry": [2]})


@pytest.mark.parametrize(
    ("rows", "truck"),
    [("van,1,5\ntruck,1,10\nvan,1,5\n", 1), ("van,2,5\ntruck,1,10\nvan,3,5\n", 2)],
)
def test_vehicle_numbers_follow_the_rows_of_a_table(saved, rows, truck):
    fleet = saved(f"name,count,capacity\n{rows}", "fleet.csv")
    instance = vrpmodel.read(saved("name,x,y,demand\nDepot,0,0,0\nM,3,4,8\nI,6,8,3\n"), fleet=fleet)
    with pytest.warns(ReadingWarning, match="counting from 0"):
        assert check(instance, {truck: [1], 0: [2]}).vehicle_types == [1, 0]
    with pytest.warns(ReadingWarning, match="counting from 0"):
        assert check(instance, {truck + 1: [1], 0: [2]}).problems == OVERLOADED


def test_a_plot_shows_the_plans_own_vehicles():
    legend = vrpmodel.plot_routes(TOWN, BY_ROUTE).get_legend()
    assert "route 1 (van)" in legend.get_texts()[0].get_text()
