"""A user's rule on times, lengths or loads must meet no limit that the instance lacks."""

import math
import pickle
from itertools import permutations, product

import numpy as np
import pyomo.environ as pyo
import pytest

import vrpmodel
from tests import all_rules

RECTANGLE = vrpmodel.Instance(
    coordinates=[(0, 0), (30, 0), (30, 40), (0, 40)], demands=[0, 4, 4, 4], capacity=12
)
UNIX = 1_700_000_000


def rectangle(day, name="flow"):
    windows = [(0, day), (0, 35), None, (0, 125)]
    return vrpmodel.build(RECTANGLE.replace(time_windows=windows), name)


def starts(result):
    return {visit.node: visit.start for route in result.timetable for visit in route if visit.node}


@pytest.mark.parametrize("name", ["three-index", "mtz", "flow", "two-index"])
@pytest.mark.parametrize("day", [1440, 86400, 10**9, None])
def test_a_rule_may_make_a_vehicle_wait(day, name):
    model = rectangle(day, name)
    model.afternoon = pyo.Constraint(expr=model.start[2] >= 780)
    result = vrpmodel.solve(model)
    assert (result.status, result.cost, result.routes) == ("optimal", 160, [[1, 3, 2]])
    assert starts(result) == {1: 30, 3: 80, 2: 780}
    assert model.start.extract_values() == starts(result)
    assert result.to_dict()["timetable"][0][3] == {
        "node": 2, "arrival": 110, "start": 780, "departure": 780, "wait": 670
    }  # fmt: skip
    assert starts(pickle.loads(pickle.dumps(result))) == starts(result)


def test_a_saved_plan_and_a_check_of_the_model_have_its_timetable(tmp_path):
    model = rectangle(1440)
    model.start[2].setlb(780)
    result = vrpmodel.solve(model)
    assert starts(vrpmodel.check(result.instance, model)) == {1: 30, 3: 80, 2: 780}
    vrpmodel.write_solution(result, tmp_path / "plan.csv")
    assert ",780," in (tmp_path / "plan.csv").read_text()


def test_whole_minutes_do_not_turn_a_fractional_horizon_into_a_users_bound():
    windows = [(0, None), (0, 35), None, (0, 125)]
    model = vrpmodel.build(RECTANGLE.replace(time_windows=windows, service_time=0.5), "flow")
    model.start[2].domain = pyo.NonNegativeIntegers
    latest = model.clone()
    model.afternoon = pyo.Constraint(expr=model.start[2] >= 780)
    result = vrpmodel.solve(model)
    assert (result.status, result.cost, starts(result)[2]) == ("optimal", 160, 780)

    latest.total_distance.deactivate()
    latest.endless = pyo.Objective(expr=latest.start[2], sense=pyo.maximize)
    assert vrpmodel.solve(latest).status == "feasible"


@pytest.mark.parametrize(("side", "value"), [("lb", 900), ("ub", 100)])
def test_a_parameter_stays_a_bound_when_the_horizon_moves(side, value):
    model = rectangle(None)
    model.limit = pyo.Param(mutable=True, initialize=getattr(model.start[2], side))
    setattr(model.start[2], side, model.limit)
    model.wait = pyo.Constraint(expr=model.start[2] >= model.start[3] + 50)
    assert vrpmodel.solve(model).status == "optimal"
    model.limit = value
    result = vrpmodel.solve(model)
    assert result.status == "optimal"
    assert starts(result)[2] == 900 if side == "lb" else starts(result)[2] <= 100
    assert getattr(model.start[2], side) == value


def test_a_domain_with_an_end_leaves_the_beginning_of_the_day_free_to_move():
    model = vrpmodel.build(RECTANGLE.replace(time_windows=[(0, 10**6)] * 4), "flow")
    model.start[2].domain = pyo.RangeSet(-(10**7), 10**7)
    model.early = pyo.Constraint(expr=model.clock_origin + model.start[2] <= 995_000)
    assert (vrpmodel.solve(model).status, model.total_distance()) == ("optimal", 140)


