"""Digests that change when an instance or a heuristic does, and stay when only a name does."""

import ast
import dis
import hashlib
import io
import os
import pickle
import sys
import types
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray

import heuristics
from vrpmodel.problem.instance import Instance
from vrpmodel.rules import registry
from vrpmodel.verification.runs.plugins import Command, FileFunction
from vrpmodel.verification.runs.resolving import (
    BuiltIn,
    Method,
    find_package,
    importable,
    is_cached,
)

# Stored keys have these in this order. Any other follows them, in the order of the alphabet.
_FIRST_KEYS = ("service", "windows", "durations", "pickups", "backhauls", "prizes", "open", "fleet")
_PEERS = ("pyvrp", "ortools")
_CLASS_BOOKKEEPING = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


def instance_key(instance: Instance) -> str:
    """Covers the content and every rule. Stored studies depend on it, so it must never change.

    A further rule has to enter it only for the instances that have that rule.
    """
    service = instance.service_time if isinstance(instance.service_time, float) else "by node"
    limits = [instance.capacity, instance.vehicles, instance.min_vehicles, instance.max_distance]
    settings = [*limits, service]
    if instance.load_allowance:  # an optimum that was stored without it may be wrong
        settings.append(instance.load_allowance)
    digest = hashlib.sha256(repr([*settings, instance.metric, instance.rounding]).encode())
    # Distances from coordinates are left out, as their last digit may differ between machines.
    matrix = instance.distances if instance.metric == "explicit" else None
    for array in (instance.demands, instance.coordinates, matrix):
        digest.update(_as_bytes(array))
    for rule, values in _further_rules(instance).items():
        digest.update(repr(rule).encode() + _as_bytes(np.asarray(values)))
    return digest.hexdigest()


def _further_rules(instance: Instance) -> dict[str, Any]:
    """The numbers of the rules' fields that are set, but for those that the key has elsewhere."""
    numbers = {}
    loads = sorted(instance.other_demands)
    if instance.extra_rules:
        numbers["fleet"] = [
            [k.capacity, k.count or 0, k.fixed_cost, k.distance_cost, k.depot]
            + [k.other_capacities[load] for load in loads]
            for k in instance.fleet
        ]
    elsewhere = {"max_distance", "fixed_cost", "distance_cost"}
    elsewhere |= {"service_time"} if isinstance(instance.service_time, float) else set()
    for name, field in registry.fields().items():
        key = field.key or name
        if field.key is None or name in elsewhere:
            continue
        if field.per == "vehicle":
            kinds = enumerate(instance.fleet)
            numbers |= {f"{key} {v}": getattr(k, name) for v, k in kinds if field.is_set(k)}
        elif field.per == "load":
            numbers |= {f"{key} {load}": each for load, each in getattr(instance, name).items()}
        elif field.is_set(instance):
            numbers[key] = getattr(instance, name)
    order = [key for key in _FIRST_KEYS if key in numbers] + sorted(numbers.keys() - _FIRST_KEYS)
    return {key: numbers[key] for key in order}


def _as_bytes(array: NDArray[Any] | None) -> bytes:
    if array is None:
        return b"None"
    content: bytes = (array + 0.0).astype("<f8").tobytes()  # + 0.0 turns -0.0 into 0.0
    return repr(array.shape).encode() + content


def heuristic_key(method: Method, given: object) -> str:
    """Covers the heuristic's code, the local modules that it imports, and packages' versions."""
    if isinstance(method, BuiltIn):
        peer = _versions(method.name) if method.name in _PEERS else None
        return _digest([method.name, peer, _own_code()])
    if isinstance(method, FileFunction):
        imported = _LocalModules(method.path.parent).imported_by(method.source)
        return _digest([method.function, method.source, imported])
    if isinstance(method, Command):
        return _digest([[word, _file_named_in(word)] for word in method.words])
    described = io.BytesIO()
    _Describer(described).dump(given)
    return _digest(described.getvalue())


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _file_named_in(word: str) -> object:
    name = word.partition("=")[2] if word.startswith("-") else word
    if not os.path.isfile(name):  # noqa: PTH113  never raises, whatever the word
        return None
    path = Path(name)
    if path.suffix == ".py":
        source = path.read_bytes()
        return source, _LocalModules(path.resolve().parent).imported_by(source)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _own_code() -> str:
    files = sorted(Path(heuristics.__file__).parent.rglob("*.py"))
    return _digest([_versions("vrpmodel"), *(file.read_bytes() for file in files)])


