"""What the first release pickled still loads, although its modules have moved."""

import pickle
import subprocess
import sys
from pathlib import Path

# An instance with two customers, its result and a check of the route [2, 1].
PICKLE = Path(__file__).parent / "cases" / "released" / "answers.pickle"
SCRIPT = """
import pickle, sys
instance, result, checked = pickle.loads(open(sys.argv[1], "rb").read())
import vrpmodel
assert (type(instance), type(result)) == (vrpmodel.Instance, vrpmodel.Result)
assert result.instance == instance and list(instance.demands) == [0, 4, 5]
assert result.warm_start.stages[0].name == "sweep-tabu"
assert (result.to_dict()["status"], result.distance, result.proved_by) == ("optimal", 20, None)
assert checked == vrpmodel.check(instance, [[2, 1]])
"""


def test_they_load_in_a_process_that_has_not_imported_the_package():
    subprocess.run([sys.executable, "-c", SCRIPT, PICKLE], check=True)


def test_an_instance_with_labels_and_rules_from_the_second_release_loads():
    instance, result = pickle.loads(PICKLE.with_name("labelled.pickle").read_bytes())
    assert (result.instance, result.checked.cost, result.timetable[0][-1].node) == (instance, 22, 0)
    assert instance.replace(demands={"b": 1, "a": 2}).demands.tolist() == [0, 2, 1]
