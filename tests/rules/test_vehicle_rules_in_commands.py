"""Who may serve whom, ranges and hours, in every command and view."""

import json
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import vrpmodel
from tests.all_rules import optimum
from tests.rules.test_vehicle_rules import RECTANGLE, with_fleet
from vrpmodel import VehicleType
from vrpmodel.cli import main
from vrpmodel.views.summaries.instances import fleet_table
from vrpmodel.views.summaries.routes import timetable_blocks

ORDERS = "name,x,y,demand,skills\nDepot,0,0,0,\na,30,0,4,cold\nb,30,40,4,\nc,0,40,4,lift\n"
VANS = "name,capacity,skills,range,hours\nVan,12,cold,70,8:00-9:10\nTruck,12,lift,,12:00-14:00\n"
MIXED = with_fleet(
    VehicleType(12, 1, may_serve=[1], max_range=70, hours=(480, 550)),
    VehicleType(12, 1, hours=(720, 840)),
    clock="00:00",
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.csv").write_text(ORDERS)
    (tmp_path / "v.csv").write_text(VANS)
    (tmp_path / "plan.sol").write_text("Route #1: 1\nRoute #2: 2 3\n")
    vrpmodel.write(RECTANGLE, "plain.vrp")

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.replace("TABLES", "c.csv --fleet v.csv --speed 60").split(), *more])
        printed = capsys.readouterr()
        assert stop.value.code == 0, printed
        return json.loads(printed.out) if "--json" in line else printed.out

    return run


def test_the_commands_keep_the_rules_of_tables(run, tmp_path):
    """Only the van has the skill for a, and its range leaves b and c to the truck: 60 + 120."""
    checked = run("check TABLES plan.sol --json")
    assert (checked["cost"], checked["timetable"][1][0]["departure"]) == (180, 720)
    verified = run("verify TABLES --heuristic savings --json")
    assert verified["optimum"]["cost"] == 180
    assert verified["columns"] == checked["columns"]
    assert {"skills", "range", "hours"} < {column["meaning"] for column in checked["columns"]}
    assert "08:00 to 09:10" in run("solve TABLES")
    assert "180" in run("bounds TABLES")
    run("export TABLES --output model.lp")
    assert "not_allowed" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("flag", ["--max-range 139", "--hours 0-139", "--hours 08:00-10:19"])
def test_a_flag_holds_for_all_vehicles(run, flag):
    assert run(f"solve plain.vrp {flag} --json")["cost"] == 180  # the one tour is 140 long


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--max-range 139", "--hours 0-139"])
def test_a_study_of_files_and_batches_takes_the_flags(run, tmp_path, flag):
    np.savez("set.npz", locs=[RECTANGLE.coordinates], demand=[[4, 4, 4]], capacity=12)
    study = run(f"study plain.vrp set.npz {flag} --heuristic savings --json")
    assert json.dumps(study).count('"cost": 180') >= 2


@pytest.mark.slow
def test_a_command_gets_the_rules_in_its_file(run, tmp_path):
    (tmp_path / "own.py").write_text(
        "import sys\ntext = open(sys.argv[1]).read()\n"
        "assert all(f'VEHICLES_{k}_SECTION' in text for k in ('HOURS', 'ALLOWED_CLIENTS'))\n"
        "print('Route #1: 1\\nRoute #2: 2 3')"
    )
    report = run("verify TABLES --json --heuristic", f"{sys.executable} own.py")
    assert [(each["feasible"], each["cost"]) for each in report["candidates"]] == [(True, 180)]


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["allowed-customers", "vehicle-range", "working-hours"])
def test_audits_and_counterexamples_draw_each_rule(rule):
    def forgetful(instance):
        kinds = [VehicleType(kind.capacity, kind.count) for kind in instance.fleet]
        return vrpmodel.build(instance.replace(fleet=kinds))

    assert vrpmodel.audit(vrpmodel.build, rules=[rule], customers=4, iterations=8).fault is None
    assert vrpmodel.audit(forgetful, rules=[rule], customers=4, iterations=60).fault == "admits"
    found = vrpmodel.counterexample("savings", rules=[rule], customers=4, iterations=20)
    assert found.optimum.cost == pytest.approx(optimum(found.instance))


def test_views_show_each_vehicles_own_terms():
    assert [list(row[-3:]) for row in fleet_table(MIXED).rows] == [
        ["a", "70", "08:00 to 09:10"],
        ["all", "any", "12:00 to 14:00"],
    ]
    assert "08:00 to 09:10" in MIXED._repr_html_()
    checked = vrpmodel.check(MIXED, [[1], [2, 3]])
    [timetable] = timetable_blocks(checked, MIXED)
    assert [row[2] for row in timetable.rows if row[0]] == ["08:00 to 09:10", "12:00 to 14:00"]
    late = vrpmodel.check(MIXED, [[1, 2, 3]], vehicle_types=[1])
    for each in (checked, late):
        legend = vrpmodel.plot_timetable(each, ax=Figure().subplots()).get_legend()
        assert ("late" in [text.get_text() for text in legend.texts]) == (each is late)


@pytest.mark.parametrize("name", ["two-index", "three-index", "mtz", "flow"])
def test_the_rules_have_symbols_of_their_own(name):
    shown = vrpmodel.equations(vrpmodel.build(MIXED, name))
    letters = [row.text[0] for row in shown.symbols]
    assert len(set(letters)) == len(letters)
    assert set("γΔυιεΞ") < set(letters)


def test_vehicle_types_are_a_list():
    with pytest.raises(vrpmodel.InputError, match="for each of the 1 routes"):
        vrpmodel.check(RECTANGLE, [[1, 2, 3]], vehicle_types=0)
