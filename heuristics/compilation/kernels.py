"""The decorators that make a function a kernel."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

from heuristics.compilation import cache, machine_code
from heuristics.compilation.arguments import UnusualArgumentError, flatten
from heuristics.compilation.locks import locked
from heuristics.compilation.machine_code import MachineCode, Stored
from heuristics.compilation.watching import current_watcher

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_POLL_SECONDS = 0.1
_NEEDS_NUMBA: Stored = {}, b""

_interpreting = ContextVar("interpreting", default=False)
_loading = threading.Lock()


class Kernel(Generic[Arguments, Returned]):
    """A function that runs compiled and without the GIL. Python and other kernels can call it.

    A lean kernel on arrays, numbers and tuples is run from its machine code alone. Any other call
    goes through Numba's dispatcher, which gives the same answer but is slow to start.
    """

    def __init__(
        self, function: Callable[Arguments, Returned], *, lean: bool, reorders: bool = False
    ) -> None:
        update_wrapper(self, function)
        self._function = self._interpreted = function
        self._version = cache.source_digest(function.__module__)
        self._stands_alone = lean and machine_code.is_usable() and cache.is_told_by_name(function)
        self._loaded: dict[tuple[Hashable, ...], MachineCode | None] = {}
        self._options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
        if lean:
            self._options |= {"_nrt": False, "forceinline": True, "error_model": "numpy"}
        else:
            self._options |= {"_nrt": True, "forceinline": False, "error_model": "python"}
        if reorders:
            self._options |= {"fastmath": {"reassoc", "contract"}, "forceinline": False}

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        if _interpreting.get():
            return self._interpreted(*args, **kwargs)
        if self._stands_alone and len(args) == self._function.__code__.co_argcount and not kwargs:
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

    def _machine_code(self, args: tuple[Any, ...], words: list[float]) -> MachineCode | None:
        parts: list[Hashable] = []
        try:
            flatten(args, parts, words)
            return self._loaded[signature := tuple(parts)]
        except UnusualArgumentError:
            return None
        except KeyError:
            pass
        stored = self._stored(machine_code.variant(signature), args)
        with _loading:
            code = MachineCode(self._function.__name__, stored) if stored[0] else None
        return self._loaded.setdefault(signature, code)

    def _stored(self, variant: str, args: tuple[Any, ...]) -> Stored:
        """From the cache, or else compiled. One process compiles, and any others wait for it."""
        folder = cache.folder_for(Path(self._function.__code__.co_filename))
        stem = cache.stem(self._function)
        if folder is None:
            return self._compile(args)
        path = folder / f"{stem}.{self._version}.{variant}.kernel"
        while (stored := machine_code.read(path)) is None:
            if (watcher := current_watcher.get()) is not None:
                watcher.before_compiling()
            with locked(path.with_suffix(".lock"), _POLL_SECONDS) as is_ours:
                if is_ours and machine_code.read(path) is None:
                    machine_code.write(path, stored := self._compile(args))
                    cache.remove_other_versions(folder, stem, self._version)
                    break
        return stored

    def _compile(self, args: tuple[Any, ...]) -> Stored:
        if (watcher := current_watcher.get()) is not None:
            watcher.before_compiling()
            watcher.listen_to_numba()
        from heuristics.compilation.entry import compile_entry

        return compile_entry(self._callee, args, self._options) or _NEEDS_NUMBA

    @cached_property
    def _dispatcher(self) -> Callable[Arguments, Returned]:
        return cache.cached_njit(self._function, self._version, self._options)

    @cached_property
    def _callee(self) -> Any:
        """What another kernel calls: a copy with no Python wrapper, which is slow to compile."""
        import numba

        return numba.njit(no_cpython_wrapper=True, **self._options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


def kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Compile a function on first use, and keep the machine code on disk."""
    return Kernel(function, lean=False)


def lean_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """A kernel that creates no array, and so needs no reference counts. It is always inlined.

    Counting references to each array of a named tuple can cost more than a small function's work.
    """
    return Kernel(function, lean=True)


def vector_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """A lean kernel whose sums may be taken in any order, so that they use vector instructions.

    Its last bits depend on the processor. It calls no other kernel, and is not inlined.
    """
    return Kernel(function, lean=True, reorders=True)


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
