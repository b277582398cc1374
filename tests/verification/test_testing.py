import pytest

import vrpmodel
from tests.verification.helpers import one_each
from vrpmodel import InputError, Result
from vrpmodel.testing import assert_near_optimal


def test_a_gap_at_the_limit_passes_and_one_above_it_fails():
    example = vrpmodel.example()  # sweep is 3.43% above the optimum
    assert_near_optimal("sweep-tabu", example, max_gap=0)
    assert_near_optimal("sweep", example, max_gap=0.0343)
    with pytest.raises(AssertionError):
        assert_near_optimal("sweep", example, max_gap=0.0342)


def test_the_message_shows_both_solutions_and_an_instance_that_loads(line, tmp_path):
    easy = line.replace(capacity=6, name="easy")
    with pytest.raises(AssertionError) as failure:
        assert_near_optimal(one_each, [easy, line.replace(name="hard")], max_gap=0.1)
    message = str(failure.value)
    assert "on 1 of 2 instances" in message and "gap 31.25%" in message
    assert "Heuristic: cost 84, routes [[1], [2], [3], [4]]" in message
    assert "Optimum: cost 64, routes [" in message
    (tmp_path / "hard.vrp").write_text(message[message.index("NAME") :])
    assert vrpmodel.read(tmp_path / "hard.vrp") == line.replace(name="hard")


def test_a_crash_fails_whatever_the_gap_allowed(line):
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        assert_near_optimal(lambda _: 1 / 0, line, max_gap=100)


def test_without_a_proof_the_gap_to_the_bound_decides(line, monkeypatch):
    unproven = Result(instance=line, status="feasible", cost=64.0, lower_bound=50.0)
    monkeypatch.setattr("vrpmodel.solving.solve", lambda *_, **__: unproven)
    assert_near_optimal("savings", line, max_gap=0.28)
    with pytest.raises(AssertionError, match="unproven"):
        assert_near_optimal("savings", line, max_gap=0.27)


def test_no_instances_is_an_error_and_not_a_pass():
    with pytest.raises(InputError, match="No instance"):
        assert_near_optimal("savings", [], max_gap=0)
