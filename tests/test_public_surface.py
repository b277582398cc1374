"""What has been released keeps working.

The tables are a record of the releases. Add to them, and never change or remove an entry. The
tests let the package offer more than the tables do, as long as no old call changes its meaning.
"""

import ast
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import typer

import heuristics
import vrpmodel
from vrpmodel.cli import main
from vrpmodel.cli.application import application

SIGNATURES = {
    "vrpmodel": """
        InputError(cause, file=None, row=None)
        Instance(*, demands, capacity, coordinates=None, distances=None, vehicles=None,
            min_vehicles=0, max_distance=None, service_time=0, rounding="none", metric=None,
            names=None, name="")
        adopt(model, instance, arcs=None, *, nodes=None, end_depot=None, indices=None)
        audit(make_model, *, rules=(), customers=5, iterations=100, time_limit=30, seed=0,
            progress=None)
        bounds(instance, *, time_limit=60, seed=0, progress=None)
        build(instance, formulation="auto", *, subtours="mtz", symmetry_breaking=False,
            directed=True, faults=None)
        check(instance, routes)
        check(instance, routes, *, numbering=None)
        counterexample(heuristic, customers=6, *, time_limit=60, heuristic_time_limit=None,
            iterations=None, seed=0, vehicles=None, max_distance=None, rounding="none",
            progress=None)
        counterexample(heuristic, *, rules=())
        equations(model="three-index", /, *, subtours="mtz", symmetry_breaking=False, directed=True,
            faults=None)
        example()
        export(problem, path, /, *, formulation="auto", warm_start="auto", start_format="highs",
            subtours="mtz", symmetry_breaking=False, seed=0, time_limit=60)
        from_graph(graph, *, depot, capacity, demands="demand", weight="weight", vehicles=None,
            min_vehicles=0, max_distance=None, service_time=0, rounding="none")
        generate(customers, *, seed=0, layout="uniform", depot="central", demands="1-100",
            route_size=6, clusters=None, rounding="nearest")
        generate(customers, *, windows=None)
        plot_comparison(instance, routes, best, *, labels=("heuristic", "best"), ax=None)
        plot_fractional(instance, flows, cut=None, *, ax=None)
        plot_progress(result, *, ax=None)
        plot_routes(instance, routes, *, ax=None)
        plot_timetable(instance, routes=None, *, ax=None)
        read(source, *, vehicles=None, min_vehicles=None, capacity=None, max_distance=None,
            service_time=None, rounding=None, distances=None, depot=None, encoding=None, sheet=None,
            decimal=None, name_column=None, x_column=None, y_column=None, latitude_column=None,
            longitude_column=None, demand_columns=None)
        read(source, *, open_routes=None, first=None, fleet=None, fleet_sheet=None, speed=None,
            other_capacities=None, durations=None, duration_unit=None, ignore_columns=None)
        read_solution(path)
        read_solution(path, instance=None, *, numbering=None)
        read(source, *, columns=None, distance_unit=None)
        reading_columns(instance)
        reading_notes(instance)
        recheck(instance, certificate)
        solve(problem, /, *, certificate=None)
        to_arcs(routes, instance=None, *, by_vehicle=False)
        solve(problem, /, *, method="exact", formulation="auto", warm_start="auto", solver="highs",
            time_limit=60, iterations=None, seed=0, threads=None, cuts=True, subtours="mtz",
            symmetry_breaking=False, memory_limit=4, progress=None)
        steps(instance, method)
        study(instances, *, output, certificates=False)
        study(instances, heuristics=None, *, output, seeds=1, time_limit=60,
            heuristic_time_limit=None, memory_limit=4, workers=None, scheduler=None,
            retry_failed=False, progress=None, solutions=None)
        verify(instance, heuristics=None, *, time_limit=60, heuristic_time_limit=None, seed=0,
            formulation="auto", solver="highs", warm_start="auto", threads=None, memory_limit=4,
            progress=None)
        warm_start(model, routes, *, seed=0)
        write(instance, path)
        write_solution(routes, path, instance=None)
    """,
    "vrpmodel.testing": """
        assert_near_optimal(heuristic, instances, *, max_gap, time_limit=60, seed=0)
        assert_passes_audit(make_model, *, rules=(), customers=5, iterations=100, time_limit=30,
            seed=0)
    """,
    "heuristics": """
        genetic(problem, *, seed=0, iterations=None, time_limit=None, stop=None)
        granular_tabu(problem, *, start=None, seed=0, iterations=None, time_limit=None, stop=None)
        ruin_recreate(problem, *, start=None, seed=0, iterations=None, time_limit=None, stop=None)
        improve(problem, routes, *, time_limit=None, stop=None)
        route_first(problem, *, seed=0, time_limit=None, stop=None)
        fisher_jaikumar(problem, *, time_limit=None, stop=None)
        gillett_miller(problem, *, time_limit=None, stop=None)
        holmes_parker(problem, *, time_limit=None, stop=None)
        mole_jameson(problem, *, time_limit=None, stop=None)
        nearest_neighbour(problem, *, time_limit=None, stop=None)
        paessens(problem, *, time_limit=None, stop=None)
        petal(problem, *, time_limit=None, stop=None)
        solomon_insertion(problem, *, time_limit=None, stop=None)
        two_phase(problem, *, time_limit=None, stop=None)
        savings(problem, *, stop=None)
        trace_insertion(problem)
        trace_savings(problem)
        sweep(problem, *, stop=None)
        sweep_tabu(problem, *, iterations=10000, stop=None)
        trace_exchange(problem, routes)
        trace_sweep(problem)
    """,
}

