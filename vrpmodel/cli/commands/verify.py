"""`vrpmodel verify`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import vrpmodel
from heuristics import registry
from vrpmodel import validation
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import OUTPUT, SOLVING, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.formats.routes.stated_cost import explain_cost
from vrpmodel.problem.instance import Instance
from vrpmodel.views.summaries.verification import gap_words, report_blocks

_GAP_TOLERANCE = 1e-12  # so that a gap of exactly 10% passes --max-gap 10


@options.expands_reading
def verify(
    file: options.InstanceFile,
    reading: options.Reading,
    heuristics: options.Heuristics = None,
    solutions: Annotated[
        list[Path] | None,
        typer.Option("--solution", metavar="FILE.sol", help="Routes to measure. Repeatable."),
    ] = None,
    max_gap: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Exit with 1 unless all are proven within this gap."),
    ] = None,
    time_limit: options.TimeLimit = 60,
    heuristic_time_limit: Annotated[
        float | None,
        option(SOLVING, "SECONDS", "For each heuristic. Otherwise they share half the limit."),
    ] = None,
    formulation: options.Formulation = "auto",
    warm_start: options.WarmStart = "auto",
    solver: options.Solver = "highs",
    seed: options.Seed = 0,
    threads: options.Threads = None,
    memory_limit: options.MemoryLimit = 4,
    plot: Annotated[
        Path | None,
        option(OUTPUT, "FILE", "Draw each heuristic beside the optimum, in a .png, .svg or .pdf."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Measure heuristics against the proven optimum.

    Where the time runs out before the proof, each gap is given as a range.
    """
    if max_gap is not None:
        validation.number(max_gap, "--max-gap")
    outputs.require_picture(plot)
    instance = reading.load(file)
    candidates = _candidates(instance, heuristics or [], solutions or [])
    from vrpmodel.solving.first_run import one_off

    with live_progress() as progress, one_off():
        report = vrpmodel.verify(
            instance,
            candidates,
            time_limit=time_limit,
            heuristic_time_limit=heuristic_time_limit,
            formulation=formulation,
            warm_start=warm_start,
            solver=solver,
            seed=seed,
            threads=threads,
            memory_limit=memory_limit,
            progress=progress,
        )
    fields = report.to_dict() | {"columns": vrpmodel.reading_columns(instance)}
    with console.answering(fields, report_blocks(report), as_json=as_json):
        outputs.draw(plot, report)
    failures = list(_failures(report, max_gap))
    for failure in failures:
        console.note(f"Failed: {failure}", "red")
    passed = report.optimum.cost is not None and not failures
    console.leave(passed=passed, interrupted=report.interrupted)


def _candidates(instance: Instance, heuristics: list[str], files: list[Path]) -> dict[str, Any]:
    from vrpmodel.verification.runs.resolving import by_name

    candidates = by_name([*heuristics, *files] or None, [instance])
    for name, candidate in candidates.items():
        if isinstance(candidate, Path):
            solution = candidates[name] = vrpmodel.read_solution(candidate, instance)
            if difference := explain_cost(instance, solution):
                console.note(f"Note: {name}: {difference}")
    return candidates


def _failures(report: vrpmodel.Report, max_gap: float | None) -> Iterator[str]:
    """A built-in heuristic that breaks a rule is a finding, unless a gap was asked of it."""
    for candidate in report.candidates:
        if candidate.gap_range is None:
            if max_gap is not None or candidate.name not in registry.NAMES:
                yield f"{candidate.name} gave no feasible routes."
        elif max_gap is not None:
            low, high = (end - _GAP_TOLERANCE > max_gap / 100 for end in candidate.gap_range)
            found = f"{candidate.name} is {gap_words(candidate)}"
            if low:
                yield f"{found}, which is over --max-gap {max_gap:g}."
            elif high:
                yield f"{found}, so --max-gap {max_gap:g} is not proven. Raise --time-limit."
