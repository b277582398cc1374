"""A child process that runs functions, and that can crash or be killed without harm to us.

It is a fresh interpreter, never a fork. So it inherits no solver threads, works alike on every
platform, and does not run the user's script again as multiprocessing would.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

from heuristics.stopping import Stop
from vrpmodel.errors import VrpModelError

T = TypeVar("T")
Reply = tuple[Any, Exception | None]  # a call's value, or its error

POLL_SECONDS = 0.05

_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
# Kills the worker and all that it started, once we say so or die. It is a process of its own
# because a worker that is stuck in compiled code can notice nothing.
_GUARD = """
import os, sys
sys.stdin.buffer.read(1)
if os.name == "nt":
    import subprocess
    subprocess.run(["taskkill", "/F", "/T", "/PID", sys.argv[1]])
else:
    os.killpg(int(sys.argv[1]), 9)
"""


class CallFailed(Exception):
    """A call gave no value. The message says why, and the worker has been closed."""


class CallTimedOut(CallFailed):
    """The call was still running at its limit."""


class Worker:
    """Runs one call at a time. What the child prints goes to our standard error.

    The first call starts the process, and so does the first call after a failure.
    """

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self.running = False

    def call(self, job: Callable[[], T], *, seconds: float = math.inf, stop: Stop) -> T:
        """The value of a picklable `job`. Our own errors pass through; all else is CallFailed."""
        if not self.running:
            self._start()
        self._requests.put(pickle.dumps(job))
        try:
            value: T
            value, error = self._await_reply(time.monotonic() + seconds, stop)
            if error is not None:
                raise error
        except BaseException:
            self.close()
            raise
        return value

    def close(self) -> None:
        if self.running:
            self.running = False
            self._requests.put(None)
            self._guard.communicate(b"x")
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        server = ["-P", "-c", _SERVE, *map(str, sys.path)]
        environment = {**self._environment, **os.environ}
        self._process = _detached(server, stdout=subprocess.PIPE, env=environment)
        guard = ["-I", "-S", "-c", _GUARD, str(self._process.pid)]
        self._guard = _detached(guard, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._replies: SimpleQueue[Reply | None] = SimpleQueue()
        ends = self._process.stdin, self._process.stdout, self._requests, self._replies
        threading.Thread(target=_relay, args=ends, daemon=True).start()
        self.running = True

    def _await_reply(self, deadline: float, stop: Stop) -> Reply:
        while True:
            with suppress(Empty):
                if (reply := self._replies.get(timeout=POLL_SECONDS)) is not None:
                    return reply
            if self._process.poll() is not None:
                raise CallFailed(f"crashed: {describe_exit(self._process.returncode)}")
            if stop():
                raise CallFailed("was stopped before it answered")
            if time.monotonic() > deadline:
                raise CallTimedOut("timed out")


def _relay(
    stdin: IO[bytes], stdout: IO[bytes], requests: SimpleQueue[Any], replies: SimpleQueue[Any]
) -> None:
    """Does the blocking pipe work, as Windows cannot wait on a pipe with a timeout."""
    with suppress(OSError, EOFError, pickle.UnpicklingError), stdin, stdout:
        while (request := requests.get()) is not None:
            stdin.write(request)
            stdin.flush()
            replies.put(pickle.load(stdout))
    replies.put(None)


def describe_exit(status: int) -> str:
    if status < 0:
        names = {member.value: member.name for member in signal.Signals}
        return f"the process was ended by {names.get(-status, f'signal {-status}')}"
    return f"the process exited with status {status}"


def _detached(arguments: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start Python in a process group of its own, which Ctrl-C in the terminal does not reach."""
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )


def serve() -> None:
    """The child's main loop."""
    del sys.argv[1:]
    requests, replies = _take_over_pipes()
    with suppress(EOFError, BrokenPipeError):
        while True:
            job = pickle.load(requests)
            reply: Reply
            try:
                reply = job(), None
            except (VrpModelError, CallFailed) as error:
                reply = None, error
            except Exception as error:
                reply = None, CallFailed(f"raised {type(error).__name__}: {error}")
            replies.write(pickle.dumps(reply))
            replies.flush()


def _take_over_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep standard input and output for ourselves, also against compiled code's printing."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies
