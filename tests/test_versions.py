"""A use of each dependency, which .ci/other-versions repeats on the newest and lowest versions."""

import json

import pytest

import vrpmodel
from vrpmodel.cli import main
from vrpmodel.prover import proof

pytestmark = pytest.mark.slow


def command(capfd, *arguments):
    with pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    assert not exit_.value.code
    return capfd.readouterr().out


def test_a_compiled_proof_agrees_with_a_pyomo_model():
    instance = vrpmodel.generate(22, route_size=7, seed=2)
    proven = vrpmodel.solve(instance, time_limit=None)
    modelled = vrpmodel.solve(instance, formulation="two-index", time_limit=None)
    assert proof.is_compiled() and proven.status == modelled.status == "optimal"
    assert proven.cost == modelled.cost


def test_the_commands_answer_in_json_and_write_their_files(line, tmp_path, capfd):
    path, plot = tmp_path / "line.vrp", tmp_path / "line.png"
    vrpmodel.write(line, path)
    assert "--formulation" in command(capfd, "solve", "--help")
    answer = command(capfd, "solve", path, "--formulation", "mtz", "--plot", plot, "--json")
    assert json.loads(answer)["cost"] == 64 and plot.read_bytes().startswith(b"\x89PNG")
    answer = command(capfd, "study", path, "--heuristic", "savings", "--output", tmp_path, "--json")
    assert [row["cost"] for row in json.loads(answer)["rows"]] == [64]
