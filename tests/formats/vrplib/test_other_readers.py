"""The files that we write, as other tools read them."""

import re
from itertools import permutations

import numpy as np
import pytest
import vrplib

import vrpmodel
from tests import all_rules
from vrpmodel import Instance
from vrpmodel.formats.vrplib.writer import differences_elsewhere

POINTS = np.array([(0, 0, 0), (10, 3, 1), (7, 12, 5), (-4, 9, 2)])


def instance_of(width=2, **rules):
    return Instance(coordinates=POINTS[:, :width], demands=[0, 1, 2, 3], capacity=9, **rules)


@pytest.fixture
def written(tmp_path):
    def write(instance):
        vrpmodel.write(instance, tmp_path / "a.vrp")
        assert vrpmodel.read(tmp_path / "a.vrp") == instance
        return tmp_path / "a.vrp"

    return write


@pytest.mark.parametrize(
    "instance",
    [
        *(instance_of(metric=m, rounding="nearest") for m in ("manhattan", "maximum")),
        *(instance_of(metric=m, rounding="up") for m in ("euclidean", "att", "geo")),
        *(instance_of(3, rounding=rounding) for rounding in ("nearest", "up", "none")),
        instance_of(max_distance=40),
        Instance(coordinates=[(0, 0), (2.5, 0)], demands=[0, 1], capacity=1, rounding="nearest"),
    ],
)
def test_vrplib_finds_our_distances(written, instance):
    assert np.array_equal(
        vrplib.read_instance(written(instance))["edge_weight"], instance.distances
    )


def test_the_file_says_what_others_read_differently(written):
    plain = vrplib.read_instance(written(instance_of(rounding="nearest")))
    assert plain["comment"] == "Written by vrpmodel"
    instance = instance_of(min_vehicles=2).replace(capacity=9.5)
    theirs = vrplib.read_instance(written(instance))
    assert np.array_equal(theirs["edge_weight"], np.round(1000 * instance.distances))
    assert all(word in theirs["comment"] for word in ("MIN_VEHICLES", "by 1000", "round_func"))
    assert all(word in theirs["comment"] for word in ("whole capacity", "-round 0"))


