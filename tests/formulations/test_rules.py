"""Every formulation keeps every rule, in any mix."""

import os
from itertools import permutations

import numpy as np
import pyomo.environ as pyo
import pytest

import vrpmodel
from tests import all_rules
from tests.formulations.test_models import pyomo_optimum
from tests.solving.variants import VARIANTS, each_variant, each_whole_variant
from vrpmodel import Instance, VehicleType
from vrpmodel.formulations.core.demands import vehicles_needed
from vrpmodel.formulations.core.windows import narrowed_windows
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.tours import arcs_of
from vrpmodel.problem.checking.tours import check
from vrpmodel.solving.lp_bounds import trace_cuts

MORE = int(os.environ.get("VRPMODEL_TEST_SEEDS", "1"))


def mixes(count, first=0, customers=(3, 4)):
    """Random instances, in which the rules take turns to be there for sure."""
    for seed in range(first, first + count * MORE):
        rule = all_rules.ALL_RULES[seed % len(all_rules.ALL_RULES)]
        always = [rule, "windows"] if rule in ("durations", "offset") else [rule]
        yield all_rules.random_instance(seed, customers=customers, always=always)


def own_seeds(name, options):
    """Each variant starts elsewhere, so that together they see more instances."""
    return 1003 * list(VARIANTS.values()).index((name, options))


def assert_optimum(result, optimum):
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.cost == (optimum and pytest.approx(optimum, rel=1e-9))


def solve_itself(problem, **options):
    return vrpmodel.solve(problem, warm_start=None, prover=False, **options)


COUNTS = pytest.mark.parametrize(
    ("count", "first"), [(4, 0), pytest.param(15, 500, marks=pytest.mark.slow)]
)


@each_whole_variant
@COUNTS
def test_a_whole_model_alone_equals_brute_force(name, options, count, first):
    """No cut or tour check can hide a missing constraint here."""
    for instance in mixes(count, first + own_seeds(name, options)):
        found = pyomo_optimum(vrpmodel.build(instance, name, **options))
        assert found == pytest.approx(all_rules.optimum(instance), abs=1e-4), instance


@each_variant
@COUNTS
def test_a_solve_equals_brute_force(name, options, count, first):
    for turn, instance in enumerate(mixes(count, 200 + first + own_seeds(name, options), (3, 5))):
        if turn % 2:
            result = solve_itself(instance, formulation=name, **options)
        else:
            result = solve_itself(vrpmodel.build(instance, name, **options))
        assert_optimum(result, all_rules.optimum(instance))


def random_plans(instance, rng, tries=30):
    """Feasible solutions, good and bad, on vehicle types that need not be the cheapest."""
    options = [
        (list(route), v)
        for v, kind in enumerate(instance.fleet)
        for route in all_rules.feasible_routes(instance, kind)
    ]
    for _ in range(tries):
        routes, types = [], []
        for place in rng.permutation(len(options))[: rng.integers(1, 4 * len(options) + 2)]:
            route, v = options[place]
            if not any(set(route) & set(other) for other in routes):
                routes.append(route)
                types.append(v)
        if (checked := check(instance, routes, vehicle_types=types)).feasible:
            yield checked


@each_variant
@COUNTS
def test_start_values_satisfy_every_row(name, options, count, first):
    """So no model cuts off a feasible solution, and each states its cost."""
    plans = 0
    for instance in mixes(count + 2, 400 + first + own_seeds(name, options)):
        model = vrpmodel.build(instance, name, **options)
        formulation = Origin.of(model).formulation
        assert formulation.size() == model.nvariables()
        for plan in random_plans(instance, np.random.default_rng(0), 4):
            plans += 1
            values = pyo.ComponentMap(formulation.values(model, plan.routes, plan.vehicle_types))
            for variable in model.component_data_objects(pyo.Var):
                variable.set_value(values.get(variable, 0), skip_validation=True)
                assert variable.lb - 1e-9 <= variable.value <= variable.ub + 1e-9, variable.name
            rows = model.component_data_objects(pyo.Constraint)
            assert [row.name for row in rows if row.slack() < -1e-9] == []
            assert pyo.value(model.total_distance) == pytest.approx(plan.cost)
    assert plans >= count


