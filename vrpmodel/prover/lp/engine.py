"""What the master asks of an LP solver. Every matrix here is dense, as [column, row]."""

from typing import NamedTuple, Protocol

from vrpmodel.prover.bits import Flags, Floats


class LpSolution(NamedTuple):
    value: float
    values: Floats
    duals: Floats  # positive at a row's lower side
    idle: Flags  # the rows whose slack is basic
    pivots: int


class Engine(Protocol):
    """It minimises, and goes on from its last basis."""

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, matrix: Floats) -> None: ...

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None: ...

    def drop_columns(self, dropped: Flags) -> None: ...

    def drop_rows(self, dropped: Flags) -> None: ...

    def set_cost(self, column: int, cost: float) -> None: ...

    def solve(self) -> LpSolution | None:
        """None if it finds no optimum."""

    def probe(self, row: int, lower: float, upper: float, pivots: int, enough: float) -> float:
        """About what the solved LP would cost with these sides on a row that has none.

        It may stop at `enough`. The LP is left as it was.
        """

    def basis(self, more_rows: int) -> object:
        """For an LP with these columns and rows, and some more rows."""

    def start_from(self, basis: object) -> None:
        """One from another kind of engine is ignored."""
