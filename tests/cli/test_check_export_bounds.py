"""The three commands that prove nothing."""

from pathlib import Path

import pytest

import vrpmodel


def test_check_passes_feasible_routes(run):
    ran = run("check", "line.vrp", "best.sol", "--json")
    assert ran.status == 0
    assert {"feasible": True, "cost": 64, "problems": []}.items() <= ran.json.items()


@pytest.mark.parametrize(
    ("routes", "problems"),
    [
        ("1 2 2", ["customer 2 is repeated", "customer 3 is missed", "route 1 is overloaded"]),
        ("1 9", ["9 is not a customer"]),
    ],
)
def test_check_names_every_problem_and_still_draws(run, routes, problems):
    Path("bad.sol").write_text(f"Route #1: {routes}\n")
    ran = run("check", "line.vrp", "bad.sol", "--plot", "bad.svg")
    assert ran.status == 1 and all(problem in ran.out for problem in problems)
    assert "not visited" in Path("bad.svg").read_text()


def test_check_says_which_rounding_gives_the_stated_cost(run):
    diagonal = vrpmodel.Instance(coordinates=[(0, 0), (1, 1)], demands=[0, 1], capacity=1)
    vrpmodel.write(diagonal, "d.vrp")
    Path("d.sol").write_text("Route #1: 1\nCost 2\n")
    assert "matches with --rounding nearest" in run("check", "d.vrp", "d.sol").out


def test_highs_alone_solves_an_exported_model(run):
    import highspy

    ran = run("export", "line.vrp", "--vehicles", 2, "--output", "model.mps")
    assert ran.status == 0
    (start,) = Path().glob("model*.start")
    assert f"{start}: cost 84" in ran.out
    highs = highspy.Highs()
    highs.readModel("model.mps")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(84)


def test_bounds_has_a_row_for_each_formulation_below_the_optimum(run):
    from vrpmodel.formulations import NAMES

    ran = run("bounds", "line.vrp")
    rows = {words[0]: words for words in map(str.split, ran.out.splitlines()) if words}
    assert ran.status == 0 and "the proven optimum, 64" in ran.out
    for name in NAMES:
        bound, gap = float(rows[name][3]), float(rows[name][4].rstrip("%"))
        assert 0 < bound <= 64 and gap == pytest.approx(100 * (1 - bound / 64), abs=0.01)