def test_another_solver_gets_the_whole_day():
    assert rectangle(86400).start[2].ub == 86400 - 50


def through_a_variable(model):
    model.ready = pyo.Var(bounds=(700, 900))
    model.mine = pyo.Constraint(expr=model.start[2] >= model.ready + 80)


WAYS_TO_WAIT = {
    "bound": lambda m: m.start[2].setlb(780),
    "fixed": lambda m: m.start[2].fix(780),
    "equality": lambda m: m.add_component("mine", pyo.Constraint(expr=m.start[2] == 780)),
    "lag": lambda m: m.add_component("mine", pyo.Constraint(expr=m.start[1] + 750 <= m.start[2])),
    "sum": lambda m: m.add_component("mine", pyo.Constraint(expr=sum(m.start.values()) >= 900)),
    "factor": lambda m: m.add_component("mine", pyo.Constraint(expr=m.start[2] >= 26 * m.start[1])),
    "variable": through_a_variable,
}


@pytest.mark.parametrize("edit", WAYS_TO_WAIT)
def test_a_day_without_an_end_has_room_for_every_way_to_ask(edit):
    model = rectangle(None)
    WAYS_TO_WAIT[edit](model)
    for each in (model.clone(), pickle.loads(pickle.dumps(model)), model, model):
        result = vrpmodel.solve(each)
        assert (result.status, result.cost) == ("optimal", 160)
        assert starts(result)[2] >= 740


def test_the_prover_a_start_and_an_export_get_the_wider_horizon_too(tmp_path):
    def edited():
        model = rectangle(None)
        model.afternoon = pyo.Constraint(expr=model.start[2] >= 780)
        return model

    proven = vrpmodel.solve(edited(), prover=True)
    assert (proven.status, proven.cost, starts(proven)[2]) == ("optimal", 160, 780)
    assert vrpmodel.warm_start(edited(), [[1, 3, 2]]) == [[1, 3, 2]]
    written = vrpmodel.export(edited(), tmp_path / "late.lp", warm_start=[[1, 3, 2]])
    assert written.start_cost == 160


def test_moving_the_horizon_keeps_the_users_other_changes():
    model = rectangle(None)
    model.start[2].setlb(780)
    model.start[3].setub(60)
    model.not_too_early[1].deactivate()
    rewritten = model.not_too_late[2]
    rewritten.set_value(model.start[2] <= 800)
    assert vrpmodel.solve(model).cost == 180
    assert (model.start[2].lb, model.start[3].ub, rewritten.ub) == (780, 60, 800)
    assert not model.not_too_early[1].active


def test_a_rule_may_ask_for_a_time_long_before_the_first_window():
    windows = [(0, None), (500_000, 500_100), None, None]
    model = vrpmodel.build(RECTANGLE.replace(time_windows=windows))
    model.early = pyo.Constraint(expr=model.clock_origin + model.start[2] <= 50)
    result = vrpmodel.solve(model)
    assert (result.status, result.cost, starts(result)[2]) == ("optimal", 160, 50)


def test_whole_minutes_have_room_to_be_rounded_up():
    instance = vrpmodel.Instance(
        distances=np.full((7, 7), 0.1), demands=[0] * 7, capacity=1, vehicles=1,
        time_windows=[(1, None)] * 7,
    )  # fmt: skip
    model = vrpmodel.build(instance)
    for start in model.start.values():
        start.domain = pyo.Integers
    assert sorted(starts(vrpmodel.solve(model)).values())[-1] >= 7


def test_an_objective_gets_the_stated_day():
    model = rectangle(10**6)
    model.total_distance.expr -= model.start[2]
    result = vrpmodel.solve(model)
    assert (result.status, result.objective) == ("optimal", 160 - (10**6 - 50))


