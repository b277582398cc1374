"""A lock between processes and threads, which the system frees however its holder ends."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[bool]:
    """Gives False if another holds it for this long. Where files have no locks, all get it."""
    import filelock

    with ExitStack() as held:
        is_ours = True
        try:
            held.enter_context(filelock.FileLock(path, timeout=seconds))
        except (OSError, NotImplementedError) as error:
            is_ours = not isinstance(error, filelock.Timeout)
        yield is_ours
