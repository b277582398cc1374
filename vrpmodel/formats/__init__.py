"""Files in, instances and routes out, and back."""

from vrpmodel.formats.graph import from_graph
from vrpmodel.formats.reader import read
from vrpmodel.formats.remarks import ReadingWarning, notes
from vrpmodel.formats.solution import Solution, read_solution
from vrpmodel.formats.solution_writer import write_solution
from vrpmodel.formats.vrplib_writer import write

__all__ = [
    "ReadingWarning",
    "Solution",
    "from_graph",
    "notes",
    "read",
    "read_solution",
    "write",
    "write_solution",
]
