"""From the many ways to name a heuristic to the few kinds that can be run."""

import io
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from importlib.machinery import ModuleSpec
from numbers import Number
from pathlib import Path
from typing import Any

import cloudpickle

from heuristics import registry
from vrpmodel.errors import InputError
from vrpmodel.formats.routes.reader import given_stops
from vrpmodel.formats.routes.stops import Stops
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Result
from vrpmodel.verification.runs.plugins import Command, FileFunction, PickledFunction, Plugin

Heuristic = str | os.PathLike[str] | Callable[..., object] | Iterable[Any] | Result
Heuristics = Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic] | None

_SOLUTION_SUFFIXES = (".sol", ".json", ".csv", ".tour", ".txt")
_FILE_FUNCTION = re.compile(r"(?P<file>.+\.py):(?P<function>\w+)")


@dataclass(frozen=True)
class BuiltIn:
    name: str


Method = BuiltIn | Plugin
GivenRoutes = Stops | Result | Check  # the last two bring their vehicles


def by_name(heuristics: Any, instances: Collection[Instance] = ()) -> dict[str, Any]:
    """The heuristics as given, each under a name of its own.

    None stands for those of the paper's methods that can keep the rules of all the instances.
    """
    if heuristics is None:
        heuristics = [
            name
            for name in registry.PAPER_METHODS
            if not any(registry.unkept_rules(name, instance) for instance in instances)
        ]
    if isinstance(heuristics, Mapping) and not _are_routes(heuristics.values()):
        pairs = [(str(name), item) for name, item in heuristics.items()]
    else:
        pairs = [(_default_name(item), item) for item in _as_list(heuristics)]
    if not pairs:
        raise InputError("No heuristic was given. Pass None for the paper's four methods.")
    named: dict[str, Any] = {}
    for name, item in pairs:
        options = [name, *(f"{name} ({count + 2})" for count in range(len(named)))]
        named[next(option for option in options if option not in named)] = item
    return named


def resolve_one(item: Any) -> Method | GivenRoutes:
    """Runs none of the user's code."""
    if isinstance(item, str | os.PathLike):
        return _from_text(os.fspath(item))
    if callable(item):
        name = _built_in_name(item)
        return PickledFunction(_pickled(item)) if name is None else BuiltIn(name)
    return item if isinstance(item, Result | Check) else given_stops(item)


def require_method(name: str, item: Any) -> Method:
    method = resolve_one(item)
    if not isinstance(method, Method):
        raise InputError(f"{name} is one instance's routes. Give a heuristic that can be run.")
    return method


def _as_list(given: Any) -> list[Any]:
    single = isinstance(given, str | Mapping) or callable(given) or not isinstance(given, Iterable)
    if single or hasattr(given, "routes") or hasattr(given, "shape"):
        return [given]
    items = list(given)
    return [items] if _are_routes(items) else items


def _are_routes(items: Iterable[Any]) -> bool:
    """Whether these are the parts of one solution, rather than heuristics and whole solutions."""
    parts = list(items)
    if any(isinstance(part, Number) for part in parts):
        return True  # a sequence, or routes with their cost
    if any(isinstance(part, str | os.PathLike | Mapping) or callable(part) for part in parts):
        return False
    rows = [part.tolist() if hasattr(part, "tolist") else part for part in parts]
    listed = [row for row in rows if isinstance(row, Sequence) and row]
    flat = [row for row in listed if all(isinstance(stop, Number | str) for stop in row)]
    # Whole solutions as sequences have the same customers, where routes share none.
    visits = {frozenset(row) - {0} for row in flat}
    whole = len(visits) == 1 and all(0 in row for row in flat)
    return bool(flat) and len(flat) == len(listed) and not whole


def _default_name(item: Any) -> str:
    if isinstance(item, str | os.PathLike):
        return str(os.fspath(item))
    if isinstance(item, partial):
        return _default_name(item.func)
    if callable(item):
        return _built_in_name(item) or str(getattr(item, "__name__", type(item).__name__))
    return "routes"


def _built_in_name(function: object) -> str | None:
    name = getattr(function, "__name__", "")
    ours = getattr(sys.modules["heuristics"], name, None) is function
    return name.replace("_", "-") if ours and name.replace("_", "-") in registry.NAMES else None


def _from_text(text: str) -> Method | GivenRoutes:
    if text in registry.NAMES:
        return BuiltIn(text)
    match = _FILE_FUNCTION.fullmatch(text)
    one_path = os.path.isfile(match["file"] if match else text)  # noqa: PTH113  never raises
    words = [text] if one_path else _split(text)
    program = shutil.which(words[0]) if words else None
    if program is None or len(words) == 1:
        if match:
            return _from_file(Path(match["file"]), match["function"])
        if text.lower().endswith(_SOLUTION_SUFFIXES):
            return given_stops(text)
    if program is None:
        raise InputError(
            f"The heuristic {text!r} is unknown. Give one of {', '.join(registry.NAMES)}; "
            "or file.py:function; or a command whose program is on the PATH or executable."
        )
    return Command((str(Path(program).absolute()), *words[1:]))


def _split(command: str) -> list[str]:
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.name == "nt":
        lexer.escape = ""  # a backslash belongs to the path
    try:
        return list(lexer)
    except ValueError:  # an unmatched quote, as in a file's name
        return [command]


def _from_file(path: Path, function: str) -> FileFunction:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.", path) from None
    if not re.search(rb"\b%b\b|import\s+\*" % function.encode(), source) and function.isascii():
        raise InputError(f"there is no function {function}. Check the name after the colon.", path)
    return FileFunction(path.resolve(), source, function)


def is_cached(thing: object) -> bool:
    """Whether it is a function under `functools.cache` or `lru_cache`."""
    return isinstance(thing, type(lru_cache(len)))


class _Sender(cloudpickle.Pickler):  # type: ignore[misc]
    """Cached functions are pickled by name, which the worker cannot find in a script."""

    def reducer_override(self, thing: Any) -> Any:
        if is_cached(thing) and ("<" in thing.__qualname__ or not importable(thing.__module__)):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _pickled(function: Callable[..., object]) -> bytes:
    # pytest and notebooks make modules that the worker could not import, so those travel whole.
    name = getattr(getattr(function, "func", function), "__module__", None) or ""
    stranded = name in sys.modules and not importable(name)
    by_value = stranded and name not in cloudpickle.list_registry_pickle_by_value()
    if by_value:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        stream = io.BytesIO()
        _Sender(stream).dump(function)
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"{_default_name(function)} cannot be sent to the process that runs it: {error}. "
            "Create that object inside the function, or give the function as file.py:function."
        ) from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


def importable(module: str) -> bool:
    """Whether a fresh interpreter with our path could import the module."""
    return find_package(module.partition(".")[0]) is not None


def find_package(name: str) -> ModuleSpec | None:
    """Where an import would find a top-level module, whatever is already imported."""
    if name in ("", "__main__"):
        return None
    return next(filter(None, (finder.find_spec(name, None) for finder in sys.meta_path)), None)
