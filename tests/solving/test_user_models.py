"""Whatever a user does to a model is honoured, and a solve leaves nothing behind in it."""

import runpy
from pathlib import Path

import pyomo.environ as pyo
import pytest

import vrpmodel
from tests.brute_force import all_solutions, optimum, route_cost
from tests.solving.variants import arc, assert_matches, each_variant

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "constraints"
FIVE = vrpmodel.Instance(
    coordinates=[(0, 0), (9, 1), (10, 4), (7, 8), (-6, 5), (-8, -3)],
    demands=[0, 3, 3, 3, 6, 5],
    capacity=10,
    vehicles=3,
)


def distance(routes, instance=FIVE):
    return sum(route_cost(instance, route) for route in routes)


def shared(routes, a, b):
    return any(a in route and b in route for route in routes)


def in_order(routes, a, b):
    return any(a in route and b in route[route.index(a) :] for route in routes)


RULES = {
    "together": ((1, 4), lambda routes: shared(routes, 1, 4), distance),
    "apart": ((1, 2), lambda routes: not shared(routes, 1, 2), distance),
    "before": ((5, 2), lambda routes: in_order(routes, 5, 2), distance),
    "stop_cap": ((2,), lambda routes: max(map(len, routes)) <= 2, distance),
    "vehicle_cost": ((50,), bool, lambda routes: distance(routes) + 50 * len(routes)),
    "longest_route": ((), bool, lambda routes: max(distance([route]) for route in routes)),
}


@pytest.mark.parametrize("name", RULES)
def test_each_example_equals_brute_force(name):
    arguments, allowed, objective = RULES[name]
    result = vrpmodel.solve(runpy.run_path(EXAMPLES / f"{name}.py")[name](FIVE, *arguments))
    assert_matches(result, min(map(objective, filter(allowed, all_solutions(FIVE)))))
    assert allowed(result.routes)
    assert result.cost == pytest.approx(distance(result.routes))
    assert result.objective != pytest.approx(optimum(FIVE))  # the rule made a difference


@pytest.mark.slow
@pytest.mark.parametrize("name", RULES)
def test_each_example_runs_as_a_script(name, capsys):
    runpy.run_path(EXAMPLES / f"{name}.py", run_name="__main__")
    assert capsys.readouterr().out.startswith("optimal")


@each_variant
def test_a_model_is_unchanged_by_a_solve_and_can_be_edited_again(line, name, options):
    model = vrpmodel.build(line, name, **options)
    parts = [part.name for part in model.component_objects()], model.nconstraints()
    assert_matches(vrpmodel.solve(model), 64)
    assert ([part.name for part in model.component_objects()], model.nconstraints()) == parts
    assert pyo.value(model.total_distance) == 64
    model.mine = pyo.Constraint(expr=arc(model, 4, 1) == 1)
    result = vrpmodel.solve(model.clone())
    assert_matches(result, 84)
    assert [4, 1] in result.routes
    model.mine.deactivate()
    assert_matches(vrpmodel.solve(model), 64)


@each_variant
def test_a_maximised_objective(line, name, options):
    model = vrpmodel.build(line.replace(vehicles=3), name, **options)
    model.total_distance.sense = pyo.maximize
    most = max(distance(routes, line) for routes in all_solutions(line.replace(vehicles=3)))
    assert_matches(vrpmodel.solve(model), most)


def test_an_unproven_maximum_has_no_lower_bound(line):
    model = vrpmodel.build(line, "mtz")
    model.total_distance.sense = pyo.maximize
    vrpmodel.warm_start(model, [[1], [2], [3, 4]])
    result = vrpmodel.solve(model, time_limit=0)
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 64, None)


@pytest.mark.parametrize("name", ["mtz", "flow", "two-index", "set-partitioning"])
def test_fixed_variables_and_bounds_are_honoured(line, name):
    model = vrpmodel.build(line, name)
    model.x[3, 4].fix(0)
    model.x[4, 3].setub(0)
    assert_matches(vrpmodel.solve(model), optimum(line, {(3, 4), (4, 3)}))
    assert model.x[3, 4].fixed
    model.x[1, 2].fix(1)
    assert vrpmodel.solve(model).status == "infeasible"


def test_set_partitioning_has_the_dearer_orders_too():
    model = vrpmodel.build(FIVE, "set-partitioning")
    model.x[2, 1].fix(1)
    model.x[1, 3].fix(1)
    assert [2, 1, 3] in vrpmodel.solve(model).routes


def test_a_fractional_objective_is_not_rounded_like_whole_distances(line):
    model = vrpmodel.build(line, "flow")
    model.total_distance.expr += 0.25 * model.x[3, 4]
    result = vrpmodel.solve(model, warm_start=[[1], [2], [3, 4]])
    assert (result.objective, result.warm_start.cost) == (64, 64)
    assert [4, 3] in result.routes


def test_a_dropped_constraint_is_not_put_back_by_cuts(line):
    model = vrpmodel.build(line, "three-index")
    model.capacity.deactivate()
    result = vrpmodel.solve(model)
    assert (result.status, result.objective, result.routes) == ("unknown", 44, [])
    assert "overloaded" in result.problems[0]


def test_relaxed_variables_give_no_routes():
    model = vrpmodel.build(vrpmodel.example(), "flow")
    model.x.domain = pyo.UnitInterval
    result = vrpmodel.solve(model)
    assert result.status == "unknown"
    assert "is driven 0." in result.problems[0]


def test_a_users_constraint_holds_beyond_the_solvers_tolerance(line):
    model = vrpmodel.build(line, "mtz")
    model.mine = pyo.Constraint(expr=1e10 * (model.x[3, 4] + model.x[4, 3]) + model.x[0, 1] <= 1e10)
    result = vrpmodel.solve(model, warm_start=None)
    assert_matches(result, 84)


def test_a_start_that_breaks_a_users_constraint_is_set_aside(line):
    model = vrpmodel.build(line, "flow")
    model.few = pyo.Constraint(expr=model.route_count <= 2)
    result = vrpmodel.solve(model, warm_start=[[1], [2], [3, 4]])
    assert_matches(result, 84)
    assert not result.warm_start.accepted
    assert "constraint few" in result.notes[0]


def two_objectives(model):
    model.other = pyo.Objective(expr=model.route_count)


def product(model):
    model.mine = pyo.Constraint(expr=model.x[1, 3] * model.x[2, 4] == 0)


def logic(model):
    model.flag = pyo.BooleanVar()
    model.mine = pyo.LogicalConstraint(expr=~model.flag)


@pytest.mark.parametrize(
    ("edit", "words"),
    [(two_objectives, "2 active"), (product, "mine is not linear"), (logic, "LogicalConstraint")],
)
def test_what_highs_cannot_honour_is_refused(line, edit, words):
    model = vrpmodel.build(line, "mtz")
    edit(model)
    with pytest.raises(vrpmodel.InputError, match=words):
        vrpmodel.solve(model)


@pytest.mark.parametrize(
    "options", [{"method": "savings"}, {"formulation": "flow"}, {"symmetry_breaking": True}]
)
def test_options_that_a_built_model_would_ignore_are_refused(line, options):
    with pytest.raises(vrpmodel.InputError):
        vrpmodel.solve(vrpmodel.build(line, "mtz"), **options)
