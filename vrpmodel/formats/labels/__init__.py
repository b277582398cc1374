"""Values for each node or pair, in whatever holds them, put in the order of the nodes."""

from vrpmodel.formats.labels.alignment import pair_values
from vrpmodel.formats.labels.matching import Key, Nodes

__all__ = ["Key", "Nodes", "pair_values"]