def test_hgs_finds_only_its_own_keywords_after_the_three_lines_that_it_skips(written):
    text = written(instance_of(rounding="nearest", service_time=2)).read_text(encoding="utf-8")
    lines = text.partition("NODE_COORD_SECTION")[0].splitlines()[3:]
    keywords = {line.split(" : ")[0] for line in lines}
    assert keywords == {"DIMENSION", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE"}


def test_lkh_is_told_of_a_one_way_matrix_and_of_coordinates_beside_it(written):
    one_way = instance_of(distances=np.arange(16).reshape(4, 4) * (1 - np.eye(4)), name="")
    theirs = vrplib.read_instance(written(one_way))
    assert (theirs["type"], theirs["node_coord_type"]) == ("ACVRP", "TWOD_COORDS")
    assert theirs["name"]
    assert vrplib.read_instance(written(instance_of(metric="manhattan")))["type"] == "CVRP"


def random_plan(instance, rng):
    """Routes and their vehicle types, within the counts. Most such plans break a rule."""
    vehicles = [k for k, kind in enumerate(instance.fleet) for _ in range(kind.count or 3)]
    vehicles = rng.permutation(vehicles)[: instance.vehicles]
    routes = [[] for _ in vehicles]
    for customer in rng.permutation(instance.customers).tolist():
        routes[rng.integers(len(routes))].append(customer)
    return [r for r in routes if r], [int(k) for k, r in zip(vehicles, routes, strict=True) if r]


def feasible_plans(seeds, rules):
    for seed in seeds:
        instance, rng = all_rules.random_instance(seed, rules), np.random.default_rng(seed)
        for _ in range(5):
            routes, kinds = random_plan(instance, rng)
            if (plan := vrpmodel.check(instance, routes, vehicle_types=kinds)).feasible:
                yield instance, plan
                break


def test_a_sol_file_reads_back_with_the_vehicles_of_its_routes(written, tmp_path):
    for instance, plan in feasible_plans(range(40), all_rules.FLEET_RULES):
        vrpmodel.write_solution(plan, tmp_path / "a.sol", instance)
        for given in (instance, vrpmodel.read(written(instance))):
            read = vrpmodel.check(given, tmp_path / "a.sol")
            assert (read.routes, read.vehicle_types) == (plan.routes, plan.vehicle_types)
        assert vrpmodel.read_solution(tmp_path / "a.sol").routes == plan.routes


def test_vehicles_keep_the_numbers_that_their_source_gave_them(written, tmp_path):
    sizes = [3, 3, 3, 3, 9, 9]
    instance = instance_of().replace(capacity=sizes)
    assert vrplib.read_instance(written(instance))["capacity"].tolist() == sizes
    plan = vrpmodel.check(instance, [[1, 3], [2]], vehicle_types=[1, 0])
    vrpmodel.write_solution(plan, tmp_path / "a.sol", instance)
    assert vrplib.read_solution(tmp_path / "a.sol")["routes"] == [[2], [], [], [], [1, 3], []]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pyvrp.exceptions.ScalingWarning")
def test_pyvrp_finds_our_cost_for_our_instance_and_sol_file(written, tmp_path):
    pyvrp = pytest.importorskip("pyvrp")
    compared = set()
    rules = set(all_rules.ALL_RULES) - {"offset", "durations", "open"}
    for instance, plan in feasible_plans(range(500), sorted(rules)):
        differences = " ".join(differences_elsewhere(instance))
        if re.search("PyVRP (ignores|needs|then)", differences):
            continue
        scale = 1000 ** (("round_func" in differences) + ("by 1000" in differences))
        rounding = "exact" if "round_func" in differences else "round"
        vrpmodel.write_solution(plan, tmp_path / "a.sol", instance)
        theirs = pyvrp.read_solution(tmp_path / "a.sol", pyvrp.read(written(instance), rounding))
        assert theirs.is_feasible()
        cost = pyvrp.CostEvaluator([0] * len(instance.loads), 0, 0).cost(theirs)
        assert cost / scale == pytest.approx(plan.cost, abs=0.02)
        compared |= set(instance.extra_rules)
    assert compared >= {"mixed fleet", "several depots", "time windows", "backhauls", "pickups"}


@pytest.mark.slow
def test_pyvrp_keeps_backhauls_last_beside_time_windows(written):
    pyvrp = pytest.importorskip("pyvrp")
    instance = instance_of(rounding="nearest", backhauls=[1], time_windows=[(0, 900)] * 4)
    data = pyvrp.read(written(instance), "round")
    for order in permutations([1, 2, 3]):
        theirs = pyvrp.Solution(data, [[customer - 1 for customer in order]])
        assert theirs.is_feasible() == (order[-1] == 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "round_func"),
    [
        ({"rounding": "nearest", "max_distance": 42}, "round"),
        ({"rounding": "nearest", "max_distance": 48, "service_time": 2}, "round"),
        ({"max_distance": 48.5, "service_time": 2}, "exact"),
        ({"metric": "manhattan", "rounding": "nearest", "max_distance": 55}, "round"),
    ],
)
def test_pyvrp_allows_the_same_routes(written, rules, round_func):
    pyvrp = pytest.importorskip("pyvrp")
    instance = instance_of(**rules)
    data = pyvrp.read(written(instance), round_func)
    verdicts = set()
    for order in permutations([1, 2, 3]):
        ours = vrpmodel.check(instance, [list(order)])
        theirs = pyvrp.Solution(data, [[customer - 1 for customer in order]])
        scale = 1000 if round_func == "exact" else 1
        assert theirs.distance() / scale == pytest.approx(ours.cost, abs=0.002)
        assert theirs.is_feasible() == ours.feasible
        verdicts.add(ours.feasible)
    assert verdicts == {True, False}