def test_cuts_hold_with_optional_customers_and_several_depots():
    cuts = 0
    for seed in range(6 * MORE):
        instance = all_rules.random_instance(
            seed, ["mixed", "volume"], (5, 5), ["prizes", "depots"], stops=2
        )
        groups = {group for step in trace_cuts(instance) for group in step.violated}
        cuts += len(groups)
        for plan in random_plans(instance, np.random.default_rng(seed), 8):
            arcs = [arc for route in plan.routes for arc in arcs_of(route)]
            for group in groups:
                inside = sum(i in group and j in group for i, j in arcs)
                assert inside <= len(group) - vehicles_needed(instance, group)
    assert cuts > 5


@each_variant
def test_a_cycle_that_takes_no_time_and_no_load_is_banned(name, options):
    instance = Instance(
        coordinates=[(0, 0), (1, 0), (50, 0), (50, 0), (50, 0)],
        demands=[0, 1, 0, 0, 0],
        capacity=1,
        time_windows=[(0, 200)] * 5,
    )
    assert_optimum(solve_itself(instance, formulation=name, cuts=False, **options), 100)


@each_variant
def test_an_optional_customer_that_cannot_be_served_is_left_out(line, name, options):
    """Customer 1 fits no vehicle, and the window of customer 3 closes too soon."""
    instance = line.replace(
        demands=[0, 99, 6, 4, 4],
        prizes=[None, 1000, None, 1000, None],
        time_windows=[(0, None), (0, None), (0, None), (0, 1), (0, None)],
    )
    result = solve_itself(instance, formulation=name, **options)
    assert_optimum(result, all_rules.optimum(instance))
    assert result.left_out == [1, 3]


@each_variant
def test_a_delay_within_the_solvers_tolerance_is_cut_off(name, options):
    instance = Instance(
        distances=[[0, 10, 10], [10, 0, 1], [10, 1, 0]],
        demands=[0, 1, 1],
        fleet=[VehicleType(2), VehicleType(3, fixed_cost=1)],
        time_windows=[(0, 99), (0, 11 - 1e-8), (0, 11 - 1e-8)],
    )
    assert_optimum(solve_itself(instance, formulation=name, **options), 40)


@each_variant
def test_windows_that_lie_ages_apart(line, name, options):
    windows = [(0, None), (0, 30), (1e12, 1e12 + 5), (0, None), (1e12, 1e12 + 5)]
    instance = line.replace(time_windows=windows)
    assert_optimum(solve_itself(instance, formulation=name, **options), all_rules.optimum(instance))


@pytest.mark.parametrize("name", ["three-index", "mtz", "flow", "two-index"])
def test_the_vehicle_types_are_the_models_own(line, name):
    """The user's row asks for the dearer type, which the tour check alone would not choose."""
    fleet = [VehicleType(10, count=2), VehicleType(10, count=2, fixed_cost=7)]
    model = vrpmodel.build(line.replace(capacity=None, fleet=fleet), name)
    model.dear = pyo.Constraint(expr=model.routes_of_type[0] == 0)
    result = solve_itself(model)
    assert (result.cost, result.vehicle_types) == (84 + 14, [1, 1])
    checked = vrpmodel.check(result.instance, model)
    assert (checked.cost, checked.vehicle_types) == (84 + 14, [1, 1])
    free = vrpmodel.build(result.instance, name)
    vrpmodel.warm_start(free, result)
    assert pyo.value(free.total_distance) == 84 + 14


def test_a_clock_offset_leaves_the_model_as_it_is(line):
    windows = np.array([(0, 90), (5, 30), (0, 60), (20, 25), (0, 90)])
    near, far = (narrowed_windows(line.replace(time_windows=windows + t)) for t in (0, 1.7e9))
    assert (near.origin, far.origin) == (0, 1.7e9)
    assert all(map(np.array_equal, near[1:], far[1:]))
    assert near.earliest[1] == line.distances[0, 1] > 5


@each_variant
def test_a_plain_model_holds_no_other_rule(line, name, options):
    model = vrpmodel.build(line, name, **options)
    assert list(model.ARCS) == list(permutations(range(5), 2))
    absent = ["start", "drives", "left_out", "picked_up", "ahead", "no_road", "DEPOTS", "TYPES"]
    assert [part for part in absent if model.component(part) is not None] == []


@pytest.mark.parametrize(("name", "options"), [("paper", {}), ("two-index", {"directed": False})])
def test_a_model_that_cannot_keep_a_rule_names_it(line, name, options):
    with pytest.raises(vrpmodel.UnsupportedError, match=r"open routes.*-index"):
        vrpmodel.build(line.replace(open_routes=True), name, **options)
