"""`vrpmodel equations`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import vrpmodel
from vrpmodel import formulations, validation
from vrpmodel.cli import console, options
from vrpmodel.cli.options import OUTPUT, option
from vrpmodel.errors import InputError

_DEFAULT = "three-index"
_FORMATS = ("text", "markdown", "latex")


@options.expands_reading
def equations(
    reading: options.Reading,
    subject: Annotated[
        str,
        Argument(
            metavar="NAME|FILE",
            help="A formulation, or an instance whose rules are to be shown too.",
        ),
    ] = _DEFAULT,
    formulation: options.Formulation = "auto",
    subtours: options.Subtours = "mtz",
    symmetry_breaking: options.SymmetryBreaking = False,
    form: Annotated[
        str, option(OUTPUT, "|".join(_FORMATS), "How to write the mathematics.", "--format")
    ] = "text",
    as_json: options.Json = False,
) -> None:
    """Show a formulation as numbered equations."""
    validation.choice(form, "--format", _FORMATS)
    if subject in formulations.CHOICES:
        if reading != options.Reading():
            raise InputError(
                "These options describe an instance. Give its file in place of the name."
            )
        if formulation not in ("auto", subject) and subject != _DEFAULT:
            raise InputError(f"Name one formulation, not both {subject} and {formulation}.")
        instance = vrpmodel.example()
        formulation = subject if formulation == "auto" else formulation
    elif Path(subject).suffix or Path(subject).exists():
        instance = reading.load(Path(subject))
    else:
        names = ", ".join(formulations.CHOICES)
        raise InputError(f'"{subject}" is neither a file nor a formulation. Choose from {names}.')
    model = formulations.build(
        instance, formulation, subtours=subtours, symmetry_breaking=symmetry_breaking
    )
    shown = vrpmodel.equations(model)
    if as_json:
        console.print_json(shown.to_dict())
    else:
        print({"text": shown, "markdown": shown.markdown(), "latex": shown.latex()}[form])
