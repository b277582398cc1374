"""Files in, instances and routes out, and back."""

from vrpmodel.errors import ReadingWarning
from vrpmodel.formats.graph import from_graph
from vrpmodel.formats.reader import read
from vrpmodel.formats.remarks import reading_columns, reading_notes
from vrpmodel.formats.routes.reader import Solution, check, read_solution, to_arcs
from vrpmodel.formats.routes.writer import write_solution
from vrpmodel.formats.vrplib.writer import write

__all__ = [
    "ReadingWarning",
    "Solution",
    "check",
    "from_graph",
    "read",
    "read_solution",
    "reading_columns",
    "reading_notes",
    "to_arcs",
    "write",
    "write_solution",
]
