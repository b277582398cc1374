"""An exported model and start work in highspy alone."""

from xml.etree import ElementTree

import highspy
import pyomo.environ as pyo
import pytest

import vrpmodel
from tests.solving.variants import each_whole_variant

POOR = [[1, 3], [2, 4]]


def highs_objective(written, time_limit):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", time_limit)
    assert highs.readModel(str(written.model)) != highspy.HighsStatus.kError
    assert highs.readSolution(str(written.start), 0) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getInfo().objective_function_value


@each_whole_variant
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_highs_takes_the_start_and_finds_the_same_optimum(line, tmp_path, name, options, suffix):
    path = tmp_path / f"line{suffix}"
    written = vrpmodel.export(line, path, formulation=name, warm_start=POOR, **options)
    assert written.start == tmp_path / "line.start"
    assert "x(0_1" in path.read_text()
    assert highs_objective(written, 0.0) == pytest.approx(84)
    assert highs_objective(written, 60.0) == pytest.approx(64)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_users_edits_are_exported(line, tmp_path, suffix):
    model = vrpmodel.build(line, "flow")
    model.x[1, 3].fix(1)
    model.extra = pyo.Var(bounds=(0, None))
    model.covers = pyo.Constraint(expr=model.extra >= model.route_count)
    model.total_distance.expr += model.extra + 100
    written = vrpmodel.export(model, tmp_path / f"mine{suffix}", warm_start=POOR)
    assert highs_objective(written, 0.0) == pytest.approx(186)
    assert highs_objective(written, 60.0) == pytest.approx(vrpmodel.solve(model).objective)


def test_a_start_holds_large_variables_in_the_users_own_numbers(line, tmp_path):
    model = vrpmodel.build(line, "flow")
    model.done = pyo.Var(bounds=(1.7e9, 1.7e9 + 1000))
    model.late = pyo.Constraint(expr=model.done == 1.7e9 + 60 * model.route_count)
    written = vrpmodel.export(model, tmp_path / "clock.lp", warm_start=POOR)
    assert "done 1700000120\n" in written.start.read_text()
    assert highs_objective(written, 0.0) == pytest.approx(84)


def test_gurobi_and_cplex_starts_name_the_same_values(line, tmp_path):
    path = tmp_path / "line.lp"
    rows = vrpmodel.export(line, path, warm_start=POOR, start_format="gurobi").start.read_text()
    gurobi = dict(row.split() for row in rows.splitlines() if not row.startswith("#"))
    tree = ElementTree.parse(
        vrpmodel.export(line, path, warm_start=POOR, start_format="cplex").start
    )
    assert {node.get("name"): node.get("value") for node in tree.iter("variable")} == gurobi
    assert (gurobi["x(1_3)"], gurobi["x(3_1)"], gurobi["cargo(0_1)"]) == ("1", "0", "10")


@pytest.mark.parametrize(
    "options", [{"formulation": "two-index"}, {"formulation": "three-index", "subtours": "cuts"}]
)
def test_a_model_that_needs_its_cuts_is_not_exported(line, tmp_path, options):
    with pytest.raises(vrpmodel.UnsupportedError, match="incomplete"):
        vrpmodel.export(line, tmp_path / "line.lp", **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_accented_names_are_written_in_ascii_so_the_locale_does_not_matter(tmp_path, suffix):
    model = vrpmodel.build(vrpmodel.example(), "flow")
    model.name = "Łódź"
    model.visits = pyo.Var(["Łódź", "é", "è"], bounds=(0, 1))
    model.règle = pyo.Constraint(expr=sum(model.visits.values()) <= 1)
    written = vrpmodel.export(model, tmp_path / f"a.{suffix}", warm_start="savings")
    for path in (written.model, written.start):
        words = path.read_text(encoding="ascii").split()
        assert {"visits(u0141_du017a)", "visits(_)", "visits(_)_2"} <= set(words)
    assert model.name == "Łódź"
