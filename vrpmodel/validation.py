"""Checks on the values that make up an instance or a setting."""

import math
from collections.abc import Collection, Iterable, Sized
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpmodel.errors import InputError, LimitError

Floats = NDArray[np.float64]

MAX_CUSTOMERS = 10_000
# Sums of whole numbers up to this size stay exact in floating point.
MAX_MAGNITUDE = 1e11


def require_size(customers: int) -> None:
    """Refuse an instance past the size limit. Call it before taking memory for the matrix."""
    if customers > MAX_CUSTOMERS:
        raise LimitError(
            f"{customers:,} customers are more than the limit of {MAX_CUSTOMERS:,}. "
            "Split the instance."
        )


def number(value: object, what: str, *, positive: bool = False) -> float:
    """A finite number that is not negative, or not zero either."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise _wrong(what, f"must be a number, not {value!r}.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result) or result < 0 or (positive and result == 0):
        least = "above 0" if positive else "of 0 or more"
        raise _wrong(what, f"must be a finite number {least}, not {result:g}.")
    return result


def whole_number(value: object, what: str, *, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0 or value < least:
        raise _wrong(what, f"must be a whole number of {least} or more, not {value!r}.")
    return int(math.floor(value))  # noqa: RUF046  NumPy's own types would stay otherwise


def flag(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise _wrong(what, f"must be True or False, not {value!r:.60}.")
    return bool(value)


def choice(value: object, what: str, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise _wrong(what, f"{value!r} is unknown. Choose from {', '.join(options)}.")


def is_listed(value: object) -> bool:
    """Whether an argument holds several values rather than one."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return several and getattr(value, "ndim", 1) > 0


def _wrong(argument: str, fault: str) -> InputError:
    return InputError(f"{argument} {fault}", arguments=[argument])


def node_array(values: ArrayLike, what: str, dimensions: int) -> Floats:
    """A private float copy of an array that has one row for each node."""
    if isinstance(values, Sized) and getattr(values, "ndim", 1) > 0:
        require_size(len(values) - 1)
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None
    if array.ndim != dimensions:
        shape = "one number" if dimensions == 1 else "one row"
        raise InputError(f"{what} must have {shape} for each node; the shape is {array.shape}.")
    return array


def require_in_range(
    array: Floats, what: str, *, signed: bool = False, endless: bool = False
) -> None:
    """Name the first entry that is NaN, too large or negative. `endless` allows infinity."""
    least = -MAX_MAGNITUDE if signed else 0.0
    if array.size == 0 or (array.min() >= least and array.max() <= MAX_MAGNITUDE):
        return
    wrong = ~((array >= least) & (array <= MAX_MAGNITUDE))
    if endless:
        wrong &= array != np.inf
    if not wrong.any():
        return
    index = ", ".join(str(i) for i in np.unravel_index(wrong.argmax(), array.shape))
    raise InputError(
        f"{what}[{index}] is {array.flat[wrong.argmax()]:g}. "
        f"It must be a number from {least:g} to {MAX_MAGNITUDE:g}."
    )
