"""Where compiled kernels are kept, and under what names."""

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_SHARED_SECONDS = 7 * 24 * 3600
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"


@dataclass(frozen=True)
class CacheKey:
    """One version of one kernel. The names of its files start with `prefix`."""

    source: Path
    function: str
    digest: str

    @property
    def name(self) -> str:
        return f"{self.function}.{_PYTHON}.{self.digest}"

    @property
    def prefix(self) -> str:
        return f"{self.source.stem}.{self.name}"

    def folders(self) -> tuple[list[Path], Path | None]:
        """The first place that can be written, after those before it, which can only be read."""
        read_only: list[Path] = []
        for folder in _folders(self.source):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK | os.X_OK):
                    return read_only, folder
                read_only.append(folder)
        return read_only, None

    def remove_other_versions(self, folder: Path) -> None:
        """A folder that several installs share keeps each one's for a week."""
        before = math.inf if folder.name == "__pycache__" else time.time() - _SHARED_SECONDS
        for path in folder.glob(f"{self.prefix.removesuffix(self.digest)}*"):
            with suppress(OSError):
                if self.digest not in path.name and path.stat().st_mtime < before:
                    path.unlink()


def _folders(source: Path) -> Iterator[Path]:
    """Loading a cache runs its code. So each is the user's own or choice, or the package's."""
    own = source.parent.name
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(configured, "vrpmodel", own)
    yield source.parent / "__pycache__"

    import platformdirs

    with suppress(OSError, RuntimeError):  # there is no home folder
        if (users := platformdirs.user_cache_path("vrpmodel", appauthor=False)).is_absolute():
            yield users / own
    yield from (private / own for private in _private_folder())


def _private_folder() -> Iterator[Path]:
    import getpass
    import tempfile

    with suppress(OSError, KeyError):
        user = os.getuid() if sys.platform != "win32" else getpass.getuser()
        folder = Path(tempfile.gettempdir()) / f"vrpmodel-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        # Anyone could have made it first, and nobody else may be able to write there.
        if sys.platform == "win32" or (status.st_uid == user and not status.st_mode & 0o077):
            yield folder