BASES = {
    "VrpModelError": "Exception",
    "InputError": "VrpModelError ValueError",
    "LimitError": "InputError",
    "UnsupportedError": "InputError",
    "WarmStartError": "InputError",
    "MissingDependencyError": "VrpModelError",
    "SolverError": "VrpModelError",
    "ReadingWarning": "UserWarning",
}

CLASSES = {
    "vrpmodel": "Candidate Check Instance Progress Recheck Report Result Study",
    "heuristics": "ExchangeStep InsertionStep Problem SavingsStep SweepStep UnsupportedRuleError",
}

# Of what comes back from a function; see the fixture `returned`.
ATTRIBUTES = {
    "instance": """demands capacity coordinates distances vehicles min_vehicles max_distance
        service_time rounding metric names name customers symmetric integral fleet_rule label
        replace""",
    "check": "feasible cost problems routes loads distances to_dict",
    "result": """instance status routes cost objective lower_bound gap method formulation warm_start
        seconds problems notes interrupted history to_dict""",
    "warm start": "source cost accepted stages",
    "stage": "name cost feasible seconds",
    "progress": "seconds activity cost lower_bound",
    "report": "instance optimum candidates interrupted to_dict",
    "candidate": "name feasible cost gap gap_range routes problems notes seconds to_dict",
    "study": "folder heuristics seeds rows cases computed reused pending interrupted to_dict",
    "case": "name optimum runs",
    "solution": "routes cost __iter__",
    "bounds": "best rows interrupted to_dict",
    "bound": "formulation variables constraints lp_bound gap cut_bound cut_gap cuts seconds note",
    "export": "model start formulation variables constraints start_cost notes to_dict",
    "equations": "latex",
    "step": "caption facts plot",
    "error": "cause file row",
    "sweep step": "customer angle route load",
    "exchange step": "route pair change kept stops tabu",
}

EVERY_MODEL = "NODES CUSTOMERS ARCS distance total_distance route_count"
COMPONENTS = {
    "three-index": "x VEHICLES arc serves used position",
    "mtz": "x delivered",
    "flow": "x cargo",
    "two-index": "x",
    "set-partitioning": "x y ROUTES stops cost VISITING",
    "paper": "x",
}
HEURISTICS = """sweep sweep-tabu savings genetic granular-tabu ruin-recreate pyvrp ortools paessens
    holmes-parker mole-jameson two-phase route-first fisher-jaikumar gillett-miller petal
    nearest-neighbour solomon-insertion"""

# ! marks what is required, + what can be repeated, and = a default.
READING = """--vehicles --min-vehicles --capacity --max-distance --service-time --rounding
    --distances --depot --name-column --x-column --y-column --latitude-column --longitude-column
    --demand-column+ --sheet --encoding --decimal"""
