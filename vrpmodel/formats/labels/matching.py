"""The one rule for labels: where both sides have them they decide, and a conflict is refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal

from vrpmodel.errors import InputError
from vrpmodel.formats.labels.spelling import (
    are_numbers,
    folded,
    is_counting,
    is_depot_label,
    is_rising,
    shown,
)

Labels = Sequence[str]

_WAY_OUT = (
    "Label both sides with the same names or ids; --name-column chooses a table's. "
    "To go by order, take the labels off, as .to_numpy() does."
)


@dataclass(frozen=True)
class Key:
    """One way to call the nodes.

    Attributes:
        title: what to call it in a message.
        kind: a `name` or an `id` was meant as a label. An `index` of pandas may only count the
            rows, and any `other` column may fit by chance.
    """

    title: str
    labels: Labels
    kind: Literal["name", "id", "index", "other"]

    @property
    def only_counts(self) -> bool:
        return self.kind == "index" and is_counting(self.labels)

    def fits(self, labels: Labels) -> bool:
        return set(map(folded, labels)) >= set(map(folded, self.labels))


@dataclass
class Nodes:
    """The nodes that values are matched with. `assumptions` gathers what the user must be told."""

    count: int
    keys: list[Key] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def name(self, node: int) -> str:
        return shown(self.keys[0].labels[node]) if self.keys else f"node {node}"

    def are_among(self, labels: Labels) -> bool:
        return any(key.fits(labels) for key in self.keys)

    def find(self, given: Any, rivals: list[Key], what: str) -> Any:
        """The node with this label. A number is a node's own, unless it is a label in `rivals`."""
        if isinstance(given, str):
            for key in self.keys:
                if folded(given) in map(folded, key.labels):
                    return positions([given], key.labels, what, "node")[0]
            raise InputError(f"In {what}, {shown(given)} is not the name or label of any node.")
        for key in rivals if isinstance(given, Integral) else ():
            if str(given) in key.labels and (node := key.labels.index(str(given))) != given:
                if 0 <= int(given) < self.count:
                    raise InputError(
                        f"In {what}, {given} could be a node's number or one of {key.title}. "
                        f'For the label, write "{given}". For the number, take the labels off.'
                    )
                return node
        return given

    def locate(self, labels: Labels, what: str, side: str = "row") -> list[int]:
        """Each node's position among the labels of `what`, which may have further ones."""
        keys = self._deciding_keys(labels)
        if not keys:
            self._require_order_to_hold(labels, what, side)
            return list(range(self.count))
        key, found = keys[0], positions(keys[0].labels, labels, what, side)
        for other in keys[1:]:
            if positions(other.labels, labels, what, side) != found:
                raise InputError(
                    f"the labels of {what} fit both {key.title} and {other.title}, in different "
                    "orders. Keep one of them; reset_index(drop=True) drops an index."
                )
        by_chance = all(key.kind in ("index", "other") for key in keys)
        counts = is_counting(labels) or is_counting(key.labels)
        if by_chance and counts and len(labels) == self.count and found != sorted(found):
            raise _two_orders(key, what)
        if labels[0] == "0" and 0 not in found and is_counting(labels):
            self.assumptions.append(
                f"The labels 0, 1, 2, ... of {what} are matched with {key.title}, "
                "which leaves out the first. Check that both count from the same number."
            )
        return found

    def locate_pairs(
        self, down: Labels | None, across: Labels | None, what: str
    ) -> tuple[list[int], list[int]]:
        """Each node's row and column. A side without labels follows the other."""
        if down and across and len(down) == len(across) and set(down) != set(across):
            if is_counting(across):
                across = None
            elif is_counting(down):
                down = None
        down, across = down or across, across or down
        if down is None or across is None:
            self.note_order(what)
            return list(range(self.count)), list(range(self.count))
        rows = self.locate(down, what)
        self._note_unused_depot(down, rows, what)
        if list(down) == list(across):
            return rows, rows
        if not set(down) & set(across) and self.are_among(down) and self.are_among(across):
            return rows, self.locate(across, what, "column")
        return rows, positions([down[row] for row in rows], across, what, "column")

    def _note_unused_depot(self, labels: Labels, used: list[int], what: str) -> None:
        """A first customer without demand is easily taken for the depot that a table leaves out."""
        called = [at for at, label in enumerate(labels) if is_depot_label(label)]
        if called and set(called).isdisjoint(used):
            depot = shown(labels[called[0]])
            self.assumptions.append(
                f"The place {depot} of {what} is not used, because the customers do not list it. "
                f"If routes start there, give --depot {depot}, or list it with demand 0."
            )

    def note_order(self, what: str) -> None:
        """Values without labels go by order, which is doubtful beside rows that were sorted."""
        for key in self.keys:
            if key.kind != "other" and _was_sorted(key):
                self.assumptions.append(
                    f"There are no labels on {what}, so the rows are taken in the customers' "
                    f"order as it stands, and not by the numbers in {key.title}."
                )
                return

    def require_count(self, rows: int, what: str) -> None:
        if rows != self.count:
            raise InputError(
                f"{what} has {rows} rows for {self.count} places, the depot included. "
                "Give one for each, or label them with the places' names."
            )

    def _deciding_keys(self, labels: Labels) -> list[Key]:
        fitting = [key for key in self.keys if key.fits(labels)]
        index = [key for key in fitting if key.kind == "index" and not key.only_counts]
        for kind in ("name", "id", "other"):
            columns = [key for key in fitting if key.kind == kind]
            if columns and not (index and kind == "other"):
                return columns + (index if are_numbers(labels) else [])
        return index or (fitting if len(labels) == self.count else [])

    def _require_order_to_hold(self, labels: Labels, what: str, side: str) -> None:
        """No key fits. The order decides only where one side has no labels to speak of."""
        meant = [key for key in self.keys if key.kind != "other" and not key.only_counts]
        for key in self.keys:
            if key.kind != "other" and _are_other_selections(key.labels, labels):
                positions(key.labels, labels, what, side)
        if is_counting(labels):
            if len(labels) == self.count:
                for key in filter(_was_sorted, meant):
                    raise _two_orders(key, what)
            self.require_count(len(labels), what)
            return
        known = set(map(folded, labels))
        overlap = {key.title: len(known & set(map(folded, key.labels))) for key in self.keys}
        numbered = is_rising(labels) and len(labels) == self.count
        rivals = [
            key
            for key in self.keys
            if (overlap[key.title] and not (numbered and key.only_counts))
            or (key.kind == "name" and not numbered)
            or (key in meant and are_numbers(key.labels) == are_numbers(labels))
            or (key in meant and _was_sorted(key))
        ]
        if rivals:
            closest = max(rivals, key=lambda key: overlap[key.title])
            positions(closest.labels, labels, what, side)
        self.require_count(len(labels), what)
        if not numbered:
            self.assumptions.append(
                f"The customers have no names to match with the labels of {what}, "
                "so its rows are taken in the customers' order."
            )


