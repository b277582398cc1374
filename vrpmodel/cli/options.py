"""The arguments and options that several commands share."""

import functools
import inspect
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from heuristics import registry
from vrpmodel import formats, formulations
from vrpmodel.cli import console
from vrpmodel.errors import InputError
from vrpmodel.formats.text.numerals import readings
from vrpmodel.problem.instance import Instance
from vrpmodel.rules import registry as rules
from vrpmodel.views.summaries.instances import column_tables
from vrpmodel.views.summaries.terminal import print_blocks

HEURISTIC_NAMES = ", ".join(registry.NAMES)

HEADINGS = RULES, SOLVING, OUTPUT, TABLES = "Rules", "Solving", "Output", "Reading the file"


def option(panel: str, metavar: str | None, meaning: str, *flags: str) -> Any:
    """An option, listed by --help under the heading `panel`."""
    return Option(*flags, metavar=metavar, help=meaning, rich_help_panel=panel)


def _column(content: str) -> Any:
    return option(TABLES, "NAME", f"The column of {content}.")


InstanceFile = Annotated[
    Path,
    Argument(metavar="FILE", help="A table of customers, or a VRPLIB or other benchmark file."),
]
TimeLimit = Annotated[
    float, option(SOLVING, "SECONDS", "Stop after this long, with the best routes and bound.")
]
Seed = Annotated[int, option(SOLVING, "N", "The same seed gives the same routes.")]
Formulation = Annotated[
    str, option(SOLVING, "NAME", f"The model: {', '.join(formulations.CHOICES)}.")
]
Solver = Annotated[str, option(SOLVING, "NAME", "Any solver that Pyomo knows, such as cbc.")]
Threads = Annotated[int | None, option(SOLVING, "N", "The most cores to use.")]
MemoryLimit = Annotated[float, option(SOLVING, "GB", "The most memory that a proof may take.")]
NoCuts = Annotated[
    bool, option(SOLVING, None, "Do not tighten the model's LP with capacity cuts.", "--no-cuts")
]
Subtours = Annotated[
    str, option(SOLVING, "|".join(formulations.SUBTOURS), "How three-index rules out subtours.")
]
SymmetryBreaking = Annotated[
    bool, option(SOLVING, None, "Put the vehicles of three-index in order.", "--symmetry-breaking")
]
WarmStart = Annotated[
    str, option(SOLVING, "NAME|FILE.sol|none", "The heuristic or the routes to start from.")
]
Heuristics = Annotated[
    list[str] | None,
    Option(
        "--heuristic",
        metavar="NAME|file.py:function|COMMAND",
        help=f"One of {HEURISTIC_NAMES}; a function of yours; or, in quotes, a command that is "
        "given a VRPLIB file and prints .sol routes. Repeatable. "
        f"By default: {', '.join(registry.PAPER_METHODS)}.",
    ),
]
Json = Annotated[bool, option(OUTPUT, None, "Print one JSON object and nothing else.", "--json")]
Plot = Annotated[Path | None, option(OUTPUT, "FILE", "Draw the routes in a .png, .svg or .pdf.")]