EXACT = """--time-limit=60 --formulation=auto --warm-start=auto --solver=highs --seed=0 --threads
    --memory-limit=4"""
COMMANDS = {
    "demo": "--html --plot --json",
    "solve": f"""FILE! {READING} {EXACT} --method=exact --iterations --no-cuts --subtours=mtz
        --symmetry-breaking --output --plot --json --verbose --certificate""",
    "verify": f"""FILE! {READING} {EXACT} --heuristic+ --solution+ --max-gap --heuristic-time-limit
        --plot --json""",
    "check": f"FILE! SOLUTION! {READING} --plot --json --numbering",
    "recheck": f"FILE! CERTIFICATE! {READING} --json",
    "export": f"""FILE! {READING} --output! --start-format=highs --formulation=auto
        --warm-start=auto --subtours=mtz --symmetry-breaking --time-limit=60 --seed=0 --json""",
    "bounds": f"FILE! {READING} --time-limit=60 --seed=0 --json",
    "equations": f"""NAME|FILE=three-index {READING} --formulation=auto --subtours=mtz
        --symmetry-breaking --format=text --json""",
    "generate": """--customers+! --count=1 --seed=0 --layout=uniform --clusters --depot=central
        --demands=1-100 --route-size=6 --vehicles --max-distance --rounding=nearest --output
        --json --windows""",
    "study": f"""PATH...! {READING} --output! --heuristic+ --seeds=1 --seed=0 --time-limit=60
        --heuristic-time-limit --memory-limit=4 --workers --scheduler --retry-failed --json
        --solutions+ --certificates""",
    "counterexample": """--heuristic! --output! --customers=6 --time-limit=60 --heuristic-time-limit
        --iterations --seed=0 --vehicles --max-distance --rounding=none --plot --json --rule""",
    "audit": """file.py:function! --rule --customers=5 --iterations=100 --time-limit=30 --seed=0
        --output --plot --json""",
}


def within(key, keys):
    return " ".join(f"{key}.{inner}" for inner in keys.split())


FLEET = "fleet.min fleet.max"
RESULT = f"""format_version instance status cost objective lower_bound gap routes names method
    formulation {FLEET} rounding seconds interrupted problems notes
    {within("warm_start", "source cost accepted")}
    {within("warm_start.stages", ATTRIBUTES["stage"])}"""
REPORT = f"""{within("optimum", RESULT)}
    {within("candidates", "name feasible cost gap gap_range routes problems notes seconds")}"""
STUDY_COLUMNS = """instance customers heuristic seed feasible cost gap gap_low gap_high routes
    seconds optimum_status optimum best_known lower_bound optimum_seconds fleet rounding problems
    notes"""
JSON_KEYS = {
    "demo": RESULT,
    "solve line.vrp": RESULT,
    "verify line.vrp --heuristic sweep": REPORT,
    "check line.vrp best.sol": f"feasible cost problems stated_cost {FLEET} rounding notes",
    "export line.vrp --output line.lp": """model start formulation variables constraints start_cost
        notes""",
    "bounds line.vrp": f"""interrupted {within("best", RESULT)}
        {within("formulations", ATTRIBUTES["bound"])}""",
    "generate --customers 3 --output new.vrp": "files",
    "study line.vrp --heuristic sweep --workers 1 --output study": f"""output computed reused
        pending interrupted {within("rows", STUDY_COLUMNS)}""",
    "counterexample --heuristic sweep --iterations 20 --output worst.vrp": f"found output {REPORT}",
}

