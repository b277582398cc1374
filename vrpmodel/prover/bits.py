"""What kernels share: types of arrays, a counter of work, and sets as rows of 64-bit words.

A kernel is compiled again when any module that it imports changes, so kernels import little.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compilation import lean_kernel, trailing_zeros

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Int32s = NDArray[np.int32]
Indices = NDArray[np.intp]
Words = NDArray[np.uint64]

NONE = np.uint64(0)
ONE = np.uint64(1)
MIXER = np.uint64(0x9E3779B97F4A7C15)  # an odd factor, for hashing


class StepCounter(NamedTuple):
    """How a kernel reports its work, and hears that it should stop. One element each."""

    steps: NDArray[np.int64]
    stop: NDArray[np.bool_]


def record(*fields: tuple[str, str]) -> np.dtype[Any]:
    """The type of a row whose fields are attributes, in plain Python as in compiled code."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def pack(flags: Flags) -> Words:
    """Turn the last axis into words: flag k becomes bit k % 64 of word k // 64."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), dtype=bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


@lean_kernel
def widened(value: Any) -> int:
    """As a 64-bit integer, so that a kernel is not compiled again for a narrower one."""
    return np.int64(value)  # type: ignore[return-value]


@lean_kernel
def bit(position: int) -> np.uint64:
    return ONE << np.uint64(position)


@lean_kernel
def lowest(word: np.uint64) -> int:
    """The position of the lowest bit that is set."""
    return widened(trailing_zeros(word))


@lean_kernel
def weigh(word: np.uint64, index: int, weights: Floats) -> float:
    """The sum of the weights of the bits that are set in the word with this index."""
    total = 0.0
    while word:
        total += weights[64 * index + lowest(word)]
        word &= word - ONE
    return total
