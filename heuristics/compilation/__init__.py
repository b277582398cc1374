"""Kernels: functions that Numba compiles on first use. Once they are cached, it is not loaded."""

from heuristics.compilation.intrinsics import count_ones, trailing_zeros
from heuristics.compilation.kernels import interpreted, is_interpreting, lean_kernel, vector_kernel
from heuristics.compilation.watching import to_stderr, warm_up

__all__ = [
    "count_ones",
    "interpreted",
    "is_interpreting",
    "lean_kernel",
    "to_stderr",
    "trailing_zeros",
    "vector_kernel",
    "warm_up",
]
