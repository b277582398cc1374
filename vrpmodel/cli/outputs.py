"""The files that a command writes: checked before the work, announced after it."""

from pathlib import Path

from vrpmodel import Audit, Check, Instance, Report, Result, formats
from vrpmodel.cli import console
from vrpmodel.errors import InputError
from vrpmodel.formats.text import atomic


def require_not_an_input(output: Path, *inputs: Path | None) -> None:
    for source in inputs:
        if source is not None and source.exists() and output.exists() and output.samefile(source):
            raise InputError("this file is an input, and would be lost. Choose another.", output)


def require_instance_path(path: Path | None) -> None:
    if path is not None:
        if path.suffix.lower() != ".vrp":
            raise InputError("the instance is saved as VRPLIB, so end the name in .vrp.", path)
        atomic.require_writable(path)


def require_picture(path: Path | None) -> None:
    if path is not None:
        from vrpmodel.views.plots.figures import require_picture_path

        require_picture_path(path)


def save_instance(path: Path | None, instance: Instance | None) -> None:
    if path is not None and instance is not None:
        formats.write(instance, path)
        announce(path)


def draw(path: Path | None, shown: Check | Result | Report | Audit) -> None:
    if path is not None:
        from vrpmodel.views.plots import figures, layouts

        if drawn := layouts.has_routes(shown):
            figures.save(layouts.figure_of(shown), path)
        announce(path, written=drawn)


def announce(path: Path, *, written: bool = True) -> None:
    console.note(f"Wrote {path}" if written else f"There are no routes, so {path} was not written.")
