"""`vrpmodel study`."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import vrpmodel
from vrpmodel import validation
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import OUTPUT, SOLVING, option
from vrpmodel.errors import InputError

_LOGGED_STEPS = 10
_MOST_NOTES = 10


@options.expands_reading
def study(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Instances, .npz batches, or folders of instances."),
    ],
    reading: options.Reading,
    output: Annotated[
        Path | None,
        option(
            OUTPUT,
            "DIR",
            "The folder for the results. A study in it is resumed. "
            "By default it is named after the first path, as set-study for set.npz.",
        ),
    ] = None,
    heuristics: options.Heuristics = None,
    solutions: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.npy",
            help="Tours to judge: a row for each instance, with 0 between routes. Repeatable. "
            "With it, no heuristic runs by default.",
        ),
    ] = None,
    seeds: Annotated[int, option(SOLVING, "N", "Run each heuristic with N seeds.")] = 1,
    seed: Annotated[int, option(SOLVING, "N", "The first of those seeds.")] = 0,
    time_limit: Annotated[float, option(SOLVING, "SECONDS", "For each exact solve.")] = 60,
    heuristic_time_limit: Annotated[
        float | None, option(SOLVING, "SECONDS", "For each run. Otherwise as --time-limit.")
    ] = None,
    memory_limit: options.MemoryLimit = 4,
    workers: Annotated[
        int | None, option(SOLVING, "N", "Tasks at once. Otherwise one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, option(SOLVING, "ADDRESS", "Run on the Dask cluster of this scheduler.")
    ] = None,
    retry_failed: Annotated[
        bool, option(SOLVING, None, "Run again what crashed or timed out.", "--retry-failed")
    ] = False,
    certificates: Annotated[
        bool, option(OUTPUT, None, "Keep a proof of each optimum, for recheck.", "--certificates")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Measure heuristics against the optimum on many instances, and write a report."""
    from vrpmodel import studying
    from vrpmodel.verification.studies.gathering import gather
    from vrpmodel.views.study.tables import study_blocks

    all_seeds = range(seed, seed + validation.whole_number(seeds, "--seeds", least=1))
    output = output or _default_folder(paths[0])
    for name in studying.FILE_NAMES:
        outputs.require_not_an_input(output / name, *paths, *(solutions or ()), *reading.files())
    with warnings.catch_warnings(action="ignore", category=vrpmodel.ReadingWarning):
        instances = gather(paths, **reading.arguments())
    _print_reading_notes(instances)
    with _progress_bar() as progress:
        found = studying.study(
            instances,
            heuristics or None,
            output=output,
            solutions=solutions,
            seeds=all_seeds,
            time_limit=time_limit,
            heuristic_time_limit=heuristic_time_limit,
            memory_limit=memory_limit,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            certificates=certificates,
            progress=progress,
        )
    console.answer(found.to_dict(), study_blocks(found), as_json=as_json)
    console.note(f"Tasks: {found.computed:,} done now, {found.reused:,} done before.")
    for name in studying.FILE_NAMES:
        outputs.announce(output / name)
    if found.interrupted:
        console.note(f"Interrupted with {found.pending:,} to do. The same command resumes.")
    console.leave(passed=True, interrupted=found.interrupted)


def _default_folder(first: Path) -> Path:
    """A folder that the user did not name is used only if it is new, or a study's own."""
    from vrpmodel.verification.studies.store import FILE_NAME

    folder = Path(f"{first.resolve().name if first.is_dir() else first.stem}-study")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / FILE_NAME).exists():
        raise InputError("this folder holds other files. Name a folder with --output DIR.", folder)
    return folder


def _print_reading_notes(instances: dict[str, vrpmodel.Instance]) -> None:
    """Before the work starts, so that a misread file can still be put right."""
    names_by_note: dict[str, list[str]] = {}
    for name, instance in instances.items():
        for note in vrpmodel.reading_notes(instance):
            names_by_note.setdefault(note, []).append(name)
    for note, [first, *others] in list(names_by_note.items())[:_MOST_NOTES]:
        more = f" and {len(others):,} more" if others else ""
        console.note(f"Note: {first}{more}: {note}")
    if len(names_by_note) > _MOST_NOTES:
        console.note("Note: results.csv has the other notes on reading the files.")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and elsewhere a line for each tenth."""
    from rich import progress

    screen = console.stderr_console()
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    bar = progress.Progress("Tasks", *columns, console=screen, transient=True)
    task = bar.add_task("", total=None)

    def log(done: int, total: int) -> None:
        if _LOGGED_STEPS * done // total > _LOGGED_STEPS * (done - 1) // total:
            console.note(f"{done:,} of {total:,} tasks done")

    if screen.is_interactive:
        with bar:
            yield lambda done, total: bar.update(task, completed=done, total=total)
    else:
        yield log
