"""A study's tasks on a Dask cluster.

A Dask worker does a task as a local core would, in processes of its own. So a heuristic that
crashes does not take the worker down, and the worker's death ends those processes.
"""

import pickle
import threading
import time
import uuid
from asyncio import CancelledError
from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from heuristics.stopping import Stop
from vrpmodel.errors import InputError, MissingDependencyError, SolverError, VrpModelError
from vrpmodel.verification.runs.worker import POLL_SECONDS
from vrpmodel.verification.studies.tasks import Outcome, Task, TaskRunner, failure

CONNECTING_SECONDS = 10
_IDLE_SECONDS = 30.0  # frees the cluster also when the study's own process was killed


def run_on_cluster(
    tasks: Sequence[Task], address: str, stop: Stop
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task as it finishes. Dask runs a lost worker's tasks again elsewhere."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise MissingDependencyError(
            'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Check the address, "
            "or leave it out to use this machine's cores."
        ) from None
    study = uuid.uuid4().hex
    with client:
        # As bytes, because Dask would take the task's fields apart and rebuild them.
        pending = {client.submit(_do, study, pickle.dumps(t), pure=False): t for t in tasks}
        finishing = as_completed(
            list(pending), loop=client.loop, with_results=True, raise_errors=False
        )
        try:
            while pending and not stop():
                if not finishing.has_ready():
                    time.sleep(POLL_SECONDS)
                    continue
                future, outcome = next(finishing)
                task = pending.pop(future)
                yield task, outcome if future.status == "finished" else _lost(future, task)
        finally:
            with suppress(OSError, RuntimeError):  # the scheduler may be gone
                client.cancel(list(pending))
                client.run(_release, study, on_error="ignore")


def _lost(future: Any, task: Task) -> Outcome:
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return failure(task, "killed every Dask worker that ran it")
    except VrpModelError:
        raise
    except (Exception, CancelledError) as error:
        raise SolverError(
            f"The cluster failed: {error!r}. Its workers need this version of vrpmodel. "
            "Finished work is stored, and the same command resumes."
        ) from error
    return outcome


# On a Dask worker: each study's runners that wait for a task, and its sign to stop.
_lock = threading.Lock()
_idle: defaultdict[str, dict[TaskRunner, threading.Timer]] = defaultdict(dict)
_released: set[str] = set()


def _do(study: str, task: bytes) -> Outcome:
    with _lock:
        runner, timer = _idle[study].popitem() if _idle[study] else (None, None)
    if timer is not None:
        timer.cancel()
    runner = runner or TaskRunner(lambda: study in _released)
    try:
        return runner.do(pickle.loads(task))
    finally:
        wait = 0 if study in _released else _IDLE_SECONDS
        timer = threading.Timer(wait, _retire, [study, runner])
        timer.daemon = True
        with _lock:
            _idle[study][runner] = timer
        timer.start()


def _retire(study: str, runner: TaskRunner) -> None:
    with _lock:
        timer = _idle[study].pop(runner, None)
    if timer is not None:
        timer.cancel()
        runner.close()


def _release(study: str) -> None:
    _released.add(study)
    for runner in list(_idle[study]):
        _retire(study, runner)
