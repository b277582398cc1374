"""Other solvers, the sessions, and what happens when a solver is wrong."""

import math
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest

import vrpmodel
from tests.brute_force import optimum, random_instance
from tests.solving.variants import assert_matches, each_variant, needs
from vrpmodel.backends import solver_table
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.other_solvers import PyomoSession
from vrpmodel.backends.scaling import ObjectiveScale, column_units
from vrpmodel.backends.solver_answer import Outcome, Request, Solver
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard

POOR = [[1, 3], [2, 4]]


def highs_outcome(matrix, **request):
    return HighsSession(matrix, Solver()).solve(Request(**request))


@each_variant
@pytest.mark.parametrize(
    "solver", [pytest.param("cbc", marks=needs("cbc")), pytest.param("glpk", marks=needs("glpsol"))]
)
def test_other_solvers_equal_brute_force(name, options, solver):
    for seed in range(3):
        instance = random_instance(seed, 4, 3)
        result = vrpmodel.solve(instance, formulation=name, solver=solver, cuts=False, **options)
        assert_matches(result, optimum(instance))


@needs("cbc")
def test_cbc_says_that_it_took_the_start(line):
    model = vrpmodel.build(line, "three-index")
    result = vrpmodel.solve(model, solver="cbc", warm_start=POOR, cuts=False)
    assert (result.cost, result.warm_start.cost, result.warm_start.accepted) == (64, 84, True)
    assert [goal.name for goal in model.component_objects(pyo.Objective, active=True)] == [
        "total_distance"
    ]


@needs("glpsol")
def test_a_solver_without_starts_is_not_said_to_take_one(line):
    assert not vrpmodel.solve(line, solver="glpk").warm_start.accepted


@needs("cbc")
def test_a_solver_whose_gap_is_unknown_proves_nothing(line, monkeypatch):
    monkeypatch.delitem(solver_table._DIALECTS, "cbc")
    result = vrpmodel.solve(line, formulation="mtz", solver="cbc", cuts=False, warm_start=None)
    assert (result.status, result.cost) == ("feasible", 64)


def test_a_missing_solver_says_how_to_install_it(line, monkeypatch, capsys):
    monkeypatch.setattr(type(pyo.SolverFactory("glpk")), "available", lambda *_, **__: False)
    with pytest.raises(vrpmodel.MissingDependencyError, match="apt install glpk-utils"):
        vrpmodel.solve(line, solver="glpk")
    with pytest.raises(vrpmodel.InputError, match="no solver 'hihgs'"):
        vrpmodel.solve(line, solver="hihgs")
    assert capsys.readouterr().out == ""


def test_a_claim_that_the_start_contradicts_is_not_believed(line, monkeypatch):
    monkeypatch.setattr(HighsSession, "solve", lambda *_: Outcome("infeasible", bound=math.inf))
    result = vrpmodel.solve(line, formulation="mtz", warm_start=POOR, cuts=False)
    assert (result.status, result.cost) == ("feasible", 84)
    assert result.lower_bound <= 64


@pytest.mark.parametrize("factor", [1, 1 / 7])
def test_a_cutoff_gives_a_bound_above_it_and_never_above_the_optimum(line, factor):
    model = vrpmodel.build(line.replace(distances=line.distances * factor), "mtz")
    best = 64 * factor
    matrix = Matrix(model)
    for cutoff in (50 * factor, best - 1 if factor == 1 else best * (1 - 1e-9)):
        assert cutoff < highs_outcome(matrix, cutoff=cutoff).bound <= best
    outcome = highs_outcome(matrix, cutoff=best)
    matrix.assign(matrix.rounded(outcome.values))
    assert outcome.bound == pytest.approx(best) == pyo.value(model.total_distance)


def test_solves_run_in_many_threads_with_different_thread_counts(line):
    def cost(threads):
        return vrpmodel.solve(line, formulation="mtz", cuts=False, threads=threads).cost

    assert [cost(threads) for threads in (1, 2, None, 3)] == [64] * 4
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(cost, (2, 1, 3))) == [64] * 3


def test_a_bound_that_later_routes_contradict_is_withdrawn(line):
    board = Scoreboard(line, Budget())
    board.raise_bound(90)
    board.offer(POOR)
    assert (board.status, board.lower_bound) == ("feasible", None)
    assert all(step.lower_bound is None for step in board.history)


def test_a_whole_objective_that_rounding_lowered_needs_its_whole_bound(line):
    board = Scoreboard(line, Budget())
    board.offer(POOR, math.nextafter(84, 0))
    board.raise_bound(83)
    assert board.status == "feasible"


def test_a_bound_a_hair_too_high_is_not_rounded_up_to_the_next_unit(line):
    matrix = Matrix(vrpmodel.build(line.replace(distances=line.distances * 1e6), "mtz"))
    scale = ObjectiveScale(matrix, column_units(matrix))
    assert math.ceil(scale.bound((64e6 + 0.01) * scale.factor)) == 64e6


@needs("cbc")
def test_infeasible_from_a_solver_that_was_stopped_is_no_proof(line, monkeypatch):
    answers = []

    def verdict(*_):
        answers.append(Outcome("infeasible", bound=math.inf))
        return answers[-1]

    monkeypatch.setattr(PyomoSession, "_outcome", verdict)
    session = PyomoSession(Matrix(vrpmodel.build(line, "mtz")), Solver("cbc"))
    outcome = session.solve(Request(stop=lambda: bool(answers)))
    assert (outcome.termination, outcome.bound) == ("stopped", -math.inf)


@needs("glpsol")
def test_glpk_proves_that_an_lp_is_infeasible(line):
    model = vrpmodel.build(line, "flow")
    model.one = pyo.Constraint(expr=model.route_count <= 1)
    assert vrpmodel.solve(model, solver="glpk", cuts=False).status == "infeasible"


@needs("cbc")
def test_highs_overrules_a_wrong_infeasible_from_cbc(line, monkeypatch):
    monkeypatch.setattr(PyomoSession, "_run", lambda *_: Outcome("infeasible", bound=math.inf))
    result = vrpmodel.solve(line, formulation="mtz", solver="cbc", warm_start=None, cuts=False)
    assert_matches(result, 64)
    assert "the bound is from HiGHS" in result.notes[-1]


@needs("cbc")
@pytest.mark.parametrize(("dearest", "confirmed"), [(50, False), (1e9, True)])
def test_highs_confirms_cbc_only_where_numbers_span_widely(line, dearest, confirmed):
    distances = line.distances.copy()
    distances[1, 2] = dearest
    instance = line.replace(distances=distances)
    result = vrpmodel.solve(instance, formulation="mtz", solver="cbc", cuts=False)
    assert_matches(result, 64)
    assert any("from HiGHS" in note for note in result.notes) == confirmed


def test_a_huge_whole_objective_is_not_proven_to_the_last_unit_by_the_solver_alone(line):
    model = vrpmodel.build(line.replace(distances=line.distances * 1e9), "mtz")
    assert 64e9 - 100 < highs_outcome(Matrix(model)).bound < 64e9 - 1
    assert vrpmodel.solve(model).lower_bound == 64e9
