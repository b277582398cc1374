"""The stated limits on files. Each is checked before the memory is taken."""

from vrpmodel.errors import LimitError
from vrpmodel.validation import MAX_CUSTOMERS

MEGABYTE = 10**6
MAX_NODES = MAX_CUSTOMERS + 1

# VRPLIB files and matrices are read piece by piece, so that only their numbers are kept.
MAX_MATRIX_FILE = 2_500 * MEGABYTE
MAX_TABLE_FILE = 50 * MEGABYTE
MAX_SOLUTION_FILE = 10 * MEGABYTE
MAX_UNPACKED_WORKBOOK = 100 * MEGABYTE
MAX_VEHICLES = 1_000_000  # rows in a section or a table
MAX_ROW_LENGTH = 1_000_000  # characters
MAX_NODE_ROW_LENGTH = 5_000  # characters in a VRPLIB row that describes one node


def require_at_most(size: int, limit: int, what: str, file: str) -> None:
    if size > limit:
        raise LimitError(
            f"{what} takes {size / MEGABYTE:,.1f} MB, more than the limit of "
            f"{limit // MEGABYTE:,} MB. Remove what is not needed, or split it.",
            file,
        )


def require_vehicles(rows: int, file: str, row: int) -> None:
    if rows > MAX_VEHICLES:
        raise LimitError(f"there are more vehicles than the limit of {MAX_VEHICLES:,}.", file, row)


def require_nodes(nodes: int, file: str, row: int) -> None:
    """`nodes` may be a count so far, so that the rest of a huge file is never read."""
    if nodes > MAX_NODES:
        raise LimitError(
            f"there are more customers than the limit of {MAX_CUSTOMERS:,}. Split the instance.",
            file,
            row,
        )
