"""Runs a kernel through Numba's own dispatcher and cache, and gets round a failure of either."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from traceback import walk_tb
from typing import Any, NamedTuple

from heuristics.compilation.cache import CacheKey
from heuristics.compilation.snapshots import Snapshot


class _Mode(NamedTuple):
    tuned: bool
    cached: bool


_TUNED, _PLAIN, _UNCACHED = _Mode(True, True), _Mode(False, True), _Mode(False, False)
# A second try mends the cache's failures: damaged files are gone by then, and code that could not
# be stored is still in memory.
_TRIES = (_TUNED, _TUNED, _PLAIN, _PLAIN)


class Dispatcher:
    """Goes down `_TRIES` and then does without a cache. The next call starts where one worked."""

    def __init__(
        self, snapshot: Snapshot, options: Callable[[bool], dict[str, Any]], key: CacheKey | None
    ) -> None:
        self._snapshot = snapshot
        self._options = options
        self._key = key
        self._tries: tuple[_Mode, ...] = _TRIES
        self._made: dict[_Mode, Any] = {}
        self._files: dict[_Mode, tuple[Path, str]] = {}  # a folder, and a pattern of names

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        for mode in self._tries:
            try:
                returned = self._in_mode(mode)(*args, **kwargs)
            except Exception as error:
                # A kernel that has run may have changed its arrays, and must not run again.
                if mode in self._made and not _is_from_numba(error):
                    raise
                self._remove_files(mode)
            else:
                self._tries = _TRIES[_TRIES.index(mode) :]
                return returned
        returned = self._in_mode(_UNCACHED)(*args, **kwargs)
        self._tries = ()
        return returned

    def _in_mode(self, mode: _Mode) -> Any:
        if mode not in self._made:
            self._made[mode] = self._make(mode)
        return self._made[mode]

    def _make(self, mode: _Mode) -> Any:
        import numba

        function, options = self._snapshot.for_numba(tuned=mode.tuned), self._options(mode.tuned)
        read_only, folder = self._key.folders() if self._key and mode.cached else ([], None)
        if self._key is None or folder is None:
            return numba.njit(**options)(function)
        # Numba names its files after this, and itself looks only at the function's own file.
        suffix = "" if mode.tuned else ".plain"
        function.__qualname__ = self._key.name + suffix
        configured = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = "" if folder.name == "__pycache__" else str(folder)
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = configured
        folder, pattern = Path(dispatcher.stats.cache_path), f"{self._key.prefix}{suffix}-*.nb[ic]"
        self._files[mode] = folder, pattern
        self._key.remove_other_versions(folder)
        _copy_warm_files(read_only, folder, pattern)
        return dispatcher

    def _remove_files(self, mode: _Mode) -> None:
        if mode in self._files:
            folder, pattern = self._files[mode]
            with suppress(OSError):
                for path in folder.glob(pattern):
                    path.unlink()


def _copy_warm_files(read_only: list[Path], folder: Path, pattern: str) -> None:
    """Numba reads only where it can write. Its index goes with the files beside it alone."""
    with suppress(OSError):
        found = next((path for warm in read_only for path in warm.rglob(pattern)), None)
        if found is not None and not any(folder.glob(pattern)):
            for path in sorted(found.parent.glob(pattern)):
                shutil.copyfile(path, folder / path.name)


def _is_from_numba(error: Exception) -> bool:
    """Compiling and caching pass through Numba's Python code, and running a kernel does not."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
    return any(module.startswith("numba.") for module in modules)
