"""Loads that were rounded to single precision, and so are not quite what their owner meant."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpmodel.problem.metrics import Floats

# Two roundings of half a unit each: a division, or a product with a reciprocal, and then printing.
_SINGLE_ERROR = 2.0**-23
_TYPED_DIGITS = 12  # a number that needs more digits than these was not typed in
_LARGEST_DIVISOR = 2_000

# A load or length may pass its limit by this fraction, so that 0.1 + 0.2 fits in 0.3.
RULE_TOLERANCE = 1e-12


def time_allowance(
    windows: Floats, travel_times: Floats, service_times: Floats, hours: Sequence[Any] = ()
) -> float:
    """How late a start may be through rounding alone."""
    times = np.append(windows, hours)
    times = times[np.isfinite(times)]
    fractions = times[times % 1 != 0]
    legs = [row[row < math.inf] for row in travel_times]
    if not len(fractions) and not any((row % 1).any() for row in [*legs, service_times]):
        return 0.0
    # A leg that is late whenever it starts may be a stand-in for no road, of any size.
    longest = np.minimum(windows[:, 1], times.max()) - times.min()
    legs = [row[row <= longest] for row in travel_times]
    # A typical day of driving, which unlike the times themselves has no offset in it.
    day = math.fsum([*map(np.median, legs), *service_times]) or math.fsum(map(max, legs))
    return RULE_TOLERANCE * day + 2 * math.ulp(fractions.max(initial=0.0))


def rounding_allowance(loads: Floats, capacity: float) -> float:
    """By how much the loads of a full vehicle may pass the capacity through rounding alone.

    It is 0 unless the values show that they are roundings. Whole numbers never add to it.
    """
    fractions = loads[loads % 1 != 0]
    allowance = capacity if _are_singles(np.array([capacity])) else 0.0
    if _are_singles(fractions) or _are_printed_shares(fractions / capacity):
        allowance += min(capacity, math.fsum(fractions))
    return _SINGLE_ERROR * allowance


def _are_singles(values: Floats) -> bool:
    """Like 0.30000001192092896: exact in single precision, with a tail that nobody typed."""
    with np.errstate(over="ignore"):
        exact = bool((values.astype(np.float32) == values).all())
    return exact and any(
        value % 1 and float(f"{value:.{_TYPED_DIGITS}g}") != value for value in values.tolist()
    )


def _are_printed_shares(shares: Floats) -> bool:
    """Like 0.43333334 for 13/30: whole numbers over one divisor, printed from single precision."""
    shares = np.unique(shares)
    if (
        not 0 < len(shares) <= _LARGEST_DIVISOR
        or shares[0] * _LARGEST_DIVISOR < 1
        or shares[-1] > 1
    ):
        return False
    if any(float(str(np.float32(share))) != share for share in shares.tolist()):
        return False
    divisors = np.arange(1, _LARGEST_DIVISOR + 1)[:, None]
    meant = np.rint(shares * divisors) / divisors
    fitting = meant[(meant.astype(np.float32) == shares.astype(np.float32)).all(axis=1)]
    return len(fitting) > 0 and not np.allclose(fitting[0], shares, rtol=1e-14, atol=0)
