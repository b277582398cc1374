"""The memory that labelling and enumeration may take."""

import math

import numpy as np

from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.master.paths import Paths
from vrpmodel.prover.pricing import enumeration
from vrpmodel.prover.pricing.dominance_table import allocate_table
from vrpmodel.prover.pricing.labelling import LabelLimits, Scratch, label_paths
from vrpmodel.prover.pricing.labels import (
    CANDIDATE,
    Graph,
    Labels,
    allocate_labels,
    bytes_for_a_label,
)

_FIRST_ROOM = 512
_NEARLY_FULL = 0.7  # more room for the next call saves starting it again
_WHOLE_TO_HALF = 4  # labels
# A long listing is first tried on half the gap. The whole takes about this many times the paths.
_GROWTH, _WORTH_A_TRIAL = 8, 200_000


class OutOfRoomError(Exception):
    """The labels do not fit under the memory cap."""


class LabelStore:
    """Runs the kernels in arrays that it reuses and grows, within `cap` bytes."""

    def __init__(self, clock: WorkClock, cap: float) -> None:
        self.clock = clock
        self._cap = cap / 2  # one half for labels, the other for enumeration
        self._kept: dict[str, Labels] = {}
        self._rooms: dict[str, int] = {}  # how many labels a set should hold for each node
        self._wholes: set[str] = set()
        self._heap = np.empty(0, CANDIDATE)
        self.middles: dict[int, float] = {}  # where each network's two directions last met
        self.buckets = 48  # for exact labelling

    def label(
        self, name: str, graph: Graph, limits: LabelLimits, back: Labels | None = None
    ) -> Labels:
        """Labels that stay valid until `name` is used again.

        With `back` they are of whole routes, and only until the next call without.
        """
        size = len(graph.opens)
        if back is not None:
            self._rooms.setdefault(name, _WHOLE_TO_HALF * max(int(back.number.max()), _FIRST_ROOM))
            self._wholes.add(name)
        while True:
            labels, is_all = self._make_room(name, graph)
            room = labels.at.shape[1]
            if len(self._heap) < size * room:  # every label may try the same node
                self._heap = np.empty(size * room, CANDIDATE)
            scratch = Scratch(np.zeros((size, size), np.int32), self._heap, allocate_table(size))
            fitted = label_paths(graph, labels, back or labels, limits, scratch, self.clock.counter)
            self.clock.spend(2e-4 + size * size * 3e-8)
            if not fitted and is_all:
                self._kept.pop(name)
                self._rooms[name] = max(_FIRST_ROOM, room // 3)
                raise OutOfRoomError
            if not fitted or labels.number.max() > _NEARLY_FULL * room:
                self._rooms[name] = room * (2 if fitted else 3)
            if fitted:
                return labels

    def _make_room(self, name: str, graph: Graph) -> tuple[Labels, bool]:
        """The set's arrays, and whether they take all that the other sets leave."""
        (size, words), others = graph.weight.shape, len(graph.total)
        wanted, kept = self._rooms.setdefault(name, _FIRST_ROOM), self._kept.pop(name, None)
        each = size * bytes_for_a_label(words, others)
        if name not in self._wholes and wanted * each > self._free:
            self._kept = {key: own for key, own in self._kept.items() if key not in self._wholes}
        most = self._free / each
        room = int(min(wanted, most))
        if room < 2:
            raise OutOfRoomError
        if kept is None or kept.shape != (room, words, others):
            kept = allocate_labels(size, room, words, others)
        self._kept[name] = kept
        return kept, room + 1 > most

    @property
    def _free(self) -> float:
        kept = self._kept.values()
        return self._cap - sum(own.at.size * bytes_for_a_label(*own.shape[1:]) for own in kept)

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
