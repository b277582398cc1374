"""What a matrix leaves out: its other half, single values and roads."""

import numpy as np
from numpy.typing import NDArray

from vrpmodel.errors import InputError
from vrpmodel.formats.labels.matching import Nodes
from vrpmodel.problem.metrics import Floats

# Programs write their largest number where there is no road.
_LARGEST_SHORT_INTEGERS = (2**31 - 1, 2**32 - 1)
BEYOND_ANY_ROAD = 1e15
_FEWEST_FOR_A_TRIANGLE = 4  # among fewer nodes, zeros form one by chance


def mark_missing_roads(matrix: Floats) -> None:
    """Put infinity in the place of each stand-in for no road."""
    if matrix.max() < min(_LARGEST_SHORT_INTEGERS):
        return
    matrix[matrix >= BEYOND_ANY_ROAD] = np.inf
    for stand_in in sorted(_LARGEST_SHORT_INTEGERS, reverse=True):
        if matrix.max(where=np.isfinite(matrix), initial=0) == stand_in:
            matrix[matrix == stand_in] = np.inf


def mirror_half(matrix: Floats, nodes: Nodes, what: str) -> bool:
    """Fill in a matrix that has each pair in one direction and NaN in the other, if it is one."""
    if not np.isnan(matrix.max()):
        return False
    gaps = np.isnan(matrix)
    if np.count_nonzero(gaps != gaps.T) != matrix.size - len(matrix):
        return False
    matrix[gaps] = matrix.T[gaps]
    nodes.assumptions.append(
        f"Each pair is in {what} in one direction only, as in half a matrix, "
        "so the way back is taken to be the same."
    )
    return True


def refuse_zero_half(matrix: Floats, what: str, *, times: bool = False) -> None:
    """A triangle of zeros is found in any order of the nodes.

    Many travel `times` may be 0, so those are refused only where the other triangle is full.
    """
    nodes = len(matrix)
    if nodes < _FEWEST_FOR_A_TRIANGLE or matrix.any(axis=0).all() or matrix.any(axis=1).all():
        return
    filled = matrix != 0
    pairs = nodes * (nodes - 1) // 2
    if times and (nodes == _FEWEST_FOR_A_TRIANGLE or not _has_full_triangle(filled, pairs)):
        return
    if not (filled & filled.T).any() and 2 * np.count_nonzero(filled) > pairs:
        raise InputError(
            f"{what} looks like half a matrix: one triangle is all zeros, so each way back would "
            "be free. Fill it in, as d + d.T does, or leave its cells empty. "
            "If the zeros are meant, make one of them a tiny number."
        )


def _has_full_triangle(filled: NDArray[np.bool_], pairs: int) -> bool:
    return pairs in (np.count_nonzero(np.triu(filled)), np.count_nonzero(np.tril(filled)))


def refuse_gaps(matrix: Floats, nodes: Nodes, what: str) -> None:
    if np.isnan(matrix.max()):
        start, end = divmod(int(np.isnan(matrix).argmax()), len(matrix))
        raise InputError(
            f"in {what}, the value from {nodes.name(start)} to {nodes.name(end)} is missing or "
            "nan. Give every pair in both directions, or each in one only. inf means no road."
        )


def require_zeros_on_diagonal(matrix: Floats, what: str) -> None:
    """Where one side is taken to follow the other, the zeros show whether it does."""
    if matrix.diagonal().any() and (matrix == 0).any(axis=1).all():
        raise InputError(
            f"the zeros of {what} are not on its diagonal, so its rows and columns are in "
            "different orders. Label both alike."
        )
