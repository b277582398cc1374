"""A study's instances, from files, folders and objects."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from vrpmodel import formats
from vrpmodel.errors import InputError
from vrpmodel.instance import Instance

Source = Instance | str | os.PathLike[str]
Sources = Source | Iterable[Source]


def gather(
    sources: Sources | dict[str, Instance], read: Callable[[Path], Instance] = formats.read
) -> dict[str, Instance]:
    """Each instance under a name of its own. A folder stands for the .vrp files in and below it."""
    if isinstance(sources, dict) and sources:
        return {str(k): each for k, v in sources.items() for each in gather([v], read).values()}
    items = list(dict.fromkeys(_expand(sources)))
    if not items:
        raise InputError("No instance was given.")
    stems = Counter(item.stem for item in items if isinstance(item, Path))
    named: dict[str, Instance] = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, Path):
            name, instance = item.stem if stems[item.stem] == 1 else str(item), read(item)
        else:
            name, instance = item.name or f"instance {number}", item
        named[f"{name} ({number})" if name in named else name] = instance
    return named


def _expand(sources: Sources) -> Iterator[Path | Instance]:
    if isinstance(sources, str | os.PathLike | Instance) or not isinstance(sources, Iterable):
        sources = [sources]
    for source in sources:
        if isinstance(source, Instance):
            yield source
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"An instance is an Instance or a path, not {source!r:.60}.")
        elif Path(source).is_dir():
            yield from _files_in(Path(source))
        else:
            yield Path(source)


def _files_in(folder: Path) -> list[Path]:
    files = [path for path in folder.rglob("*") if path.suffix.lower() == ".vrp"]
    files = [path for path in files if path.is_file() and not path.name.startswith(".")]
    if not files:
        raise InputError(
            "this folder has no .vrp file. Name other kinds of file one by one.", folder
        )
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> list[str]:
    """Puts n9 before n10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
