"""`vrpmodel export`."""

from pathlib import Path
from typing import Annotated

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import OUTPUT, SOLVING, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.views.summaries.models import export_blocks


@options.expands_reading
def export(
    file: options.InstanceFile,
    reading: options.Reading,
    output: Annotated[
        Path, option(OUTPUT, "FILE", "The model, as .lp or .mps. The start goes beside it.")
    ],
    start_format: Annotated[
        str, option(OUTPUT, "highs|gurobi|cplex", "The solver that is to read the start.")
    ] = "highs",
    formulation: options.Formulation = "auto",
    warm_start: options.WarmStart = "auto",
    subtours: options.Subtours = "mtz",
    symmetry_breaking: options.SymmetryBreaking = False,
    time_limit: Annotated[
        float, option(SOLVING, "SECONDS", "The most time to spend on the start.")
    ] = 60,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write the model and its start, for another solver."""
    outputs.require_not_an_input(output, file, *reading.files())
    instance = reading.load(file)

    with live_progress("building the model"):
        written = vrpmodel.export(
            instance,
            output,
            formulation=formulation,
            warm_start=warm_start,
            start_format=start_format,
            subtours=subtours,
            symmetry_breaking=symmetry_breaking,
            time_limit=time_limit,
            seed=seed,
        )
    console.answer(written.to_dict(), export_blocks(instance, written), as_json=as_json)
