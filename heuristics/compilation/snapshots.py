"""What a kernel is made of, copied from memory, and a digest of exactly that.

Numba builds callees, constants and the layout of named tuples into a function, from any file.
Those files may have changed since they were imported, so they cannot name its code in a cache.
Instead Numba is given only the copy, and can build in nothing that the digest leaves out.
"""

import hashlib
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"numpy", *sys.stdlib_module_names}
_CONSTANTS = (int, float, complex, str, bytes, slice, np.dtype, type(None), type(...))


class Callee(ABC):
    """Something of ours that a kernel can call."""

    @abstractmethod
    def description(self) -> object:
        """Plain data that decide its machine code."""

    @abstractmethod
    def for_numba(self, *, tuned: bool) -> Any:
        """What Numba calls in its place. Unless `tuned`, only documented options are used."""


class UnknownValueError(TypeError):
    """Nothing tells whether this value is the same in another process."""


class Snapshot:
    """A function with the globals that it names, as they are now."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._code = function.__code__
        self._defaults = function.__defaults__
        self._names = sorted(set(_names(self._code)))
        self._globals = self._named(function.__globals__, ())

    def _named(self, namespace: dict[str, Any], within: tuple[ModuleType, ...]) -> dict[str, Any]:
        found = {name: namespace[name] for name in self._names if name in namespace}
        for name, value in list(found.items()):
            if isinstance(value, FunctionType) and not _is_library(value.__module__):
                del found[name]  # a kernel cannot call it, so the name is that of some attribute
            elif isinstance(value, np.ndarray):
                found[name] = value.copy(order="K")
            elif _is_own_module(value) and value not in within:
                found[name] = _Module(self._named(vars(value), (*within, value)))
        return found

    def digest(self, options: dict[str, Any]) -> str:
        if self._function.__closure__:
            raise UnknownValueError("a closure is not copied")
        made_of = describe((self._code, self._defaults, self._globals, options))
        return hashlib.sha256(repr(made_of).encode()).hexdigest()[:16]

    def for_numba(self, *, tuned: bool) -> FunctionType:
        namespace = _for_numba(self._globals, tuned) | {"__name__": self._function.__module__}
        return FunctionType(self._code, namespace, None, self._defaults, self._function.__closure__)


class _Module(dict[str, Any]):
    """The part of a module that a function names."""


def _for_numba(namespace: dict[str, Any], tuned: bool) -> dict[str, Any]:
    converted = dict(namespace)
    for name, value in namespace.items():
        if isinstance(value, Callee):
            converted[name] = value.for_numba(tuned=tuned)
        elif isinstance(value, _Module):
            converted[name] = ModuleType(name)
            vars(converted[name]).update(_for_numba(value, tuned))
    return converted


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_own_module(value: object) -> bool:
    return isinstance(value, ModuleType) and not _is_library(value.__name__)


def _is_library(module: object) -> bool:
    return str(module).partition(".")[0] in _LIBRARIES


def describe(value: Any) -> object:
    """Plain data whose `repr` is the same in two processes only if the values compile alike."""
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, value.strides, value.tobytes()
    if isinstance(value, _CONSTANTS):
        return value
    if isinstance(value, Callee):
        return value.description()
    if isinstance(value, tuple):
        return describe(type(value)), [describe(each) for each in value]
    if isinstance(value, set | frozenset):
        return "set", sorted(repr(describe(each)) for each in value)
    if isinstance(value, dict):
        return {name: describe(each) for name, each in value.items()}
    if isinstance(value, CodeType):
        parameters = value.co_argcount, value.co_kwonlyargcount, value.co_flags, value.co_varnames
        instructions = value.co_code, value.co_exceptiontable, value.co_names
        return parameters, instructions, describe(value.co_consts)
    if isinstance(value, type) and hasattr(value, "_fields"):
        defaults = value.__new__.__defaults__
        return value.__module__, value.__qualname__, value._fields, describe(defaults)
    if isinstance(value, ModuleType) and not _is_own_module(value):
        return "library", value.__name__
    module = getattr(value, "__module__", type(value).__module__)  # older ufuncs have none
    if callable(value) and _is_library(module) and hasattr(value, "__name__"):
        return "library", module, value.__name__
    raise UnknownValueError(f"a kernel uses {value!r}")
