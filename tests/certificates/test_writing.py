"""What a solve writes is accepted, and says what brute force says."""

import math
from dataclasses import replace

import numpy as np
import pytest

import vrpmodel
from tests.all_rules import optimum, random_instance
from tests.certificates.helpers import COVERED, actions, certified, rechecked, with_a_gap
from vrpmodel.certificates.writer import certifying
from vrpmodel.certificates.writer.certifying import certify
from vrpmodel.progress.budget import Budget


def assert_proven(instance, best, folder):
    result, fields = certified(instance, folder)
    found = rechecked(instance, fields, folder)
    assert found.problems == []
    assert found.status == result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert found.cost == pytest.approx(best, rel=1e-12)
        assert best * (1 - 1e-9) <= found.lower_bound <= found.cost
    return fields


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_the_covered_rules(seed, tmp_path):
    instance = random_instance(seed, COVERED, customers=(1, 7))
    assert_proven(instance, optimum(instance), tmp_path)


def test_each_kind_of_step(way, tmp_path):
    taken = set()
    for seed in (1, 2, 3, 13):
        instance = with_a_gap(seed, 9)
        taken |= {*actions(assert_proven(instance, optimum(instance), tmp_path))}
    wanted = {
        "listing": {"list", "listed"},
        "branching on the list": {"listed", "split"},
        "branching on routes": {"routes", "split"},
        "arcs alone": {"arcs", "split"},
    }
    assert wanted[way] <= taken


@pytest.mark.slow
@pytest.mark.parametrize("first", [1000, 1100])
def test_the_prover_is_confirmed_on_hundreds_of_instances(first, tmp_path):
    confirmed = 0
    for seed in range(first, first + 100):
        instance = random_instance(seed, COVERED, customers=(10, 18), stops=2 + seed % 4)
        result = vrpmodel.solve(instance, prover=True, threads=1, time_limit=10)
        (tmp_path / "proof.json").write_text(certify(instance, result.routes, Budget(10), 4).text)
        found = vrpmodel.recheck(instance, tmp_path / "proof.json")
        assert found.valid, (seed, found.problems)
        if result.status in ("optimal", "infeasible"):
            assert found.cost == result.cost, seed
            confirmed += found.status == result.status
    assert confirmed >= 95  # a time limit may cut a few short


@pytest.mark.parametrize("unit", [1e-9, 1 / 3, 1e6, 1e9])
def test_the_unit_of_cost_does_not_matter(unit, tmp_path):
    instance = with_a_gap(2, 9)
    scaled = instance.replace(distances=instance.distances * unit)
    assert_proven(scaled, optimum(instance) * unit, tmp_path)


@pytest.mark.parametrize(
    ("demands", "vehicles"), [([0, 6, 6, 6], 2), ([0, 11, 1, 1], None), ([0, 9, 9, 9], 1)]
)
def test_infeasibility(demands, vehicles, tmp_path):
    instance = vrpmodel.Instance(
        distances=np.ones((4, 4)), demands=demands, capacity=10, vehicles=vehicles
    )
    fields = assert_proven(instance, None, tmp_path)
    assert not rechecked(instance.replace(capacity=30), fields, tmp_path).valid


class Countdown(Budget):
    """Runs out after a number of looks at it, whatever the machine's speed."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def expired(self):
        self.looks -= 1
        return self.looks < 0


def test_a_search_that_is_cut_short_certifies_its_bound(way, tmp_path):
    instance = with_a_gap(2, 9)
    best, routes, bounds = optimum(instance), vrpmodel.solve(instance).routes, set()
    for looks in (0, 5, 15, 40, 70, 100, 150, 250, math.inf):
        made = certify(instance, routes, Countdown(looks), 4)
        (tmp_path / "proof.json").write_text(made.text)
        found = vrpmodel.recheck(instance, tmp_path / "proof.json")
        assert found.valid and found.lower_bound == made.lower_bound <= best
        bounds.add(found.lower_bound)
    assert {0, best} < bounds


@pytest.mark.parametrize(
    ("changes", "is_complete"),
    [
        ({"label_share": 1e-9}, False),
        ({"first_paths": 20, "paths_per_second": 0, "cheap_node": 0}, True),
    ],
    ids=["no room for labels", "lists that fail, and priced branching"],
)
def test_the_searchs_detours_leave_a_valid_certificate(changes, is_complete, monkeypatch, tmp_path):
    monkeypatch.setattr(certifying, "_TACTICS", replace(certifying._TACTICS, **changes))
    instance = with_a_gap(2, 9)
    made = certify(instance, [], Budget(), 4)
    (tmp_path / "proof.json").write_text(made.text)
    found = vrpmodel.recheck(instance, tmp_path / "proof.json")
    assert found.valid and 0 < found.lower_bound == made.lower_bound <= optimum(instance)
    assert made.is_complete == is_complete == (found.status == "optimal")


def test_it_finds_better_routes_than_it_was_given(way, tmp_path):
    instance = with_a_gap(3, 8).replace(vehicles=None)
    made = certify(instance, [[customer] for customer in instance.customers], Budget(), 4)
    (tmp_path / "proof.json").write_text(made.text)
    found = vrpmodel.recheck(instance, tmp_path / "proof.json")
    assert found.cost == found.lower_bound == optimum(instance)


def test_a_result_says_when_its_certificate_is_only_a_bound(tmp_path):
    instance = vrpmodel.generate(60, seed=1)
    result, fields = certified(instance, tmp_path, time_limit=0)
    assert "The certificate shows only a lower bound of 0." in result.notes
    assert rechecked(instance, fields, tmp_path).valid


@pytest.mark.parametrize("rule", ["mixed", "depots", "pickups", "prizes"])
def test_other_rules_are_refused_before_the_solve(rule, tmp_path):
    instance, heard = random_instance(1, (), always=[rule]), []
    with pytest.raises(vrpmodel.UnsupportedError, match=instance.extra_rules[-1]):
        vrpmodel.solve(instance, certificate=tmp_path / "proof.json", progress=heard.append)
    with pytest.raises(vrpmodel.UnsupportedError):
        vrpmodel.recheck(instance, tmp_path / "proof.json")
    assert not heard and not list(tmp_path.iterdir())


def test_models_heuristics_and_missing_folders_are_refused(tmp_path):
    instance, path = vrpmodel.example(), tmp_path / "proof.json"
    with pytest.raises(vrpmodel.UnsupportedError, match="model or its edits"):
        vrpmodel.solve(vrpmodel.build(instance), certificate=path)
    with pytest.raises(vrpmodel.InputError, match="savings proves nothing"):
        vrpmodel.solve(instance, method="savings", certificate=path)
    with pytest.raises(vrpmodel.InputError, match="missing"):
        vrpmodel.solve(instance, certificate=tmp_path / "missing" / "proof.json")


@pytest.mark.slow
def test_a_study_keeps_a_certificate_for_each_optimum(tmp_path):
    instances = {"../a": vrpmodel.generate(6, seed=1), "b": vrpmodel.generate(7, seed=2)}

    def study(**options):
        return vrpmodel.study(instances, "savings", output=tmp_path, workers=1, **options)

    study()
    assert study(certificates=True).computed == 2, "only the proofs are done again"
    files = sorted((tmp_path / "certificates").iterdir())
    for instance, file in zip(instances.values(), files, strict=True):
        assert vrpmodel.recheck(instance, file).lower_bound == optimum(instance)
    assert study(certificates=True).computed == 0
