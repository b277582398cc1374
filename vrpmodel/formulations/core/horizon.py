"""Stand-ins for limits that are endless, or too far away to serve as big-Ms.

Routes alone never reach such a stand-in, but a user's rule can push a variable there. So before an
edited model is solved, `solving/horizons.py` works out how far its rules push.
"""

import math
from typing import NamedTuple

# A limit is far if it is this many times what the longest route needs.
FAR = 100


class Push(NamedTuple):
    """How far a user's rules can push some variables in one direction, which counts as upwards.

    Attributes:
        to: the largest value that a rule asks of a variable.
        by: the most that rules between two variables can add to that.
    """

    to: float = -math.inf
    by: float = 0.0


NO_PUSH = Push()


def usable_limit(stated: float, needed: float) -> float:
    """The stated limit, unless it is far beyond all that the routes can need."""
    return stated if stated <= FAR * needed else needed
