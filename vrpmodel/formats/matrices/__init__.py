"""A value for each pair of places, from any file or object that holds one."""

from vrpmodel.formats.matrices.entry import depot_label, read_matrix
from vrpmodel.formats.matrices.layout import has_zero_diagonal

__all__ = ["depot_label", "has_zero_diagonal", "read_matrix"]