@cache
def _versions(package: str) -> list[str]:
    with suppress(metadata.PackageNotFoundError):
        return [metadata.version(package)]
    return [metadata.version(name) for name in metadata.packages_distributions().get(package, [])]


class _LocalModules:
    """Follows import statements through the user's own modules, without running them."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folders = [] if folder is None else [str(folder)]
        self._seen: set[str] = set()

    def imported_by(self, source: bytes) -> list[object]:
        return [self.package(name) for name in sorted(set(_imports(source)))]

    def package(self, module: str) -> object:
        name = module.partition(".")[0]
        if name in self._seen:
            return name
        self._seen.add(name)
        if name in ("heuristics", "vrpmodel"):
            return _own_code()
        spec = PathFinder.find_spec(name, self._folders)
        if (spec is None or spec.origin is None) and name in sys.stdlib_module_names:
            return name
        spec = spec if spec is not None and spec.origin else find_package(name) or spec
        if spec is None:
            return name
        places = [Path(place) for place in spec.submodule_search_locations or [spec.origin or ""]]
        if any({"site-packages", "dist-packages"} & set(place.parts) for place in places):
            return name, _versions(name)
        return [self._file(file) for place in places for file in _code_files(place)]

    def _file(self, file: Path) -> object:
        content = file.read_bytes()
        return _digest(content), self.imported_by(content) if file.suffix == ".py" else None


def _code_files(place: Path) -> list[Path]:
    files = sorted(place.rglob("*")) if place.is_dir() else [place]
    return [file for file in files if file.suffix in (".py", ".so", ".pyd") and file.is_file()]


def _imports(source: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # the run will report it
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles a callable without what differs from run to run: places, ids and sets' order."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=pickle.HIGHEST_PROTOCOL)
        self._modules = _LocalModules()
        self._seen: list[object] = []

    def persistent_id(self, thing: Any) -> object:
        if isinstance(thing, set | frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, types.ModuleType):
            return thing.__name__, self._modules.package(thing.__name__)
        if isinstance(thing, types.CodeType):
            return thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        if type(thing).__module__.startswith("numba.") and hasattr(thing, "py_func"):
            return [thing.py_func]
        if is_cached(thing):
            return [thing.__wrapped__]
        if isinstance(thing, types.FunctionType | type):
            return self._definition(thing)
        return None

    def _definition(self, thing: Any) -> object:
        module, name = thing.__module__ or "", thing.__qualname__
        if any(thing is seen for seen in self._seen):
            return name
        self._seen.append(thing)
        at_home = reduce(
            lambda o, key: getattr(o, key, None), name.split("."), sys.modules.get(module)
        )
        if importable(module) and (at_home is thing or module == "builtins"):
            return module, name, self._modules.package(module)
        if isinstance(thing, type):
            members = {k: v for k, v in vars(thing).items() if k not in _CLASS_BOOKKEEPING}
            return thing.__bases__, members
        used = _names(thing.__code__, "LOAD_GLOBAL")
        values = {key: thing.__globals__[key] for key in used if key in thing.__globals__}
        closure = [cell.cell_contents for cell in thing.__closure__ or ()]
        imported = [self._modules.package(key) for key in _names(thing.__code__, "IMPORT_NAME")]
        return thing.__code__, thing.__defaults__, thing.__kwdefaults__, closure, values, imported


def _names(code: types.CodeType, operation: str) -> list[str]:
    """The names that an operation is applied to, in a function and the functions inside it."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname == operation}
    inner = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return sorted(names.union(*(_names(constant, operation) for constant in inner)))
