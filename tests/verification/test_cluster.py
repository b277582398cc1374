import os
import signal
import socket
import sys
import time

import pytest

import vrpmodel
from tests import brute_force
from tests.verification.helpers import alive, descendants, one_each, small_instances, wait_until
from vrpmodel import InputError, MissingDependencyError


def test_without_dask_the_message_says_how_to_get_it(tmp_path, line, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MissingDependencyError, match="pip install"):
        vrpmodel.study(line, output=tmp_path, scheduler="unused")


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_named(tmp_path, line, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("vrpmodel.verification.studies.cluster.CONNECTING_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            vrpmodel.study(line, output=tmp_path, scheduler=address)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_worker_killed_midway_loses_no_row(tmp_path):
    distributed = pytest.importorskip("distributed")
    instances = small_instances(8)
    victims = []

    def slowly(instance):
        time.sleep(0.2)
        return one_each(instance)

    def crashes_once(instance):
        return os._exit(9) if instance.name.endswith("s0") else one_each(instance)

    def kill_midway(done, total):
        if done == total // 3:
            victims.extend([workers[0], *descendants(workers[0])])
            os.kill(workers[0], signal.SIGKILL)

    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        workers = list(client.run(os.getpid).values())
        given = ["savings", slowly, crashes_once]
        address = cluster.scheduler_address
        found = vrpmodel.study(
            instances, given, output=tmp_path, scheduler=address, progress=kill_midway
        )
        assert len(victims) > 1
        wait_until(lambda: not any(map(alive, [*victims, *descendants(workers[1])])))
        assert alive(workers[1])

    assert (len(found.rows), found.pending) == (24, 0)
    failed = [(row["instance"], row["heuristic"]) for row in found.rows if not row["feasible"]]
    assert failed == [(instances[0].name, "crashes_once")]
    optima = {instance.name: brute_force.optimum(instance) for instance in instances}
    assert all(row["optimum"] == optima[row["instance"]] for row in found.rows)
    locally = vrpmodel.study(instances, given, output=tmp_path)
    assert (locally.computed, locally.rows) == (0, found.rows)
