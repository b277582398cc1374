"""The models as declared, with no cut loop or tour check to hide a fault in them."""

import math

import pyomo.environ as pyo
import pytest

import vrpmodel
from tests.brute_force import all_solutions, feasible_routes, optimum, random_instance, route_cost
from tests.solving.variants import FAR_CLUSTER, each_variant, each_whole_variant
from vrpmodel.errors import Stopped
from vrpmodel.formulations import CHOICES
from vrpmodel.formulations.machinery import route_pool
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.construction import construct
from vrpmodel.formulations.machinery.registry import choose
from vrpmodel.formulations.set_partitioning import RouteChoice


def pyomo_optimum(model):
    """Through Pyomo's own HiGHS interface, so that none of our solving code takes part."""
    solver = pyo.SolverFactory("appsi_highs")
    results = solver.solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    return results.problem.upper_bound


@each_whole_variant
def test_a_whole_model_alone_equals_brute_force(name, options):
    for instance in [FAR_CLUSTER, *(random_instance(seed, 4, 3) for seed in range(8))]:
        found = pyomo_optimum(vrpmodel.build(instance, name, **options))
        assert found == pytest.approx(optimum(instance), abs=1e-5)


@each_variant
def test_every_feasible_solution_satisfies_every_constraint(name, options):
    """So no model cuts off a solution, and every auxiliary variable gets a right value."""
    solutions = 0
    for seed in range(10):
        instance = random_instance(seed, 4, 3)
        model = vrpmodel.build(instance, name, **options)
        for routes in all_solutions(instance)[::3]:
            solutions += 1
            for variable in model.component_data_objects(pyo.Var):
                variable.value = 0 if variable.lb == 0 else None
            for variable, value in Origin.of(model).formulation.values(model, routes):
                assert variable.lb - 1e-9 <= value <= variable.ub + 1e-9
                variable.set_value(value, skip_validation=True)
            rows = model.component_data_objects(pyo.Constraint)
            assert [row.name for row in rows if row.slack() < -1e-9] == []
            cost = sum(route_cost(instance, route) for route in routes)
            assert pyo.value(model.total_distance) == pytest.approx(cost)
    assert solutions > 20


@each_variant
def test_the_size_is_known_before_building(name, options):
    for seed in range(6):
        instance = random_instance(seed, 5)
        built = vrpmodel.build(instance, name, **options)
        assert choose(instance, name, **options).size() == built.nvariables()


@pytest.mark.parametrize("name", CHOICES)
def test_a_model_past_the_variable_limit_is_refused(name):
    large = vrpmodel.Instance(
        coordinates=[(i, i % 7) for i in range(801)], demands=[0] + [1] * 800, capacity=9
    )
    with pytest.raises(vrpmodel.LimitError, match="limit"):
        vrpmodel.build(large, name)


def test_building_stops_within_a_family_of_constraints():
    polls = iter(range(10**6))
    with pytest.raises(Stopped):
        construct(choose(vrpmodel.example(), "mtz"), lambda: next(polls) > 50)


@pytest.mark.parametrize("seed", range(25))
def test_route_pools_equal_exhaustive_search(seed):
    instance = random_instance(seed, 5)
    routes = feasible_routes(instance)
    assert sorted(map(tuple, route_pool.every_order(instance, 1000))) == sorted(routes)
    cheapest = {}
    for route in routes:
        members = frozenset(route)
        cheapest[members] = min(cheapest.get(members, math.inf), route_cost(instance, route))
    found = {frozenset(r): route_cost(instance, r) for r in route_pool.cheapest_orders(instance)}
    assert found == pytest.approx(cheapest)


def test_the_worked_example_has_240_feasible_sets():
    assert route_pool.has_few_sets(vrpmodel.example(), 240)
    assert not route_pool.has_few_sets(vrpmodel.example(), 239)


def test_a_model_over_given_routes_keeps_the_fleet_limits(line):
    routes = [[1], [2], [3, 4], [1, 3], [2, 4]]
    assert pyomo_optimum(construct(RouteChoice(line, routes))) == pytest.approx(64)
    two = RouteChoice(line.replace(vehicles=2), routes)
    assert pyomo_optimum(construct(two)) == pytest.approx(84)


@pytest.mark.filterwarnings("ignore:This two-index model is incomplete")
def test_the_declared_cut_family_completes_two_index(line):
    """The cuts that `equations` prints are enough, and right, when added by hand."""
    model = vrpmodel.build(line, "two-index")
    assert pyomo_optimum(model) < 64
    for mask in range(1, 16):
        group = frozenset(i for i in line.customers if mask >> (i - 1) & 1)
        if len(group) > 1:
            model.SUBSETS.add(group)
            assert model.capacity_cut[group].ub < len(group)
    assert pyomo_optimum(model) == pytest.approx(64)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("tsp", {}, "Choose from auto"),
        ("mtz", {"symmetry_breaking": True}, "no option symmetry_breaking"),
        ("three-index", {"subtours": "none"}, "Choose from mtz"),
        ("paper", {"faults": ["typos"]}, "Choose from visits"),
        ("two-index", {"directed": False}, "symmetric"),
    ],
)
def test_a_wrong_option_is_refused_with_the_way_out(name, options, words):
    one_way = vrpmodel.Instance(distances=[[0, 1], [2, 0]], demands=[0, 1], capacity=1)
    with pytest.raises(vrpmodel.InputError, match=words):
        vrpmodel.build(one_way, name, **options)
