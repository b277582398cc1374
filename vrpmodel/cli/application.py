"""Gathers the commands, lays out their help, and turns a fault into one message."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand

from vrpmodel.cli import console, options
from vrpmodel.cli.console import Status
from vrpmodel.errors import InputError, SolverError, VrpModelError

COMMANDS = (
    "demo", "solve", "verify", "check", "export", "bounds", "generate", "study", "counterexample",
    "audit", "equations", "recheck",
)  # fmt: skip


def run(arguments: Sequence[str] | None) -> None:
    """Run a command and exit. Bad input ends in one message, with no traceback."""
    console.prepare_streams()
    app = application()
    try:
        app(arguments, prog_name="vrpmodel")
    except (VrpModelError, OSError) as fault:
        console.note(f"Error: {_with_flags(fault, app)}", "red")
        sys.exit(Status.FAILED if isinstance(fault, SolverError) else Status.BAD_INPUT)
    except MemoryError:
        console.note(
            "Error: this does not fit in the memory at hand. Try a smaller instance.", "red"
        )
        sys.exit(Status.BAD_INPUT)


def _with_flags(fault: Exception, app: typer.Typer) -> str:
    """The message, with `--time-limit` where Python callers are told of `time_limit`."""
    if not isinstance(fault, InputError):
        return str(fault)
    group: Any = typer.main.get_command(app)
    flags = {p.name: p.opts[0] for command in group.commands.values() for p in command.params}
    cause = fault.cause
    for argument in fault.arguments:
        cause = cause.replace(argument, flags.get(argument, argument), 1)
    return str(InputError(cause, fault.file, fault.row))


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_overview)
    for name in COMMANDS:
        command = getattr(import_module(f"vrpmodel.cli.commands.{name}"), name)
        summary = (command.__doc__ or "").partition("\n")[0]  # Typer would cut it short
        app.command(name, cls=_SectionedCommand, short_help=summary)(command)
    return app


class _SectionedCommand(TyperCommand):
    """Plain help with the options under headings. Typer's boxed help cuts long flags short."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(name for name, _ in self._arguments())]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            "Arguments": self._arguments(),
            **{heading: [] for heading in ("Options", *options.HEADINGS)},
        }
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "option" and (record := parameter.get_help_record(ctx)):
                sections[getattr(parameter, "rich_help_panel", None) or "Options"].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=26)

    def _arguments(self) -> list[tuple[str, str]]:
        """Typer's own lines would show their Python types."""
        return [(str(p.metavar), p.help or "") for p in self.params if isinstance(p, TyperArgument)]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"vrpmodel {version('vrpmodel')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Solve vehicle routing problems, and measure heuristics against the optimum.

    Start with `vrpmodel demo`.
    """
