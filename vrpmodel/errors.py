"""The exceptions that vrpmodel raises on purpose."""

from collections.abc import Sequence
from os import PathLike


class VrpModelError(Exception):
    """The base of every error that vrpmodel raises on purpose."""


class InputError(VrpModelError, ValueError):
    """A file, value or option is wrong. The message names the place, the cause and the way out.

    Args:
        cause: What is wrong, and how to mend it.
        file: The file that it is wrong in, if any.
        row: The row of that file, if known.
        arguments: The arguments that `cause` names. The command line shows each as its flag.

    Example:
        >>> print(vrpmodel.InputError("demand is empty.", "shops.csv", 7))
        shops.csv, row 7: demand is empty.
    """

    def __init__(
        self,
        cause: str,
        file: str | PathLike[str] | None = None,
        row: int | None = None,
        *,
        arguments: Sequence[str] = (),
    ) -> None:
        super().__init__(cause, file, row)  # all three, so that the error survives pickling
        self.cause = cause
        self.file = None if file is None else str(file)
        self.row = row
        self.arguments = tuple(arguments)

    def __str__(self) -> str:
        place = [self.file, None if self.row is None else f"row {self.row}"]
        prefix = ", ".join(part for part in place if part)
        return f"{prefix}: {self.cause}" if prefix else self.cause


class UnsupportedError(InputError):
    """The input has a rule that vrpmodel, or the chosen method, cannot keep."""


class LimitError(InputError):
    """The input is past one of the stated size limits."""


class WarmStartError(InputError):
    """Starting routes break a rule of the instance or a constraint of the model."""


class ReadingWarning(UserWarning):
    """Input was taken under an assumption. After `read`, `reading_notes` has the same sentence."""


class MissingDependencyError(VrpModelError):
    """A solver or an optional package is not installed. The message says how to get it."""


class SolverError(VrpModelError):
    """A solver failed in a way that leaves no answer to trust."""


class Stopped(Exception):
    """Time ran out while a model was being built or read. It never reaches a user."""
