"""The memory that labelling and enumeration may take."""

import math

import numpy as np

from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.pricing import enumeration
from vrpmodel.prover.pricing.bars import allocate_bars
from vrpmodel.prover.pricing.labelling import LabelLimits, Scratch, label_paths
from vrpmodel.prover.pricing.labels import CANDIDATE, LABEL, Graph, Labels, allocate_labels

_FIRST_ROOM = 512
_LABEL_SETS = 4  # half and whole, in each direction
# A long listing is first tried on half the gap. The whole takes about this many times the paths.
_GROWTH, _WORTH_A_TRIAL = 10, 200_000


class OutOfRoomError(Exception):
    """The labels do not fit under the memory cap."""


class LabelStore:
    """Runs the kernels in arrays that it reuses and grows, within `cap` bytes."""

    def __init__(self, clock: WorkClock, cap: float) -> None:
        self.clock = clock
        self._cap = cap / 2  # one half for labels, the other for enumeration
        self._kept: dict[str, Labels] = {}
        self._heap = np.empty(0, CANDIDATE)
        self.middles: dict[int, float] = {}  # where each network's two directions last met
        self.buckets = 48  # for exact labelling

    def label(
        self, name: str, graph: Graph, limits: LabelLimits, back: Labels | None = None
    ) -> Labels:
        """Labels that stay valid until `name` is used again."""
        size, words = graph.member.shape
        others = len(graph.total)
        per_label = LABEL.itemsize + 8 * (words + others) + CANDIDATE.itemsize
        most = int(self._cap / (_LABEL_SETS * size * per_label))
        room = min(self._kept[name].at.shape[1] if name in self._kept else _FIRST_ROOM, most)
        while room >= 2:
            if name not in self._kept or self._kept[name].shape != (room, words, others):
                self._kept.pop(name, None)
                self._kept[name] = allocate_labels(size, room, words, others)
            labels = self._kept[name]
            if len(self._heap) < size * room:  # every label may try the same node
                self._heap = np.empty(size * room, CANDIDATE)
            scratch = Scratch(np.zeros((size, size), np.int32), self._heap, allocate_bars(size))
            fitted = label_paths(graph, labels, back or labels, limits, scratch, self.clock.counter)
            self.clock.spend(2e-4 + size * size * 3e-8)
            if fitted:
                return labels
            if room == most:
                break
            room = min(3 * room, most)
        raise OutOfRoomError

    def enumerate(
        self, graph: Graph, twins: enumeration.Twins, back: Labels, below: float, most_paths: int
    ) -> Paths | None:
        """The routes under `below`, or None if they seem to take too many paths or bytes."""
        room = min(most_paths, math.floor(self._cap / enumeration.bytes_for_a_path(graph)))
        for share, growth in ((0.5, _GROWTH), (1, 1)) if room > _WORTH_A_TRIAL else ((1, 1),):
            tree, counter = enumeration.allocate_tree(room // growth + 1, graph), self.clock.counter
            count = enumeration.enumerate_paths(graph, twins, back, share * below, tree, counter)
            self.clock.spend()
            if count < 0:
                return None
        return enumeration.closed_routes(tree, count, most_bytes=self._cap / 4)
