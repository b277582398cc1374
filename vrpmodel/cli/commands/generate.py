"""`vrpmodel generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import vrpmodel
from vrpmodel import validation
from vrpmodel.cli import console, options
from vrpmodel.cli.options import OUTPUT, RULES, option
from vrpmodel.errors import InputError
from vrpmodel.formats.text import atomic
from vrpmodel.formats.vrplib.writer import to_text
from vrpmodel.views.text import count as counted

_OTHER_FORMATS = (".csv", ".json", ".sol", ".tsv", ".txt", ".xlsx")  # not meant as a folder


def generate(
    customers: Annotated[
        list[int], Option(metavar="N", help="How many customers. Repeat it for several sizes.")
    ],
    count: Annotated[
        int, Option(metavar="N", help="How many instances of each size, with seeds counting up.")
    ] = 1,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    layout: Annotated[
        str, Option(metavar="uniform|clustered|mixed", help="Where the customers are.")
    ] = "uniform",
    clusters: Annotated[
        int | None, Option(metavar="N", help="How many clusters. Otherwise 3 to 8, at random.")
    ] = None,
    depot: Annotated[
        str, Option(metavar="central|corner|random", help="Where the depot is.")
    ] = "central",
    demands: Annotated[
        str,
        Option(metavar="PATTERN", help="unit, 1-10, 5-10, 1-100, 50-100, quadrant or few-large."),
    ] = "1-100",
    route_size: Annotated[
        float, Option(metavar="N", help="How many average customers fill a vehicle.")
    ] = 6,
    vehicles: Annotated[int | None, option(RULES, "K", "At most K routes.")] = None,
    max_distance: Annotated[
        float | None, option(RULES, "LENGTH", "The limit on a route's distance.")
    ] = None,
    windows: Annotated[
        float | None,
        option(RULES, "SHARE", "Add time windows, each this share of the day wide, such as 0.25."),
    ] = None,
    rounding: Annotated[str, option(RULES, "nearest|none|up|dimacs", "How to round.")] = "nearest",
    output: Annotated[
        Path | None,
        option(OUTPUT, "FILE.vrp|DIR", "A file, or a folder for several. Otherwise it is printed."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write seeded random instances, after Uchoa et al. (2017)."""

    seeds = range(seed, seed + validation.whole_number(count, "--count", least=1))
    wanted = [(size, each) for size in dict.fromkeys(customers) for each in seeds]
    in_folder = output is not None and output.suffix.lower() != ".vrp"
    if output is not None and output.suffix.lower() in _OTHER_FORMATS and not output.is_dir():
        raise InputError("instances are saved as VRPLIB. Give FILE.vrp, or a folder.", output)
    if len(wanted) > 1 and not in_folder:
        raise InputError(f"{len(wanted)} instances need a folder. Give one with --output DIR.")
    if as_json and output is None:
        raise InputError("--json lists the files that were written, so it needs --output.")
    files = []
    for size, each in wanted:
        instance = vrpmodel.generate(
            size,
            seed=each,
            layout=layout,
            clusters=clusters,
            depot=depot,
            demands=demands,
            route_size=route_size,
            windows=windows,
            rounding=rounding,  # type: ignore[arg-type]  # the instance checks it
        ).replace(vehicles=vehicles, max_distance=max_distance)
        if output is None:
            print(to_text(instance), end="")
            return
        if in_folder:
            atomic.make_folder(output)
        files.append(output / f"{instance.name}.vrp" if in_folder else output)
        atomic.write_text(files[-1], to_text(instance))
    console.note(f"Wrote {counted(len(files), 'instance')} to {output}")
    if as_json:
        console.print_json({"files": [str(file) for file in files]})
