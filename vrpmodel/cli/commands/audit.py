"""`vrpmodel audit`."""

from pathlib import Path
from typing import Annotated

import typer

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.commands.counterexample import Rules
from vrpmodel.cli.console import Status
from vrpmodel.cli.options import OUTPUT, SOLVING, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.views.summaries.verification import audit_blocks


def audit(
    model: Annotated[
        str,
        typer.Argument(
            metavar="file.py:function", help="Makes a Pyomo model from a vrpmodel.Instance."
        ),
    ],
    rule: Rules = None,
    customers: Annotated[int, option(SOLVING, "N", "The most in an instance, up to 8.")] = 5,
    iterations: Annotated[int, option(SOLVING, "N", "How many instances to try.")] = 100,
    time_limit: Annotated[float, option(SOLVING, "SECONDS", "For everything.")] = 30,
    seed: Annotated[int, option(SOLVING, "N", "Decides the instances.")] = 0,
    output: Annotated[
        Path | None, option(OUTPUT, "FILE.vrp", "Save the instance that shows the fault.")
    ] = None,
    plot: Annotated[
        Path | None, option(OUTPUT, "FILE", "Draw the fault in a .png, .svg or .pdf.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Try your own Pyomo model on small, awkward instances against the proven optimum."""
    outputs.require_instance_path(output)
    outputs.require_picture(plot)
    with live_progress("auditing") as progress:
        found = vrpmodel.audit(
            model,
            rules=rule or (),
            customers=customers,
            iterations=iterations,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    saved = None if found.instance is None else output
    fields = found.to_dict() | {"output": saved and str(saved)}
    with console.answering(fields, audit_blocks(found), as_json=as_json):
        outputs.save_instance(output, found.instance)
        if found.fault is not None:
            outputs.draw(plot, found)
    if not (found.passed or found.fault or found.interrupted):
        raise typer.Exit(Status.BAD_INPUT)
    console.leave(passed=found.passed, interrupted=found.interrupted)
