"""A path's state in each subset-row cut: what it has collected, as two bits a cut in a word.

A state counts quarters, or thirds where the word `thirds` has a 1 in its place. A half is two
quarters. When a state reaches a whole, the path pays the cut's penalty and keeps the rest.
Functions that pick out cuts set the higher of their two bits.
"""

import numpy as np

from heuristics.compilation import lean_kernel
from vrpmodel.prover.bits import ONE

BITS = 2
IN_A_WORD = 64 // BITS
_LOW = np.uint64(0x5555555555555555)
_HIGH = _LOW << ONE


@lean_kernel
def _overflows(first: np.uint64, second: np.uint64) -> np.uint64:
    both = first & second
    return (both | (first | second) & (both << ONE)) & _HIGH


@lean_kernel
def filled(first: np.uint64, second: np.uint64, thirds: np.uint64) -> np.uint64:
    """The cuts in which two states add up to a whole."""
    return _overflows(first, second + thirds)


@lean_kernel
def rest(first: np.uint64, second: np.uint64, thirds: np.uint64) -> np.uint64:
    """The sum of two states, less any whole."""
    second += thirds  # so that three thirds overflow as four quarters do
    wrapped = first ^ second ^ (first & second & _LOW) << ONE
    return wrapped - (thirds & ~(_overflows(first, second) >> ONE))


@lean_kernel
def ahead(first: np.uint64, second: np.uint64) -> np.uint64:
    """The cuts in which the first state is the greater."""
    return _overflows(first, ~second)
