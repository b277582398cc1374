"""Starts fill the model, reach the solver, and are never lost."""

import highspy
import pyomo.environ as pyo
import pytest

import heuristics
import vrpmodel
from tests.solving.variants import FAR_CLUSTER, each_variant

EXAMPLE = vrpmodel.example().replace(vehicles=4)
BEST = [[1], [2], [3, 4]]


@each_variant
def test_every_variable_gets_a_value(name, options):
    model = vrpmodel.build(FAR_CLUSTER.replace(max_distance=200), name, **options)
    assert vrpmodel.warm_start(model, [[4, 2, 3], [1]]) == [[1], [4, 2, 3]]
    assert all(variable.value is not None for variable in model.component_data_objects(pyo.Var))
    assert all(row.slack() > -1e-9 for row in model.component_data_objects(pyo.Constraint))


def test_highs_given_no_time_hands_back_the_start_and_nothing_without_it():
    model = vrpmodel.build(EXAMPLE, "three-index")
    vrpmodel.warm_start(model, "sweep")
    result = vrpmodel.solve(model, time_limit=0)
    assert (round(result.cost, 4), result.warm_start.accepted) == (476.5337, True)
    assert result.warm_start.source == "model"
    cold = vrpmodel.solve(model, time_limit=0, warm_start=None)
    assert (cold.status, cold.warm_start.accepted) == ("unknown", False)


def test_accepted_is_false_when_the_start_does_not_reach_highs(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "setSolution", lambda *arguments: None)
    assert not vrpmodel.solve(EXAMPLE, formulation="three-index").warm_start.accepted


def test_vehicles_and_directions_are_arranged_to_suit_the_model():
    model = vrpmodel.build(EXAMPLE, "three-index")
    model.mine = pyo.Constraint(expr=model.x[4, 6, 3] + model.x[8, 11, 0] == 2)
    routes = vrpmodel.warm_start(model, [[7, 2, 6, 4], [1, 5, 10], [9, 12, 3], [11, 8]])
    assert [4, 6, 2, 7] in routes
    assert model.x[4, 6, 3].value == model.x[8, 11, 0].value == 1


def test_the_constraint_that_no_arrangement_meets_is_named(line):
    model = vrpmodel.build(line, "three-index")
    model.harmless = pyo.Constraint(expr=model.x[4, 3, 0] == 1)
    model.culprit = pyo.Constraint(expr=model.route_count <= 2)
    model.innocent = pyo.Constraint(expr=model.used[1] == 1)
    with pytest.raises(vrpmodel.WarmStartError, match="constraint culprit"):
        vrpmodel.warm_start(model, BEST)
    assert model.innocent.active
    assert model.x[0, 1, 0].value is None


def test_a_fixed_variable_is_named_and_not_overwritten(line):
    model = vrpmodel.build(line, "mtz")
    model.x[0, 1].fix(0)
    with pytest.raises(vrpmodel.WarmStartError, match=r"fixed value of x\[0,1\]"):
        vrpmodel.warm_start(model, BEST)
    assert model.x[0, 1].value == 0


def test_a_special_ordered_set_is_checked_too(line):
    model = vrpmodel.build(line, "mtz")
    model.one_of = pyo.SOSConstraint(var=model.x, index=[(0, 1), (0, 2)], sos=1)
    with pytest.raises(vrpmodel.WarmStartError, match="constraint one_of"):
        vrpmodel.warm_start(model, BEST)


def test_a_users_variables_are_left_for_the_solver(line):
    model = vrpmodel.build(line, "flow")
    model.spare = pyo.Var(bounds=(0, 5), initialize=4)
    model.count = pyo.Constraint(expr=model.route_count + model.spare == 4)
    vrpmodel.warm_start(model, BEST)
    assert model.spare.value is None
    assert vrpmodel.solve(model).warm_start.accepted
    assert model.spare.value == pytest.approx(1)
    model.spare.setlb(2)
    with pytest.raises(vrpmodel.WarmStartError, match="constraint count"):
        vrpmodel.warm_start(model, BEST)


@pytest.mark.parametrize(
    ("routes", "words"),
    [([[1, 2], [3, 4]], "overloaded"), ([[1], [2]], "missed"), ([], "missed"), ("swep", "unknown")],
)
def test_a_bad_start_is_refused_with_its_fault(line, routes, words):
    with pytest.raises(vrpmodel.InputError, match=words):
        vrpmodel.warm_start(vrpmodel.build(line, "mtz"), routes)
    with pytest.raises(vrpmodel.InputError, match=words):
        vrpmodel.solve(line, warm_start=routes)


def test_a_solution_file_is_a_start(line, tmp_path):
    path = tmp_path / "poor.sol"
    vrpmodel.write_solution([[1, 3], [2, 4]], path, line)
    result = vrpmodel.solve(line, warm_start=path)
    assert (result.warm_start.source, result.warm_start.cost, result.cost) == (str(path), 84, 64)


def test_a_start_over_the_fleet_is_repaired(line):
    start = vrpmodel.solve(line.replace(vehicles=2)).warm_start
    assert [(stage.name, stage.feasible) for stage in start.stages] == [
        ("sweep-tabu", False),
        ("repair", True),
    ]
    assert (start.cost, start.accepted) == (84, True)


@pytest.mark.slow
def test_auto_improves_the_papers_start_and_its_name_keeps_it_alone():
    instance = vrpmodel.generate(customers=20, seed=1).replace(capacity=400)
    paper = vrpmodel.check(instance, heuristics.sweep_tabu(instance)).cost
    alone = vrpmodel.solve(instance, formulation="two-index", warm_start="sweep-tabu").warm_start
    assert ([stage.name for stage in alone.stages], alone.cost) == (["sweep-tabu"], paper)
    staged = vrpmodel.solve(instance, formulation="two-index").warm_start
    assert [stage.name for stage in staged.stages] == ["sweep-tabu", "ruin-recreate"]
    assert staged.cost < paper


def test_a_heuristic_alone_claims_nothing(line):
    result = vrpmodel.solve(line, method="savings")
    assert (result.status, result.cost, result.gap) == ("feasible", 64, None)
    over = vrpmodel.solve(line.replace(vehicles=2), method="savings")
    assert (over.status, over.gap) == ("unknown", None)
    assert "too many routes" in over.problems[0]
