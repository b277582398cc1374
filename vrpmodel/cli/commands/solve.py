"""`vrpmodel solve`."""

from pathlib import Path
from typing import Annotated

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import HEURISTIC_NAMES, OUTPUT, SOLVING, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.errors import InputError
from vrpmodel.formats.routes.writer import require_solution_path
from vrpmodel.views.summaries.results import result_blocks


@options.expands_reading
def solve(
    file: options.InstanceFile,
    reading: options.Reading,
    method: Annotated[
        str, option(SOLVING, "NAME", f"exact, or a heuristic alone: {HEURISTIC_NAMES}.")
    ] = "exact",
    time_limit: options.TimeLimit = 60,
    iterations: Annotated[
        int | None, option(SOLVING, "N", "How long a heuristic runs, the same on every machine.")
    ] = None,
    formulation: options.Formulation = "auto",
    warm_start: options.WarmStart = "auto",
    solver: options.Solver = "highs",
    seed: options.Seed = 0,
    threads: options.Threads = None,
    memory_limit: options.MemoryLimit = 4,
    no_cuts: options.NoCuts = False,
    subtours: options.Subtours = "mtz",
    symmetry_breaking: options.SymmetryBreaking = False,
    output: Annotated[
        Path | None, option(OUTPUT, "FILE", "Save the routes as .sol, .json or .csv.")
    ] = None,
    certificate: Annotated[
        Path | None, option(OUTPUT, "FILE", "Save a proof that the command recheck can verify.")
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    verbose: Annotated[
        bool, option(OUTPUT, None, "Show each step, and the solver's own log.", "--verbose")
    ] = False,
) -> None:
    """Find the shortest routes and prove it, or run one heuristic.

    At the time limit, or on Ctrl-C, you get the best routes and the best lower bound so far.
    """
    if output is not None:
        require_solution_path(output)
        outputs.require_not_an_input(output, file, *reading.files())
    if certificate is not None:
        outputs.require_not_an_input(certificate, file, *reading.files())
        if output is not None and output.resolve() == certificate.resolve():
            raise InputError("--output and --certificate need a file each.", output)
    outputs.require_picture(plot)
    instance = reading.load(file)
    from vrpmodel.solving.first_run import one_off

    with live_progress(verbose=verbose) as progress, one_off():
        result = vrpmodel.solve(
            instance,
            method=method,
            formulation=formulation,
            warm_start=warm_start,
            solver=solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            memory_limit=memory_limit,
            cuts=not no_cuts,
            subtours=subtours,
            symmetry_breaking=symmetry_breaking,
            progress=progress,
            certificate=certificate,
        )
    fields = result.to_dict() | {"columns": vrpmodel.reading_columns(instance)}
    with console.answering(fields, result_blocks(result), as_json=as_json):
        if output is not None:
            # JSON also says why there are no routes.
            if written := result.cost is not None or output.suffix.lower() == ".json":
                vrpmodel.write_solution(result, output)
            outputs.announce(output, written=written)
        if certificate is not None:
            outputs.announce(certificate)
        outputs.draw(plot, result)
    console.leave(passed=result.cost is not None, interrupted=result.interrupted)