@pytest.mark.parametrize("edit", ["unbounded", "out of reach"])
def test_nothing_is_claimed_where_no_horizon_will_do(edit):
    model, reports = rectangle(None), []
    if edit == "unbounded":
        model.total_distance.expr -= model.start[2]
    else:
        model.late = pyo.Constraint(expr=model.start[2] >= UNIX)
    result = vrpmodel.solve(model, progress=reports.append)
    assert result.status == ("feasible" if edit == "unbounded" else "unknown")
    assert {step.lower_bound for step in [result, *result.history, *reports]} == {None}
    assert (result.proved_by, result.problems) == (None, [])
    assert "Give each depot a window" in result.notes[-1]


def test_a_customer_that_is_left_out_needs_no_time_to_be_reached():
    instance = RECTANGLE.replace(
        time_windows=[(0, 300), None, None, None], prizes=[0, None, 70, None]
    )
    for relation in (lambda start: start <= 20, lambda start: start >= 280):
        model = vrpmodel.build(instance)
        model.mine = pyo.Constraint(expr=relation(model.start[2]))
        result = vrpmodel.solve(model)
        assert (result.status, result.cost, result.left_out) == ("optimal", 120 + 70, [2])


@pytest.mark.parametrize(
    ("limit", "status"), [(1440, "optimal"), (10**9, "unknown")], ids=["near", "far"]
)
@pytest.mark.parametrize("amount", ["elapsed", "undelivered", "picked_up", "ahead"])
def test_lengths_and_loads_may_use_the_whole_limit(amount, limit, status):
    instance = RECTANGLE.replace(
        capacity=limit, max_distance=limit, pickups=[0, 1, 1, 1],
        other_demands={"volume": [0, 5, 5, 5]}, other_capacities={"volume": limit},
    )  # fmt: skip
    model = vrpmodel.build(instance, "mtz")
    assert vrpmodel.solve(model).status == "optimal"
    model.reserve = pyo.Constraint(expr=sum(model.component(amount).values()) >= 1000)
    result = vrpmodel.solve(model)
    assert result.status == status
    assert result.cost == 140 if status == "optimal" else amount in result.notes[-1]


def test_a_lifted_bound_does_not_pass_for_a_soft_window():
    model = rectangle(1440)
    model.start[1].setub(None)
    model.late = pyo.Var(domain=pyo.NonNegativeReals)
    model.lateness = pyo.Constraint(expr=model.late >= model.start[1] - 35)
    model.total_distance.expr += 0.01 * model.late
    assert "start[1] was widened, but that softens no window" in str(vrpmodel.solve(model))


def test_a_deactivated_block_has_no_say(line):
    model = vrpmodel.build(line)
    model.spare = pyo.Block()
    model.spare.crossed = pyo.Var(bounds=(5, 1))
    model.spare.routes = pyo.Var(bounds=(3, 3))
    model.spare.deactivate()
    assert vrpmodel.solve(model).cost == 64
    model.mine = pyo.Constraint(expr=model.route_count == model.spare.routes)
    assert len(vrpmodel.solve(model).routes) == 3
    model.spare.activate()
    assert vrpmodel.solve(model).status == "infeasible"


def plans(customers):
    for order in permutations(customers):
        for cuts in product([False, True], repeat=len(order) - 1):
            routes = [[order[0]]]
            for stop, cut in zip(order[1:], cuts, strict=True):
                routes.append([stop]) if cut else routes[-1].append(stop)
            if routes == sorted(routes):
                yield routes


