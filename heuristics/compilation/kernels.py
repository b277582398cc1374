"""The decorators that make a function a kernel."""

import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from heuristics.compilation import machine_code
from heuristics.compilation.arguments import UnusualArgumentError, flatten
from heuristics.compilation.cache import CacheKey
from heuristics.compilation.dispatching import Dispatcher
from heuristics.compilation.machine_code import MachineCode
from heuristics.compilation.snapshots import Callee, Snapshot, UnknownValueError
from heuristics.compilation.watching import current_watcher

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_interpreting = ContextVar("interpreting", default=False)


class Kernel(Callee, Generic[Arguments, Returned]):
    """A function that runs compiled and without the GIL. Python and other kernels can call it.

    A call on arrays, numbers and tuples is run from the machine code alone. Any other call, and any
    for which that fails, goes through Numba's dispatcher, which gives the same answer but is slow
    to start.
    """

    def __init__(self, function: Callable[Arguments, Returned], *, reorders: bool = False) -> None:
        update_wrapper(self, function)
        self.uncompiled = self._interpreted = function
        self._reorders = reorders
        self._loaded: dict[tuple[Hashable, ...], MachineCode | None] = {}
        self._callees: dict[bool, Any] = {}

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        if _interpreting.get():
            return self._interpreted(*args, **kwargs)
        if self._stands_alone and len(args) == self.uncompiled.__code__.co_argcount and not kwargs:
            words: list[float] = []
            if (code := self._machine_code(args, words)) is not None:
                returned: Returned = code(words)
                return returned
        if (watcher := current_watcher.get()) is not None:
            watcher.listen_to_numba()
        return self._dispatcher(*args, **kwargs)

    def in_numpy(self, twin: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        """Decorates what runs in its place under `interpreted`: the same job on whole arrays."""
        self._interpreted = twin
        return twin

    def description(self) -> object:
        return self._digest

    def for_numba(self, *, tuned: bool) -> Any:
        """If tuned it has no Python wrapper, which is slow to compile."""
        import numba

        if tuned not in self._callees:
            options = self._options(tuned) | ({"no_cpython_wrapper": True} if tuned else {})
            self._callees[tuned] = numba.njit(**options)(self._snapshot.for_numba(tuned=tuned))
        return self._callees[tuned]

    def _options(self, tuned: bool) -> dict[str, Any]:
        options: dict[str, Any] = {
            "nogil": True,
            "error_model": "numpy",
            "fastmath": self._reorders and {"reassoc", "contract"},
        }
        if tuned:
            options |= {"no_cfunc_wrapper": True, "_nrt": False, "forceinline": not self._reorders}
        return options

    @cached_property
    def _snapshot(self) -> Snapshot:
        return Snapshot(self.uncompiled)

    @cached_property
    def _digest(self) -> str:
        return self._snapshot.digest(self._options(True))

    @cached_property
    def _key(self) -> CacheKey | None:
        """None if it cannot be cached: it has no file or name, or uses what has no digest."""
        source, name = Path(self.uncompiled.__code__.co_filename), self.uncompiled.__qualname__
        with suppress(UnknownValueError, RecursionError):
            if source.is_absolute() and "<" not in name:
                return CacheKey(source, name, self._digest)
        return None

    @cached_property
    def _stands_alone(self) -> bool:
        return machine_code.is_usable() and self._key is not None

    def _machine_code(self, args: tuple[Any, ...], words: list[float]) -> MachineCode | None:
        parts: list[Hashable] = []
        try:
            flatten(args, parts, words)
            return self._loaded[signature := tuple(parts)]
        except UnusualArgumentError:
            return None
        except KeyError:
            pass
        assert self._key is not None
        code = machine_code.load(self._key, signature, lambda: self._compile(args))
        return self._loaded.setdefault(signature, code)

    def _compile(self, args: tuple[Any, ...]) -> machine_code.Stored | None:
        from heuristics.compilation.entry import compile_entry

        return compile_entry(self.for_numba(tuned=True), args, self._options(True))

    @cached_property
    def _dispatcher(self) -> Callable[Arguments, Returned]:
        if os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0"):
            return self.uncompiled
        return Dispatcher(self._snapshot, self._options, self._key)


def lean_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Compile a function on first use, keep its machine code on disk, and always inline it.

    It may create no array, and so needs no reference counts. Counting references to each array of a
    named tuple can cost more than a small function's work.
    """
    return Kernel(function)


def vector_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """A lean kernel whose sums may be taken in any order, so that they use vector instructions.

    Its last bits depend on the processor. It calls no other kernel, and is not inlined.
    """
    return Kernel(function, reorders=True)


@contextmanager
def interpreted(enabled: bool = True) -> Iterator[None]:
    """Run kernels as plain Python in this thread: for tiny inputs, and for debugging."""
    token = _interpreting.set(enabled)
    try:
        yield
    finally:
        _interpreting.reset(token)


def is_interpreting() -> bool:
    return _interpreting.get()
