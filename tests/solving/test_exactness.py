"""Every formulation equals brute force, also where numbers strain a solver."""

import numpy as np
import pyomo.environ as pyo
import pytest

import vrpmodel
from tests.brute_force import all_solutions, optimum, random_instance, route_cost
from tests.solving.variants import FAR_CLUSTER, arc, assert_matches, each_variant, in_other_units
from vrpmodel import Instance
from vrpmodel.formulations.core.demands import vehicles_needed
from vrpmodel.formulations.machinery.tours import arcs_of
from vrpmodel.solving import simple_bounds
from vrpmodel.solving.infeasibility import simple_reasons
from vrpmodel.solving.lp_bounds import trace_cuts


@each_variant
def test_the_worked_example_is_proven(name, options):
    result = vrpmodel.solve(vrpmodel.example(), formulation=name, **options)
    assert (result.status, round(result.cost, 4), result.formulation) == ("optimal", 460.7422, name)
    assert (result.warm_start.source, result.warm_start.accepted) == ("sweep-tabu", True)


@each_variant
@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 35), marks=pytest.mark.slow)])
def test_random_instances_equal_brute_force(name, options, seeds):
    for seed in seeds:
        instance = random_instance(seed)
        start = "auto" if seed % 2 else None
        result = vrpmodel.solve(instance, formulation=name, warm_start=start, **options)
        assert_matches(result, optimum(instance))


@each_variant
def test_random_forbidden_arcs_equal_brute_force(name, options):
    for seed in range(100, 106):
        instance = random_instance(seed, 5, 3)
        banned = np.random.default_rng(seed).random(instance.distances.shape) < 0.25
        forbidden = {(i, j) for i, j in np.argwhere(banned).tolist() if i != j}
        model = vrpmodel.build(instance, name, **options)
        model.banned = pyo.Constraint(sorted(forbidden), rule=lambda m, i, j: arc(m, i, j) == 0)
        assert_matches(vrpmodel.solve(model), optimum(instance, forbidden))


def solve_plainly(instance, name, options):
    return vrpmodel.solve(instance, formulation=name, warm_start=None, cuts=False, **options)


@each_variant
def test_customers_without_demand_form_no_cycle(name, options):
    assert_matches(solve_plainly(FAR_CLUSTER, name, options), 104)


@each_variant
def test_a_breach_within_the_solvers_tolerance_is_cut_off(name, options):
    pair = Instance(coordinates=[(0, 0), (10, 0), (10, 1)], demands=[0, 0.5, 0.5], capacity=1)
    together, alone = route_cost(pair, [1, 2]), route_cost(pair, [1]) + route_cost(pair, [2])
    assert_matches(solve_plainly(pair, name, options), together)
    for change in ({"capacity": 1 - 1e-10}, {"max_distance": together * (1 - 1e-10)}):
        assert_matches(solve_plainly(pair.replace(**change), name, options), alone)


@each_variant
@pytest.mark.parametrize(("metres", "kilos"), [(1e-9, 1e9), (1e8, 1e-9)])
def test_units_do_not_matter(line, name, options, metres, kilos):
    scaled = in_other_units(line, metres, kilos)
    assert_matches(solve_plainly(scaled, name, options), 84 * metres)


@each_variant
def test_prohibitive_distances_and_a_boundless_capacity(line, name, options):
    distances = line.distances / 7
    distances[1, 2] = distances[2, 1] = 1e11
    instance = Instance(distances=distances, demands=line.demands, capacity=1e300, vehicles=2)
    assert_matches(solve_plainly(instance, name, options), optimum(instance))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"capacity": 5}, "customer 1 has demand 6, over the capacity 5"),
        ({"vehicles": 1}, "the total demand 20 exceeds what the fleet carries: 1 x 10"),
        ({"min_vehicles": 5}, "only 4 customers"),
        ({"max_distance": 21}, "customer 2 is out of reach"),
        ({"demands": [0, 6, 6, 6, 0], "vehicles": 2}, "3 customers each fill more than half"),
        ({"max_distance": 30, "vehicles": 2}, "no routes satisfy all the rules"),
    ],
)
def test_infeasibility_comes_with_its_reason(line, change, reason):
    result = vrpmodel.solve(line.replace(**change))
    assert result.status == "infeasible"
    assert reason in result.problems[0]


def test_a_customer_out_of_direct_reach_may_be_reached_by_a_detour():
    ring = [[0, 1, 20, 1], [1, 0, 1, 20], [20, 1, 0, 1], [1, 20, 1, 0]]
    instance = Instance(distances=ring, demands=[0, 1, 1, 1], capacity=3, max_distance=10)
    assert_matches(vrpmodel.solve(instance), 4)


def test_plain_facts_never_contradict_brute_force():
    for seed in range(150):
        instance = random_instance(seed, 5)
        if (best := optimum(instance)) is None:
            continue
        assert simple_reasons(instance, bool) == []
        assert simple_bounds.simple_bound(instance, bool) <= best
        if instance.vehicles is None and (fleet := simple_bounds.useful_fleet(instance)):
            assert optimum(instance.replace(vehicles=fleet)) == pytest.approx(best)


def test_every_cut_holds_for_every_feasible_solution():
    cuts = 0
    for seed in range(12):
        instance = random_instance(seed, 5, 5)
        solutions = all_solutions(instance)
        for group in {group for step in trace_cuts(instance) for group in step.violated}:
            cuts += 1
            for routes in solutions:
                exits = sum(i in group and j not in group for r in routes for i, j in arcs_of(r))
                assert exits >= vehicles_needed(instance, group)
    assert cuts > 10


def test_bounds_rank_the_formulations_below_the_optimum():
    table = vrpmodel.bounds(vrpmodel.example())
    rows = {row.formulation: row for row in table.rows}
    assert rows["mtz"].lp_bound < rows["flow"].lp_bound < rows["set-partitioning"].lp_bound
    assert (rows["set-partitioning"].variables, rows["set-partitioning"].constraints) == (240, 12)
    for row in table.rows:
        assert row.lp_bound <= row.cut_bound <= table.best.cost + 1e-6
        assert row.gap == pytest.approx(1 - row.lp_bound / 460.7422, abs=1e-6)
    relaxed = vrpmodel.build(vrpmodel.example(), "flow")
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(relaxed)
    pyo.SolverFactory("appsi_highs").solve(relaxed)
    assert rows["flow"].lp_bound == pytest.approx(pyo.value(relaxed.total_distance))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "vehicles", "name", "published"),
    [
        ("E-n22-k4", 4, "three-index", 375),
        ("A-n32-k5", 5, "two-index", 784),
        ("P-n16-k8", 8, "flow", 450),
    ],
)
def test_published_optima_are_proven(public_instances, file, vehicles, name, published):
    instance = vrpmodel.read(public_instances / "classic" / f"{file}.vrp", vehicles=vehicles)
    result = vrpmodel.solve(instance, formulation=name, warm_start="sweep-tabu")
    assert_matches(result, published)
    assert all(step.lower_bound <= published for step in result.history if step.lower_bound)
