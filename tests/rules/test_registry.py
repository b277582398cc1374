"""All that follows from a rule's declaration, and what must not change with it."""

import hashlib
import pickle

import pytest

import heuristics
import vrpmodel
from heuristics.registry import NAMES, unkept_rules
from heuristics.rules.features import EVERY_FEATURE
from tests import all_rules
from tests.rules import toy_rule
from vrpmodel.rules import registry
from vrpmodel.verification.identity import instance_key
from vrpmodel.views.summaries.instances import customer_table, instance_facts

ICE = [0, 1, 0, 2, 0]


@pytest.fixture
def plain(monkeypatch, line):
    key = instance_key(line)
    monkeypatch.setattr(registry, "RULES", [*registry.RULES, toy_rule.RULE])
    made = vrpmodel.Instance(distances=line.distances, demands=line.demands, capacity=10)
    assert instance_key(vrpmodel.Instance(**line_arguments(line))) == key
    return made.replace(names=list("Dabcd"))


def line_arguments(line):
    return {"coordinates": line.coordinates, "demands": line.demands, "capacity": line.capacity}


def test_a_new_rule_is_part_of_an_instances_value(plain):
    iced = plain.replace(ice=ICE)
    assert (plain.ice, plain.extra_rules, iced.extra_rules) == (None, (), ("ice boxes",))
    assert iced.replace(capacity=20).ice.tolist() == ICE
    by_name = {"d": 0, "c": 2, "b": 0, "a": 1}
    assert iced == pickle.loads(pickle.dumps(iced)) == plain.replace(ice=by_name)
    others = [plain, iced, plain.replace(ice=[0, 2, 0, 1, 0])]
    assert [each == iced for each in others] == [False, True, False]
    assert len(set(map(instance_key, others))) == 3
    assert iced.replace(ice=None) == plain
    with pytest.raises(vrpmodel.InputError, match=r"ice\[0\] must be 0"):
        plain.replace(ice=[1] * 5)


def test_a_new_rule_is_shown_and_keeps_routes_from_being_turned(plain):
    iced = plain.replace(ice=ICE)
    assert (plain.reversible, iced.reversible) == (True, False)
    assert "ice boxes" in instance_facts(iced)["Rules"]
    assert "Ice" in customer_table(iced, 10).headers


def test_whatever_has_not_heard_of_a_rule_refuses_it(plain, tmp_path):
    iced = plain.replace(ice=ICE)
    assert {unkept_rules(name, iced) for name in NAMES} == {("ice boxes",)}
    for method in (heuristics.sweep, heuristics.savings, heuristics.ruin_recreate):
        with pytest.raises(heuristics.UnsupportedRuleError, match="ice boxes"):
            method(iced)
    for use in (
        lambda: vrpmodel.check(iced, [[1], [2], [3, 4]]),
        lambda: vrpmodel.solve(iced),
        lambda: vrpmodel.solve(iced, method="savings"),
        lambda: vrpmodel.solve(iced, certificate=tmp_path / "proof.json"),
        lambda: vrpmodel.build(iced),
        lambda: vrpmodel.write(iced, tmp_path / "iced.vrp"),
    ):
        with pytest.raises(ValueError, match="ice boxes"):
            use()


def test_every_built_in_rule_asks_for_a_feature_that_exists():
    assert {rule.needs for rule in registry.RULES[1:]} <= EVERY_FEATURE


def test_an_unknown_argument_is_a_type_error(line):
    with pytest.raises(TypeError, match="'ice'"):
        line.replace(ice=ICE)


def test_the_terms_of_identical_vehicles_are_arguments_too(line):
    dear = line.replace(fixed_cost=7)
    assert dear == line.replace(capacity=None, fleet=[vrpmodel.VehicleType(10, fixed_cost=7)])
    assert dear.replace(fixed_cost=3).fleet[0].fixed_cost == 3


def test_nothing_in_an_instance_can_be_changed():
    instance = all_rules.random_instance(1, always=all_rules.ALL_RULES)
    for table in (instance.other_demands, instance.fleet[0].other_capacities):
        with pytest.raises(TypeError, match="cannot be changed"):
            table["volume"] = 1
    with pytest.raises(ValueError, match="read-only"):
        instance.other_demands["volume"][1] = 1


def test_stored_optima_keep_their_keys():
    """The digest is that of the keys which release 649b803 gives these instances."""
    keys = "".join(instance_key(all_rules.random_instance(seed)) for seed in range(300))
    assert hashlib.sha256(keys.encode()).hexdigest()[:16] == "d2907a6fbee1b584"