def positions(wanted: Labels, labels: Labels, what: str, side: str) -> list[int]:
    """Where each wanted label stands. A label that is wanted twice is one place."""
    if list(wanted) == list(labels):
        return list(range(len(labels)))
    alike: dict[str, list[int]] = {}
    for position, label in enumerate(labels):
        alike.setdefault(folded(label), []).append(position)
    owners: dict[int, str] = {}
    result = []
    for name in wanted:
        found = alike.get(folded(name), [])
        found = [position for position in found if labels[position] == name] or found
        if len(found) > 1:
            raise InputError(
                f"the label {shown(name)} is a duplicate in {what}: it is there "
                f"{len(found)} times. Keep one."
            )
        if not found or owners.setdefault(found[0], name) != name:
            raise InputError(
                f"no {side} is labelled {shown(name)} in {what}, which has {len(labels)} labels "
                f"for {len(wanted)} places. {_WAY_OUT}"
            )
        result.append(found[0])
    return result


def _are_other_selections(first: Labels, second: Labels) -> bool:
    """Like 0, 1, 2 and 0, 1, 3: one numbering, with different places filtered out."""
    alike = len(first) == len(second) and first[0] == second[0]
    return alike and is_rising(first) and is_rising(second)


def _was_sorted(key: Key) -> bool:
    """Whether numbers that once counted rows are out of order. Other ids may never have had one."""
    if not are_numbers(key.labels) or is_rising(key.labels):
        return False
    return key.kind == "index" or min(map(int, key.labels)) <= 1


def _two_orders(key: Key, what: str) -> InputError:
    return InputError(
        f"the numbers in {key.title} and the labels of {what} are in different orders, and one "
        f"of them may only count rows. Was one side sorted without the other? {_WAY_OUT}"
    )
