"""What a study is given: instances, and tours for them that were computed elsewhere."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from vrpmodel import formats
from vrpmodel.errors import InputError
from vrpmodel.formats.datasets.batch import is_batch, read_batch, read_tours
from vrpmodel.formats.routes.shapes import as_routes
from vrpmodel.formats.sources import is_benchmark_file
from vrpmodel.formats.text.paths import FilePath, as_path
from vrpmodel.problem.instance import Instance
from vrpmodel.verification.runs.attempts import Attempt

_PATH = (str, os.PathLike)
Source = Instance | FilePath
Sources = Source | Iterable[Source]
Tours = FilePath | Iterable[Iterable[int]]
Solutions = Tours | Iterable[FilePath] | Mapping[str, Tours] | None


def gather(sources: Sources | dict[str, Instance], **reading: Any) -> dict[str, Instance]:
    """Each instance under a name of its own, with files read under the options in `reading`.

    A folder stands for the .vrp, Solomon and Cordeau files in and below it, and a batch for its
    instances.
    """
    named: dict[str, Instance] = {}
    for title, item in _titled(sources):
        if isinstance(item, Instance):
            members = {title: item}
        elif is_batch(item):
            members = {f"{title}[{i}]": each for i, each in enumerate(read_batch(item, **reading))}
        else:
            members = {title: formats.read(item, **reading)}
        for name, instance in members.items():
            named[f"{name} ({len(named) + 1})" if name in named else name] = instance
    if not named:
        raise InputError("No instance was given.")
    return named


def _titled(sources: Sources | dict[str, Instance]) -> Iterator[tuple[str, Path | Instance]]:
    if isinstance(sources, dict):
        yield from ((str(key), item) for key in sources for item in _expand([sources[key]]))
        return
    items = list(dict.fromkeys(_expand(sources)))
    titles = _titles([item for item in items if isinstance(item, Path)])
    for number, item in enumerate(items, 1):
        yield titles[item] if isinstance(item, Path) else item.name or f"instance {number}", item


def _titles(paths: list[Path]) -> dict[Path, str]:
    """Each file's stem, or its whole path where another file has that stem."""
    stems = Counter(path.stem for path in set(paths))
    return {path: path.stem if stems[path.stem] == 1 else str(path) for path in paths}


def _expand(sources: Sources) -> Iterator[Path | Instance]:
    if isinstance(sources, _PATH) or not isinstance(sources, Iterable):
        sources = [sources]
    for source in sources:
        if isinstance(source, Instance):
            yield source
        elif not isinstance(source, _PATH):
            raise InputError(f"An instance is an Instance or a path, not {source!r:.60}.")
        elif Path(source).is_dir():
            yield from _files_in(Path(source))
        else:
            yield Path(source)


def _files_in(folder: Path) -> list[Path]:
    visible = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    files = [path for path in visible if path.suffix.lower() == ".vrp" or is_benchmark_file(path)]
    if not files:
        raise InputError(
            "this folder has no .vrp file, and none in Solomon's or Cordeau's format. "
            "Name other kinds of file one by one.",
            folder,
        )
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> list[str]:
    """Puts n9 before n10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]


def given_attempts(
    solutions: Solutions, instances: dict[str, Instance]
) -> dict[str, dict[str, Attempt]]:
    """By the name of each set of tours, and then by the name of the instance."""
    return {name: _attempts(name, tours, instances) for name, tours in _by_name(solutions).items()}


def _by_name(solutions: Any) -> dict[str, Any]:
    if solutions is None:
        return {}
    if isinstance(solutions, Mapping):
        return {str(name): tours for name, tours in solutions.items()}
    items = [solutions] if isinstance(solutions, _PATH) else _rows(solutions)
    if not all(isinstance(item, _PATH) for item in items):
        return {"solutions": items}
    return {title: path for path, title in _titles(list(map(as_path, items))).items()}


def _rows(tours: Any) -> list[Any]:
    rows = tours.tolist() if hasattr(tours, "tolist") else tours
    if not isinstance(rows, Iterable):
        raise InputError(f"Solutions are an .npy file or rows of tours, not {tours!r:.60}.")
    return list(rows)


def _attempts(name: str, tours: Any, instances: dict[str, Instance]) -> dict[str, Attempt]:
    place: Path | str = as_path(tours) if isinstance(tours, _PATH) else name
    rows = read_tours(tours) if isinstance(tours, _PATH) else _rows(tours)
    if len(rows) != len(instances):
        raise InputError(
            f"the number of tours is {len(rows):,}, and of instances {len(instances):,}. "
            "Give one row for each instance, in the same order.",
            place,
        )
    attempts = {}
    for label, row in zip(instances, rows, strict=True):
        try:
            attempts[label] = Attempt(as_routes(row))
        except InputError as error:
            raise InputError(f"the tour of {label}: {error.cause}", place) from None
    return attempts
