"""A study's tasks on this machine's cores."""

import os
import threading
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

from heuristics.stopping import Stop
from vrpmodel.verification.runs.worker import POLL_SECONDS
from vrpmodel.verification.studies.tasks import Outcome, Task, TaskRunner


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(
    tasks: Sequence[Task], workers: int, stop: Stop
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task as it finishes. A task that `stop` cut short is never yielded."""
    waiting: SimpleQueue[Task] = SimpleQueue()
    finished: SimpleQueue[tuple[Task, Outcome] | BaseException] = SimpleQueue()
    abandoned = threading.Event()
    for task in tasks:
        waiting.put(task)

    def stopped() -> bool:
        return abandoned.is_set() or stop()

    def work() -> None:
        try:
            with closing(TaskRunner(stopped)) as runner, suppress(Empty):
                while not stopped():
                    task = waiting.get_nowait()
                    outcome = runner.do(task)
                    if not stopped():
                        finished.put((task, outcome))
        except BaseException as error:
            finished.put(error)

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(workers, len(tasks)))]
    for thread in threads:
        thread.start()
    try:
        left = len(tasks)
        while left and not (stop() and finished.empty()):
            with suppress(Empty):
                done = finished.get(timeout=POLL_SECONDS)
                if isinstance(done, BaseException):
                    raise done
                left -= 1
                yield done
    finally:
        abandoned.set()
        for thread in threads:
            thread.join()
