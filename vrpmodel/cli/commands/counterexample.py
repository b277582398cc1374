"""`vrpmodel counterexample`."""

from pathlib import Path
from typing import Annotated

import typer

import vrpmodel
from vrpmodel.cli import console, options, outputs
from vrpmodel.cli.options import OUTPUT, RULES, SOLVING, option
from vrpmodel.cli.progress import live_progress
from vrpmodel.verification.small_instances import rules as small
from vrpmodel.views.summaries.verification import report_blocks

Rules = Annotated[
    list[str] | None,
    option(RULES, "NAME", f"A further rule: {', '.join(small.RULES)}. Repeat for several."),
]


def counterexample(
    heuristic: Annotated[
        str,
        typer.Option(
            metavar="NAME|file.py:function|COMMAND",
            help=f"One of {options.HEURISTIC_NAMES}; a function of yours; or a command in quotes.",
        ),
    ],
    output: Annotated[Path, option(OUTPUT, "FILE.vrp", "Where to save the instance.")],
    customers: Annotated[
        int, typer.Option(metavar="N", help="The size to search at. Shrinking may leave fewer.")
    ] = 6,
    time_limit: Annotated[float, option(SOLVING, "SECONDS", "How long to search.")] = 60,
    heuristic_time_limit: Annotated[
        float | None, option(SOLVING, "SECONDS", "For each run. Otherwise 5% of --time-limit.")
    ] = None,
    iterations: Annotated[
        int | None, option(SOLVING, "N", "Stop after N instances, for a repeatable answer.")
    ] = None,
    seed: Annotated[int, option(SOLVING, "N", "For the search and for the heuristic.")] = 0,
    vehicles: Annotated[int | None, option(RULES, "K", "At most K routes.")] = None,
    max_distance: Annotated[
        float | None, option(RULES, "LENGTH", "A route's limit. Coordinates run from -30 to 30.")
    ] = None,
    rounding: Annotated[str, option(RULES, "nearest|none|up", "How to round.")] = "none",
    rule: Rules = None,
    plot: Annotated[
        Path | None, option(OUTPUT, "FILE", "Draw both solutions in a .png, .svg or .pdf.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Search for a small instance on which a heuristic does worst, or gives no feasible routes."""
    outputs.require_instance_path(output)
    outputs.require_picture(plot)
    with live_progress("searching") as progress:
        from vrpmodel.views.summaries.instances import customer_table

        report = vrpmodel.counterexample(
            heuristic,
            customers,
            time_limit=time_limit,
            heuristic_time_limit=heuristic_time_limit,
            iterations=iterations,
            seed=seed,
            vehicles=vehicles,
            max_distance=max_distance,
            rounding=rounding,  # type: ignore[arg-type]  # the instance checks it
            rules=rule or (),
            progress=progress,
        )
    [candidate] = report.candidates
    found = candidate.gap_range[0] > 0 if candidate.gap_range else report.optimum.cost is not None
    fields = report.to_dict() | {"found": found, "output": str(output) if found else None}
    blocks = [customer_table(report.instance, customers + 1), *report_blocks(report)]
    with console.answering(fields, blocks if found else [], as_json=as_json):
        if found:
            outputs.save_instance(output, report.instance)
            outputs.draw(plot, report)
        else:
            console.note("No counterexample was found. Try more customers or more time.")
    console.leave(passed=found, interrupted=report.interrupted)
