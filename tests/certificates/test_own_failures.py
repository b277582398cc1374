"""A failure of the checker's own is no verdict on a proof, and no file exhausts the checker."""

import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import vrpmodel
from tests.certificates.helpers import with_a_gap
from vrpmodel.certificates.checker import json_pieces, routes, verdict
from vrpmodel.certificates.checker.network import network_of
from vrpmodel.cli import main

STORED = Path(__file__).parent / "version-1.json"
INSTANCE = with_a_gap(2, 9)


@pytest.fixture
def command(tmp_path):
    vrpmodel.write(INSTANCE, tmp_path / "instance.vrp")
    return ["recheck", str(tmp_path / "instance.vrp"), str(STORED)]


@pytest.mark.slow
def test_a_cache_that_is_cut_short_is_made_again(command, tmp_path):
    own_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DISABLE_JIT": "0"}

    def run():
        subprocess.run([sys.executable, "-m", "vrpmodel", *command], env=own_cache, check=True)

    run()
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(damaged := index.read_bytes()[:40])
    run()
    assert index.read_bytes() != damaged


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), EOFError()])
def test_a_cache_that_fails_is_done_without(fault, monkeypatch):
    def fail(*arguments):
        raise fault

    monkeypatch.setattr(routes, "_kernels", [routes._kernels[-1], fail])
    assert vrpmodel.recheck(INSTANCE, STORED).status == "optimal"


@pytest.mark.parametrize("fault", [OSError(5, "Input/output error"), ZeroDivisionError()])
def test_a_fault_in_the_checker_is_not_blamed_on_the_certificate(
    fault, command, monkeypatch, capsys
):
    def fail(*arguments):
        raise fault

    monkeypatch.setattr(verdict, "follow", fail)
    with pytest.raises(SystemExit) as end:
        main(command)
    assert end.value.code == 2 and "the checker failed" in capsys.readouterr().err


def test_a_long_step_returns_to_python_often_enough_to_hear_ctrl_c(monkeypatch):
    network, kernel, extended = (
        network_of(with_a_gap(2, 16), 0, whole=True),
        routes._kernels[-1],
        [],
    )

    def interrupted_in_its_third_turn(*arguments):
        if len(extended) == 2:
            raise KeyboardInterrupt
        size, done, work = kernel(*arguments)
        extended.append(done)
        return size, done, work

    monkeypatch.setattr(routes, "_kernels", [interrupted_in_its_third_turn])
    with pytest.raises(KeyboardInterrupt):
        routes.endings_of(network, network.cost - 99, np.ones_like(network.arcs))
    assert extended == [256, 512]


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(json_pieces, "_WINDOWS", (4, 16, 1500))


@pytest.mark.parametrize(("encoding", "indent"), [("utf-8-sig", None), ("utf-16", 0)])
def test_a_certificate_reads_the_same_in_pieces(encoding, indent, small_pieces, tmp_path):
    fields = json.loads(STORED.read_text()) | {"remark": ['"]}', 1.5e30], "cost": 2.84e2}
    text = json.dumps(fields, indent=indent, sort_keys=True).replace("284.0", "2.84e+2")
    assert isinstance(json_pieces.pieces_of(text, fields)["steps"], list)
    (tmp_path / "proof.json").write_text(text, encoding=encoding)
    assert vrpmodel.recheck(INSTANCE, tmp_path / "proof.json").lower_bound == 284


def test_pieces_are_refused_wherever_the_whole_is_not_json(small_pieces):
    text, rng = STORED.read_text().strip(), np.random.default_rng(0)
    for at in [len(text) - 1, *rng.integers(1, len(text), size=300)]:
        changed = text[:at] + rng.choice(["", *',:[]{}" ']) + text[at + rng.integers(2) :]
        try:
            whole = json.loads(changed)
        except ValueError:
            with pytest.raises(ValueError, match="not JSON"):
                json_pieces.pieces_of(changed, ())
        else:
            for key, piece in json_pieces.pieces_of(changed, whole).items():
                rejoined = piece if isinstance(piece, str) else f"[{','.join(piece)}]"
                assert json.loads(rejoined) == whole[key]


@pytest.mark.parametrize("filler", ["[]", "{}", "[0]", "0.5", '"ab"'])
@pytest.mark.parametrize("frame", ["[%s]", '{"steps":[%s]}', '{"steps":[{"duals":[%s]}]}'])
def test_a_large_file_is_refused_in_little_more_memory_than_its_text(
    filler, frame, small_pieces, monkeypatch, tmp_path
):
    monkeypatch.setattr(json_pieces, "MOST_ENTRIES", 1000)
    size = (tmp_path / "proof.json").write_text(frame % ",".join([filler] * 300_000))
    monkeypatch.setattr("vrpmodel.certificates.checker.document.MOST_BYTES", size)
    tracemalloc.start()
    try:
        found, (_, peak) = (
            vrpmodel.recheck(INSTANCE, tmp_path / "proof.json"),
            tracemalloc.get_traced_memory(),
        )
    finally:
        tracemalloc.stop()
    assert not found.valid and peak < 3 * size
