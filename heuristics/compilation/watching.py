"""Getting kernels ready ahead of their use: announcing a compile, and abandoning it."""

import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from contextvars import ContextVar


def to_stderr(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Abandoned(BaseException):
    """Unwinds Numba's compiler, which would catch an ordinary exception."""


class Watcher(ExitStack):
    """Hears of each function that this thread is about to compile."""

    def __init__(
        self, message: str, announce: Callable[[str], None], stop: Callable[[], bool] | None
    ) -> None:
        super().__init__()
        self._unsaid = [message]
        self._announce = announce
        self._stop = stop
        self._is_listening = False

    def before_compiling(self) -> None:
        if self._stop is not None and self._stop():
            raise _Abandoned
        if self._unsaid:
            self._announce(self._unsaid.pop())

    def listen_to_numba(self) -> None:
        """If Numba's events fail, its compiles go unannounced and cannot be abandoned."""
        if not self._is_listening:
            self._is_listening = True
            with suppress(Exception):
                self._install_listener()

    def _install_listener(self) -> None:
        from numba.core import event

        thread, before_compiling = threading.get_ident(), self.before_compiling

        class Listener(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                if threading.get_ident() == thread:
                    before_compiling()

            def on_end(self, _: object) -> None:
                pass

        self.enter_context(event.install_listener("numba:compile", Listener()))


current_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def warm_up(
    exercise: Callable[[], object],
    what: str,
    announce: Callable[[str], None] = to_stderr,
    stop: Callable[[], bool] | None = None,
) -> bool:
    """Load or compile the kernels that `exercise` calls. False if `stop` cut that short.

    Args:
        exercise: calls the kernels on a small input of the real types.
        what: names them in the announcement.
        announce: is told once, and only if a kernel is not in the cache.
        stop: is asked before each function is compiled, and never where none has to be.
    """
    message = f"Compiling {what}. This happens once, and is outside the time limit."
    with suppress(_Abandoned), Watcher(message, announce, stop) as watcher:
        watcher.callback(current_watcher.reset, current_watcher.set(watcher))
        exercise()
        return True
    return False