@dataclass(frozen=True)
class Reading:
    """How to read an instance. Each field is an option, and an argument of `vrpmodel.read`."""

    vehicles: Annotated[
        int | None, option(RULES, "K", "At most K routes. Otherwise the fleet is free.")
    ] = None
    min_vehicles: Annotated[int | None, option(RULES, "K", "At least K routes.")] = None
    capacity: Annotated[
        float | None, option(RULES, "LOAD", "The most that a vehicle carries. A table needs it.")
    ] = None
    rounding: Annotated[
        str | None,
        option(
            RULES, "nearest|none|up|dimacs", "How to round distances. Otherwise as the file says."
        ),
    ] = None
    first: Annotated[int | None, option(RULES, "N", "Keep only the first N customers.")] = None
    fleet: Annotated[
        Path | None, option(RULES, "TABLE", "A table of vehicles, in place of --capacity.")
    ] = None
    other_capacities: Annotated[
        list[str] | None,
        option(
            RULES,
            "COLUMN=LOAD",
            "The capacity for a further load, such as volume=8. Repeatable.",
            "--other-capacity",
        ),
    ] = None
    distances: Annotated[
        Path | None, option(RULES, "MATRIX", "A file of distances, labelled or not.")
    ] = None
    distance_unit: Annotated[
        str | None, option(RULES, "m|km|miles", "The unit of distances that do not state theirs.")
    ] = None
    durations: Annotated[
        Path | None, option(RULES, "MATRIX", "A file of travel times, for time windows.")
    ] = None
    duration_unit: Annotated[
        str | None, option(RULES, "seconds|minutes|hours", "The unit of --durations.")
    ] = None
    speed: Annotated[
        float | None, option(RULES, "SPEED", "Units of distance an hour, in place of --durations.")
    ] = None
    depot: Annotated[
        list[str] | None, option(TABLES, "NAME", "The row that is the depot. Repeatable.")
    ] = None
    columns: Annotated[
        list[str] | None,
        option(
            TABLES,
            "TITLE=MEANING",
            'What a column means, such as "Standzeit=service time (s)". Repeatable.',
            "--column",
        ),
    ] = None
    name_column: Annotated[str | None, _column("names")] = None
    x_column: Annotated[str | None, _column("x coordinates")] = None
    y_column: Annotated[str | None, _column("y coordinates")] = None
    latitude_column: Annotated[str | None, _column("latitudes")] = None
    longitude_column: Annotated[str | None, _column("longitudes")] = None
    demand_columns: Annotated[
        list[str] | None,
        option(TABLES, "NAME", "The column of demands. Repeat it to add up.", "--demand-column"),
    ] = None
    ignore_columns: Annotated[
        list[str] | None,
        option(TABLES, "NAME", "A column to leave out. Repeatable.", "--ignore-column"),
    ] = None
    sheet: Annotated[str | None, option(TABLES, "NAME", "The sheet of a workbook.")] = None
    fleet_sheet: Annotated[str | None, option(TABLES, "NAME", "The sheet of --fleet.")] = None
    encoding: Annotated[
        str | None, option(TABLES, "NAME", "The text encoding, such as cp1252 or cp949.")
    ] = None
    decimal: Annotated[str | None, option(TABLES, ".|,", "The decimal mark.")] = None

    rules: dict[str, Any] = field(default_factory=dict)  # those of `_rule_options` that were given

    def arguments(self) -> dict[str, Any]:
        """The options that were given, as keyword arguments."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        given |= given.pop("rules")
        if self.other_capacities:
            given["other_capacities"] = dict(map(_named_capacity, self.other_capacities))
        if self.columns:
            given["columns"] = dict(map(_told_column, self.columns))
        return given

    def files(self) -> list[Path | None]:
        """The files that are read beside the instance's, and must not be written over."""
        return [self.distances, self.durations, self.fleet]

    def load(self, file: Path) -> Instance:
        """Read the instance, and say on standard error how it was understood."""
        with warnings.catch_warnings(action="ignore", category=formats.ReadingWarning):
            instance = formats.read(file, **self.arguments())
        print_blocks(console.stderr_console(), column_tables(formats.reading_columns(instance)))
        for remark in formats.reading_notes(instance):
            console.note(f"Note: {remark}")
        return instance


def _told_column(text: str) -> tuple[str, str]:
    title, sign, meaning = text.rpartition("=")
    if not sign:
        raise InputError(f'--column takes a title and a meaning, like "Kisten=demand", not {text}.')
    return title.strip(), meaning.strip()


def _named_capacity(text: str) -> tuple[str, float]:
    name, _, size = text.rpartition("=")
    values = set(readings(size).values())
    if not name or len(values) != 1:
        raise InputError(f"--other-capacity takes a title and a number, like volume=8, not {text}.")
    return name.strip(), values.pop()


_OPTION_TYPES = {"flag": (bool, None), "time": (str, "START-END")}


def _rule_options() -> list[inspect.Parameter]:
    """An option for each field of a rule that declares one."""
    found = []
    for name, declared in rules.fields().items():
        if declared.flag:
            kind, metavar = _OPTION_TYPES.get(declared.kind, (float, "LENGTH"))
            shown = option(RULES, metavar, declared.flag, f"--{name.replace('_', '-')}")
            annotation = Annotated[kind | None, shown]  # type: ignore[valid-type]
            only = inspect.Parameter.KEYWORD_ONLY
            found.append(inspect.Parameter(name, only, default=None, annotation=annotation))
    return found


def expands_reading(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `Reading` in place of a command's `reading` parameter."""
    fields = {n: p for n, p in inspect.signature(Reading).parameters.items() if n != "rules"}
    flags = _rule_options()

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        given = {p.name: value for p in flags if (value := values.pop(p.name)) is not None}
        reading = Reading(**{name: values.pop(name) for name in fields}, rules=given)
        command(reading=reading, **values)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in [*own, *fields.values(), *flags]]
    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = {p.name: p.annotation for p in parameters}
    return expanded
