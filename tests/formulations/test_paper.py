"""The published model gives the published wrong answers, and is never called optimal for them."""

import pytest

import vrpmodel


def solve_paper(instance, faults, **options):
    return vrpmodel.solve(vrpmodel.build(instance, "paper", faults=faults), **options)


def test_as_printed_every_vehicle_shuttles_to_the_nearest_customer():
    result = vrpmodel.solve(vrpmodel.example(), formulation="paper")
    assert (result.status, result.routes) == ("unknown", [])
    assert result.objective == pytest.approx(104)
    assert "customer 4 is repeated: visited 4 times" in result.problems


def test_with_visits_required_the_tour_check_names_the_subtours():
    result = solve_paper(vrpmodel.example(), ["subtours", "idle"])
    assert result.status == "unknown"
    assert result.objective == pytest.approx(348.0522, abs=5e-5)
    cycles = ["1-5", "2-7", "3-11", "9-10"]
    assert result.problems == [f"subtour {cycle} never meets the depot" for cycle in cycles]


def test_with_every_fault_mended_it_proves_the_optimum():
    result = solve_paper(vrpmodel.example().replace(vehicles=4), [])
    assert (result.status, round(result.cost, 4)) == ("optimal", 460.7422)


def test_forcing_every_vehicle_to_drive_proves_nothing(line):
    """Its best routes pass the check, at 84, but the optimum is 64."""
    result = solve_paper(line.replace(vehicles=4), ["idle"])
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 84, None)


def test_a_start_is_kept_when_the_model_answers_wrongly(line):
    result = solve_paper(line.replace(vehicles=3), ["visits"], warm_start=[[1], [2], [3, 4]])
    assert (result.status, result.cost) == ("feasible", 64)
    assert result.problems
