"""Random numbers that are the same compiled and uncompiled, and that no two threads share."""

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Ints

# Marsaglia's multiply-with-carry. _MULTIPLIER * 2**32 - 1 is a safe prime, so the period is near
# 2**62, and no product leaves a signed 64-bit integer.
_MULTIPLIER = 2_083_801_278
_WORD = 2**32


def new_generator(seed: int) -> Ints:
    return np.random.default_rng(seed).integers(1, _MULTIPLIER * _WORD - 1, size=1)


@lean_kernel
def uniform(generator: Ints) -> float:
    """A number strictly between 0 and 1."""
    state = int(generator[0])
    state = _MULTIPLIER * (state & (_WORD - 1)) + (state >> 32)
    generator[0] = state
    return ((state & (_WORD - 1)) + 0.5) / _WORD


@lean_kernel
def below(generator: Ints, limit: float) -> int:
    """The whole part of a number between 0 and `limit`."""
    return int(uniform(generator) * limit)
