"""What a user's model calls each node."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.problem.instance import Instance
from vrpmodel.validation import is_listed

Index = tuple[Any, ...]


class NodeLabels:
    """`labels` has one for each node, and `nodes` the node of each label, depots' copies too.

    Args:
        found: Every value that occurs in the indices of the arc variables.
    """

    def __init__(
        self, instance: Instance, given: Iterable[Hashable] | None, end_depot: Any, found: set[Any]
    ) -> None:
        self.instance = instance
        self._copies = (
            [] if end_depot is None else list(end_depot) if is_listed(end_depot) else [end_depot]
        )
        self.labels = _checked_labels(instance, given, self._copies, found)
        depots = instance.depots
        if len(depots) > 1 and len(self._copies) not in (0, len(depots)):
            raise InputError(f"end_depot needs a label for each of the {len(depots)} depots.")
        self.nodes: dict[Any, int] = {label: node for node, label in enumerate(self.labels)}
        for place, copy in enumerate(self._copies):
            if copy in self.nodes:
                raise InputError(
                    f"end_depot {copy!r} is already the label of "
                    f"{instance.describe(self.nodes[copy])}. Give the label of the depot's copy."
                )
            self.nodes[copy] = depots[place % len(depots)]

    def require_match(self, name: str, keys: list[Index], tail: int, head: int) -> None:
        """Every label in these positions is a node's, and every required node has a variable."""

        def shown(key: Index, ends: tuple[Any, Any] | None = None) -> str:
            changes = dict(zip((tail, head), ends, strict=True)) if ends else {}
            return f"{name}{[changes.get(at, part) for at, part in enumerate(key)]}"

        found = {key[at] for key in keys for at in (tail, head)}
        strange = [key for key in keys if not {key[tail], key[head]} <= self.nodes.keys()]
        absent = [label for label in self._required() if label not in found]
        if not strange and not absent:
            return
        example = (strange or keys)[-1]
        depot, other = self.labels[0], next((a for a in absent if a != self.labels[0]), None)
        expected = shown(example, (depot, self.labels[1] if other is None else other))
        if strange:
            label = next(example[at] for at in (tail, head) if example[at] not in self.nodes)
            cause = f"found {shown(example)}, where {label!r} is no node"
        else:
            cause = f"found none with {absent[0]!r}, only ones like {shown(example)}"
        raise InputError(
            f"The arcs do not fit the nodes: we expected an index like {expected}, and {cause}. "
            f"{self._remedy(found)}"
        )

    def _required(self) -> list[Any]:
        instance, prizes = self.instance, self.instance.prizes
        customers = [i for i in instance.customers if prizes is None or prizes[i] == float("inf")]
        return [*(self.labels[node] for node in [0, *customers]), *self._copies]

    def _remedy(self, found: set[Any]) -> str:
        count, extra = len(self.labels), found - self.nodes.keys()
        if len(extra) == 1 and found >= self.nodes.keys():
            return f"If routes end at a copy of the depot, pass end_depot={extra.pop()!r}."
        if found - set(self._copies) == set(range(1, count + 1)):
            return f"If the model counts from 1, pass nodes=range(1, {count + 1})."
        return (
            "Check that arcs is the variable of the arcs, and pass nodes=[...] with the model's "
            f"label for each of the {count} nodes, the depot first."
        )


def _checked_labels(
    instance: Instance, given: Iterable[Hashable] | None, copies: list[Any], found: set[Any]
) -> list[Any]:
    count = len(instance.demands)
    if given is None:
        names = instance.names
        return list(names if names is not None and names[0] in found else range(count))
    if not is_listed(given) or isinstance(given, set | frozenset):
        raise InputError(f"nodes is a list of labels in the nodes' order, not {given!r:.60}.")
    labels = list(given)
    if copies and labels[count:] == copies:
        labels = labels[:count]
    if len(labels) != count:
        raise InputError(
            f"nodes has {len(labels)} labels, {labels!r:.40}, but the instance has {count} nodes, "
            f"and the arcs use labels like {sorted(found, key=str)[: count + 1]!r:.40}. Give one "
            "for each node, the depot first, and a copy of the depot as end_depot."
        )
    label, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise InputError(f"nodes has the label {label!r} {times} times. Give each node its own.")
    return labels
