"""The mathematics is the code's own, whatever the model."""

import pyomo.environ as pyo
import pytest
from matplotlib.mathtext import MathTextParser

import vrpmodel
from tests.solving.variants import FAR_CLUSTER, VARIANTS

ALL_RULES = FAR_CLUSTER.replace(vehicles=3, min_vehicles=1, max_distance=200)


def by_name(model):
    return {row.name: row for row in vrpmodel.equations(model).equations}


@pytest.mark.parametrize(("name", "options"), [*VARIANTS.values(), ("paper", {})])
def test_every_constraint_prints_with_its_own_number_and_meaning(name, options):
    model = vrpmodel.build(ALL_RULES, name, **options)
    shown = vrpmodel.equations(model)
    stated = [*model.component_objects(pyo.Objective), *model.component_objects(pyo.Constraint)]
    assert [row.name for row in shown.equations] == [part.name for part in stated]
    assert len({row.number for row in shown.equations} - {""}) == len(stated)
    assert all(row.meaning and "texttt" not in row.latex for row in shown.equations + shown.symbols)
    assert len({row.text[0] for row in shown.symbols}) == len(shown.symbols)


def test_the_published_equations_read_as_published():
    rows = by_name("three-index")
    assert rows["capacity"].number == "2-1"
    assert rows["capacity"].text == "Σ(i ∈ N) D[i] y[i,k] ≤ C    for all k ∈ K"
    assert rows["capacity"].latex.startswith(r"\sum_{i \in N} D_{i}\, y_{i,k} \le C")
    assert rows["no_subtours"].text.startswith("p[j] ≥ p[i] + 1 - |N| (1 - a[i,j])")


def test_the_latex_is_well_formed():
    for row in vrpmodel.equations("two-index", directed=False).equations:
        latex = row.latex.replace(r"\le ", r"\leq ").replace(r"\ge ", r"\geq ")
        assert MathTextParser("path").parse(f"${latex}$").width > 0


def test_a_users_own_constraints_are_shown(line):
    model = vrpmodel.build(line, "three-index")
    most = 2

    @model.Constraint(model.VEHICLES, doc="At most 100% of two stops.")
    def stop_cap(m, k):
        return sum(m.serves[i, k] for i in m.CUSTOMERS) <= most

    model.banned = pyo.Constraint(expr=model.x[1, 2, 0] == 0)
    rows = by_name(model)
    assert rows["stop_cap"].text == "Σ(i ∈ N) y[i,k] ≤ 2    for all k ∈ K"
    assert rows["banned"].text == "x[1,2,0] == 0"
    assert r"100\% of" in vrpmodel.equations(model).latex()


def test_a_changed_model_is_not_shown_as_it_was_built(line):
    model = vrpmodel.build(line, "mtz")
    model.total_distance.expr += 7 * model.route_count
    model.load_grows.deactivate()
    rows = by_name(model)
    assert "7*" in rows["total_distance"].text
    assert "load_grows" not in rows


def test_a_notebook_gets_typeset_mathematics():
    assert r"$$\min \; \sum_" in vrpmodel.equations("flow")._repr_markdown_()