ROUTE_FILES = {
    "0.1.sol": "Route #1: 1\nRoute #2: 2\nRoute #3: 3 4\nCost 64\n",
    "0.1.json": """{"format_version": 1, "cost": 64.0, "routes": [[1], [2], [3, 4]], "instance": "",
        "names": null, "fleet": {"min": 0, "max": null}, "rounding": "none"}""",
    "0.1.csv": "route,stop,customer,name,demand,load,distance\n"
    "1,1,1,1,6,6,10\n2,1,2,2,6,6,11\n3,1,3,3,4,4,10\n3,2,4,4,4,8,11\n",
}
INSTANCE_FILE = r"""NAME : pair
TYPE : CVRP
DIMENSION : 2
CAPACITY : 2
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : LOWER_ROW
VRPMODEL_FORMAT : 1
MIN_VEHICLES : 1
METRIC : great-circle
ROUNDING : nearest
EDGE_WEIGHT_SECTION
111
NODE_COORD_SECTION
1 0 0
2 0 1
DEMAND_SECTION
1 0
2 1.5
NODE_NAME_SECTION
1 "Depot"
2 "Café"
DEPOT_SECTION
1
-1
EOF
"""


def signature_of(call):
    return inspect.signature(eval(f"lambda {call.partition('(')[2].removesuffix(')')}: None"))


def breaks(released, current):
    """The parameters through which a call that was valid would now fail or mean something else."""
    positions = list(current.parameters)
    for position, old in enumerate(released.parameters.values()):
        name = old.name
        if old.kind == old.POSITIONAL_ONLY and position < len(positions):
            name = positions[position]
        new = current.parameters.get(name)
        if (
            new is None
            or new.kind not in (old.kind, new.POSITIONAL_OR_KEYWORD)
            or (old.kind != old.KEYWORD_ONLY and positions.index(name) != position)
            or old.default not in (old.empty, new.default)
        ):
            yield old.name
    required = [p for p in released.parameters.values() if p.default is p.empty]
    try:
        current.bind(
            *(p for p in required if p.kind != p.KEYWORD_ONLY),
            **{p.name: p for p in required if p.kind == p.KEYWORD_ONLY},
        )
    except TypeError as error:
        yield str(error)


CALLS = [
    pytest.param(module, call, id=call.partition("(")[0])
    for module, text in SIGNATURES.items()
    for call in re.split(r"(?<=\)) (?=\w+\()", " ".join(text.split()))
]


@pytest.mark.parametrize(("module", "call"), CALLS)
def test_released_calls_keep_their_meaning(module, call):
    name, package = call.partition("(")[0], import_module(module)
    assert name in package.__all__
    assert list(breaks(signature_of(call), inspect.signature(getattr(package, name)))) == []


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        ("f(renamed, /, b=1, d=0, *, e=0, c=2)", True),
        ("f(a, b=1, c=2)", True),
        ("f(a, /, b=1)", False),
        ("f(a, /, b=1, *, c=3)", False),
        ("f(a, /, d=0, b=1, *, c=2)", False),
        ("f(a, /, *, b=1, c=2)", False),
        ("f(a, /, b=1, *, c=2, d)", False),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(later, compatible):
    found = list(breaks(signature_of("f(a, /, b=1, *, c=2)"), signature_of(later)))
    assert (not found) == compatible


def test_released_classes_stay_and_errors_are_caught_as_before():
    for module, names in CLASSES.items():
        assert set(names.split()) <= set(import_module(module).__all__)
    for name, bases in BASES.items():
        assert name in vrpmodel.__all__
        assert set(bases.split()) <= {base.__name__ for base in getattr(vrpmodel, name).__mro__}


def test_type_checkers_see_the_names_that_run_time_has():
    source = ast.parse(Path(vrpmodel.__file__).read_text(encoding="utf-8"))
    typed = next(node for node in source.body if isinstance(node, ast.If))
    homes = {alias.name: node.module for node in typed.body for alias in node.names}
    assert set(homes) == set(dir(vrpmodel)) == {*vrpmodel.__all__, "testing"}
    for name, module in homes.items():
        assert getattr(vrpmodel, name) is getattr(import_module(module), name)