def has_timetable(instance, routes, floors, ceilings, lags):
    """Raise the times until every rule holds, as Bellman and Ford would."""
    opens, closes = instance.time_windows.T
    drive = instance.service_times[:, None] + instance.travel_times
    times = {i: max(opens[i], floors.get(i, 0)) for i in instance.customers} | {0: opens[0]}
    steps = [(i, j, drive[i, j]) for r in routes for i, j in zip([0, *r], r, strict=False)] + lags
    for _ in range(len(times) + 1):
        for i, j, lag in steps:
            times[j] = max(times[j], times[i] + lag)
    return (
        all(times[j] >= times[i] + lag for i, j, lag in steps)
        and all(times[i] <= min(closes[i], ceilings.get(i, math.inf)) for i in instance.customers)
        and all(times[route[-1]] + drive[route[-1], 0] <= closes[0] for route in routes)
    )


@pytest.mark.parametrize("seed", range(24))
def test_every_length_of_day_equals_brute_force(seed):
    """So a longer day never gives a worse optimum."""
    rng = np.random.default_rng(seed)
    zero = [0, 0, 300_000][seed % 3]
    windows = [(zero + t, zero + t + 60) if t < 60 else None for t in rng.integers(0, 140, 4)]
    base = vrpmodel.Instance(
        coordinates=rng.integers(0, 30, (5, 2)), demands=[0, 1, 1, 1, 1], capacity=3,
        rounding="nearest", service_time=2,
    )  # fmt: skip
    free = [i for i in base.customers if windows[i - 1] is None] or [1]
    a, b, c = map(int, (rng.choice(free), rng.choice(free), rng.integers(1, 5)))
    floors = {a: zero + int(rng.choice([40, 700, 5000]))}
    ceilings = {c: int(rng.choice([30, 900]))} if zero and c != a else {}
    lags = [(int(i), b, int(rng.choice([0, 400, 3000]))) for i in rng.integers(1, 5, 2) if i != b]
    costs = []
    for day in (1440, 86400, 10**9, math.inf):
        instance = base.replace(time_windows=[(0, zero + day), *windows[:3], (0, 10**12)])
        expected = min(
            (
                sum(all_rules.route_cost(instance, route, instance.fleet[0]) for route in routes)
                for routes in plans(instance.customers)
                if max(map(len, routes)) <= 3
                and has_timetable(instance, routes, floors, ceilings, lags)
            ),
            default=None,
        )
        model = vrpmodel.build(instance, ["flow", "mtz", "two-index", "three-index"][seed % 4])
        model.mine = pyo.ConstraintList()
        for i, time in floors.items():
            model.mine.add(model.clock_origin + model.start[i] >= time)
        for i, time in ceilings.items():
            model.mine.add(model.clock_origin + model.start[i] <= time)
        for i, j, lag in lags:
            model.mine.add(model.start[j] >= model.start[i] + lag)
        result = vrpmodel.solve(model, prover=seed % 5 == 0)
        assert (result.status, result.cost) == ("optimal" if expected else "infeasible", expected)
        if times := starts(result):
            assert all(times[i] >= time - 1e-6 for i, time in floors.items())
            assert all(times[i] <= time + 1e-6 for i, time in ceilings.items())
            assert all(times[j] >= times[i] + lag - 1e-6 for i, j, lag in lags)
        costs.append(result.cost or math.inf)
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("name", ["two-index", "flow"])
@pytest.mark.parametrize("stand_in", [1e9, 1e11])
def test_a_huge_horizon_hides_no_part_of_a_drive_from_a_rule(stand_in, name):
    roads = RECTANGLE.distances.copy()
    roads[1, 3] = roads[3, 1] = stand_in
    instance = RECTANGLE.replace(distances=roads, time_windows=[None, (0, 35), None, None])
    model = vrpmodel.build(instance, name)
    vrpmodel.warm_start(model, [[1, 2, 3]])
    model.start[3].value = 99.995  # those routes get there at 100
    model.early = pyo.Constraint(expr=model.start[3] <= 99.995)
    result = vrpmodel.solve(model)
    assert result.lower_bound <= 180
    if name == "flow" or result.status != "unknown":  # such a big-M may cost the solution
        assert result.cost == 180
        assert starts(result)[3] <= 99.995
