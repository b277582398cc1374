"""Stores a kernel's machine code, and runs it through llvmlite alone.

Importing and starting Numba takes longer than most small proofs, and code that allocates nothing
has no need of it. Making that code rests on Numba's private parts, so it is done only with tested
versions, and after any failure the kernel is left to Numba's dispatcher.
"""

import ctypes
import hashlib
import json
import os
import re
import struct
import sys
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from heuristics.compilation.cache import CacheKey
from heuristics.compilation.locks import locked
from heuristics.compilation.watching import current_watcher

# The first and last series with which tests/heuristics_tests/test_machine_code.py has passed.
_TESTED = {"numba": (61, 68), "llvmlite": (44, 50)}

# Numba's convention: it gives a status, and takes places for a result and for an exception.
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 4)
_DEBUGGING = ("NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK")
_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_OPT", "NUMBA_ENABLE_AVX")
_CHECKSUM_BYTES = 32
_POLL_SECONDS = 0.1
_MOST_WAITING_SECONDS = 120  # the lock's holder may be suspended

Stored = tuple[dict[str, Any], bytes]
_NEEDS_NUMBA: Stored = {}, b""

_loading = threading.Lock()


def _own_sources() -> bytes:
    """The files that say how code is called. Empty if they cannot be read."""
    with suppress(OSError):
        names = "arguments.py", "entry.py", "machine_code.py"
        return b"".join(Path(__file__).with_name(name).read_bytes() for name in names)
    return b""


_IMPORTED_SOURCES = _own_sources()


def is_usable() -> bool:
    """Elsewhere than on Linux, Numba itself supplies some of the symbols that code calls."""
    debugging = any(os.environ.get(name, "0") not in ("", "0") for name in _DEBUGGING)
    if sys.platform != "linux" or sys.maxsize < 2**32 or debugging or not _IMPORTED_SOURCES:
        return False
    return all(_is_tested(package, _installed(package)) for package in _TESTED)


def _is_tested(package: str, version: str) -> bool:
    first, last = _TESTED[package]
    release = re.fullmatch(r"0\.(\d+)\.\d+", version)
    return release is not None and first <= int(release[1]) <= last


@cache
def _installed(package: str) -> str:
    """Its version, without importing it."""
    from importlib import metadata

    with suppress(metadata.PackageNotFoundError):
        return metadata.version(package) or ""
    return ""


def load(
    key: CacheKey, signature: Sequence[Hashable], compile_now: Callable[[], Stored | None]
) -> "MachineCode | None":
    """From the cache, or else compiled. None if the kernel needs Numba, or if anything fails."""
    with suppress(Exception):
        variant = hashlib.sha256(_toolchain() + repr(signature).encode()).hexdigest()[:16]
        stored = _stored(key, f"{key.prefix}.{variant}.kernel", compile_now)
        if stored != _NEEDS_NUMBA:
            with _loading:
                return MachineCode(key.function, stored)
    return None


@cache
def _toolchain() -> bytes:
    """All that decides a kernel's machine code, other than the kernel and its signature."""
    import llvmlite.binding as llvm

    processor = llvm.get_process_triple(), llvm.get_host_cpu_name()
    features = ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    versions = sys.version, np.__version__, *map(_installed, _TESTED)
    facts = processor, features, versions, [*map(os.getenv, _SETTINGS)]
    return repr(facts).encode() + _IMPORTED_SOURCES


def _stored(key: CacheKey, name: str, compile_now: Callable[[], Stored | None]) -> Stored:
    """One process compiles, and any others wait for it."""
    read_only, folder = key.folders()
    for warm in read_only:
        if (stored := read(warm / name)) is not None:
            return stored
    if folder is None:
        return _compiled(compile_now)
    path, patience_ends = folder / name, time.monotonic() + _MOST_WAITING_SECONDS
    while (stored := read(path)) is None:
        if (watcher := current_watcher.get()) is not None:
            watcher.before_compiling()
        with locked(path.with_suffix(".lock"), _POLL_SECONDS) as is_ours:
            if (is_ours or time.monotonic() > patience_ends) and read(path) is None:
                write(path, stored := _compiled(compile_now))
                key.remove_other_versions(folder)
                break
    return stored


def _compiled(compile_now: Callable[[], Stored | None]) -> Stored:
    """A failure is stored too, as the next process would only spend the same time on it."""
    if (watcher := current_watcher.get()) is not None:
        watcher.before_compiling()
        watcher.listen_to_numba()
    _require_same_toolchain()
    stored = None
    with suppress(Exception):
        stored = compile_now()
    _require_same_toolchain()
    return stored or _NEEDS_NUMBA


def _require_same_toolchain() -> None:
    """The compiler is imported late, and may have been upgraded while this process ran."""
    is_same = all(import_module(name).__version__ == _installed(name) for name in _TESTED)
    if not is_same or _own_sources() != _IMPORTED_SOURCES:
        raise ImportError("the compiler has changed since this process started")


def read(path: Path) -> Stored | None:
    """None if the file is missing, damaged or another's copy."""
    with suppress(OSError):
        content = path.read_bytes()
        checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if _checksum(path, body) == checksum:
            header, _, code = body.partition(b"\n")
            return json.loads(header), code
    return None


def _checksum(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(path.name) + body).digest()


def write(path: Path, stored: Stored) -> None:
    """All at once or not at all. A full disk only means compiling again next time."""
    body = json.dumps(stored[0]).encode() + b"\n" + stored[1]
    draft = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
    with suppress(OSError):
        try:
            draft.write_bytes(_checksum(path, body) + body)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


class MachineCode:
    """One kernel for one signature. It runs without the GIL."""

    def __init__(self, name: str, stored: Stored) -> None:
        import llvmlite.binding as llvm

        header, code = stored
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        # An engine each: files from different processes may use one symbol for different code.
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        if not (address := engine.get_function_address(header["symbol"])):
            raise LookupError(f"the code of {name} has no entry")
        self._entry = _PROTOTYPE(address)
        engine.detach()  # never freed, as a thread may be in the code when Python exits
        self._name = name
        self._takes = struct.Struct("=" + header["takes"])
        self._gives = struct.Struct("=" + header["gives"])
        self._answer = ctypes.c_uint64 * (self._gives.size // 8)
        self._is_tuple = header["is_tuple"]

    def __call__(self, words: list[float]) -> Any:
        unused, answer = (ctypes.c_uint64 * 1)(), self._answer()
        if self._entry(unused, unused, self._takes.pack(*words), answer) not in (0, -2):
            raise RuntimeError(f"{self._name} raised an error. NUMBA_DISABLE_JIT=1 shows which.")
        results = self._gives.unpack(answer)
        return results if self._is_tuple else results[0] if results else None