def test_the_manual_has_every_public_name():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    names = [*vrpmodel.__all__, *vrpmodel.testing.__all__, *heuristics.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}[`(]", page)] == []


def test_checking_routes_loads_no_heavy_library():
    script = """
import sys, vrpmodel
vrpmodel.check(vrpmodel.example(), [[1]])
assert not {"pyomo", "numba", "scipy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.fixture
def folder(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    vrpmodel.write(line, "line.vrp")
    Path("best.sol").write_text(ROUTE_FILES["0.1.sol"])


@pytest.fixture
def returned(folder, line):
    report = vrpmodel.verify(line, "sweep")
    study = vrpmodel.study(line, "sweep", output="study", workers=1)
    result, bounds = report.optimum, vrpmodel.bounds(line)
    return {
        "instance": line,
        "check": vrpmodel.check(line, result.routes),
        "result": result,
        "warm start": result.warm_start,
        "stage": result.warm_start.stages[0],
        "progress": result.history[0],
        "report": report,
        "candidate": report.candidates[0],
        "study": study,
        "case": study.cases[0],
        "solution": vrpmodel.read_solution("best.sol"),
        "bounds": bounds,
        "bound": bounds.rows[0],
        "export": vrpmodel.export(line, "line.lp"),
        "equations": vrpmodel.equations("mtz"),
        "step": vrpmodel.steps(line, "sweep")[0],
        "error": vrpmodel.InputError("wrong"),
        "sweep step": heuristics.trace_sweep(line)[0],
        "exchange step": heuristics.trace_exchange(line, [[1, 3, 2, 4]])[0],
    }


def test_returned_objects_keep_their_attributes(returned):
    wanted = [(kind, name) for kind, names in ATTRIBUTES.items() for name in names.split()]
    assert [(kind, name) for kind, name in wanted if not hasattr(returned[kind], name)] == []


@pytest.mark.parametrize("formulation", COMPONENTS)
def test_models_keep_the_components_that_users_constrain(line, formulation):
    model = vrpmodel.build(line, formulation)
    names = f"{EVERY_MODEL} {COMPONENTS[formulation]}".split()
    assert [name for name in names if model.component(name) is None] == []


def test_heuristics_keep_their_names():
    assert set(HEURISTICS.split()) <= set(import_module("heuristics.registry").NAMES)


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_keep_their_arguments_flags_and_defaults(command):
    parameters = typer.main.get_command(application()).commands[command].params
    arguments = {p.metavar: p for p in parameters if p.param_type_name == "argument"}
    current = arguments | {flag: p for p in parameters for flag in p.opts if flag.startswith("-")}
    entries = [re.fullmatch(r"(.+?)(\+?)(!?)(?:=(.*))?", e) for e in COMMANDS[command].split()]
    for name, repeatable, _, default in (entry.groups() for entry in entries):
        assert name in current
        assert current[name].multiple or not repeatable, name
        assert default in (None, str(current[name].default)), name
    positional = [entry[1] for entry in entries if not entry[1].startswith("-")]
    assert list(arguments)[: len(positional)] == positional
    assert {p.name for p in parameters if p.required} <= {
        current[e[1]].name for e in entries if e[3]
    }


def key_paths(value):
    if isinstance(value, list):
        return key_paths(value[0]) if value else set()
    if not isinstance(value, dict):
        return set()
    return {*value, *(f"{key}.{path}" for key in value for path in key_paths(value[key]))}


@pytest.mark.parametrize("words", JSON_KEYS, ids=lambda words: words.split()[0])
def test_json_keeps_its_keys(folder, capfd, words):
    with pytest.raises(SystemExit) as exit_:
        main([*words.split(), "--json"])
    printed = json.loads(capfd.readouterr().out)
    assert (exit_.value.code, printed["format_version"]) == (0, 1)
    assert set(JSON_KEYS[words].split()) - key_paths(printed) == set()


@pytest.mark.parametrize("name", ROUTE_FILES)
def test_routes_saved_by_any_release_still_open(tmp_path, name):
    (tmp_path / name).write_text(ROUTE_FILES[name])
    assert vrpmodel.read_solution(tmp_path / name).routes == [[1], [2], [3, 4]]


def test_an_instance_saved_by_the_first_release_still_opens(tmp_path):
    (tmp_path / "pair.vrp").write_text(INSTANCE_FILE, encoding="utf-8")
    pair = vrpmodel.read(tmp_path / "pair.vrp")
    assert (pair.names, pair.min_vehicles, pair.metric) == (("Depot", "Café"), 1, "great-circle")
    assert pair.distances[0, 1] == 111
