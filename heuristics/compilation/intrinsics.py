"""Single instructions on 64-bit words, for kernels. They too leave Numba unloaded until needed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from heuristics.compilation.snapshots import Callee, describe


class _Instruction(Callee):
    def __init__(self, plain: Callable[[int], int], emit: Callable[[Any, Any], Any]) -> None:
        self._plain = plain
        self._emit = emit

    def __call__(self, word: np.uint64) -> int:
        return self._plain(int(word))

    def description(self) -> object:
        return describe(self._emit.__code__)

    def for_numba(self, *, tuned: bool) -> Any:
        return self._intrinsic

    @cached_property
    def _intrinsic(self) -> Any:
        import numba.extending

        def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
            return self._emit(builder, operands[0])

        return numba.extending.intrinsic(lambda typing, word: (numba.int64(numba.uint64), generate))


def _emit_trailing_zeros(builder: Any, word: Any) -> Any:
    from llvmlite import ir

    return builder.cttz(word, ir.IntType(1)(0))


trailing_zeros = _Instruction(
    lambda word: (word & -word).bit_length() - 1 if word else 64, _emit_trailing_zeros
)
count_ones = _Instruction(int.bit_count, lambda builder, word: builder.ctpop(word))
