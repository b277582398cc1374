"""What a rule says about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from vrpmodel.rules.sketch import Sample

Kind = Literal[
    "label", "position", "degrees", "amount", "count", "time", "duration", "distance", "money",
    "rate", "flag", "set",
]  # fmt: skip
Owner = Literal["node", "vehicle"]


class Layout(NamedTuple):
    """The nodes that a field's values are checked against."""

    nodes: int
    depots: tuple[int, ...]

    @property
    def customers(self) -> range:
        return range(1, self.nodes - len(self.depots) + 1)


@dataclass(frozen=True)
class Field:
    """An argument and attribute of `Instance`, or for a vehicle's, of `VehicleType`.

    Attributes:
        per: what it has a value for. A `load` field has a value for each node, in a dict by load.
        kind: its kind of quantity. A `set` lists customers, and a `time` is an opening and a
            closing time.
        checked: turns a given value into the one that is kept, or raises `InputError`. It gets the
            field's name too, and the `Layout`, which is None before there are any nodes.
        default: what it is in an instance without the rule.
        at_depot: a depot's value, where labelled values leave that out.
        key: its name in the keys of stored optima, if that differs. None: it never changes a cost.
        title: its heading in a summary.
        flag: what --help says of it, if the command line can set it.
    """

    name: str
    per: Literal["instance", "node", "load", "arc", "vehicle"]
    kind: Kind
    checked: Callable[[Any, str, Any], Any]
    default: Any = None
    at_depot: Any = 0
    key: str | None = ""
    title: str = ""
    flag: str = ""

    def is_set(self, holder: Any) -> bool:
        """Whether an instance, or a vehicle type, has another value than the default."""
        value = getattr(holder, self.name)
        return hasattr(value, "shape") or bool(value != self.default)


class Meaning(NamedTuple):
    """One thing that a table's column can hold. `words.py` explains the phrases.

    Attributes:
        name: what --column and messages call it.
        kind: its kind of quantity. A `time` is a moment, and a `rate` is money for each distance.
        field: the argument of `Instance` or `VehicleType` that it fills. None for a rule that
            vrpmodel lacks, which is refused by name.
        titles: phrases, parted by semicolons. Among labels, the earlier is preferred.
        everyday: phrases that have other uses, and so count only above numbers or times.
        also: further words that its titles may have.
        words: the rule's own words. An unused column with one in its title stops the read.
    """

    name: str
    owner: Owner
    kind: Kind
    field: str | None
    titles: str
    everyday: str = ""
    also: str = ""
    words: str = ""


@dataclass(frozen=True)
class Rule:
    """Each default is the safe one: routes keep their direction, and every method refuses.

    Attributes:
        name: what `extra_rules`, summaries and refusals call it.
        holds: whether an instance has the rule. By default, if one of its fields is set.
        reversible: whether a route that keeps it still does when it is turned round.
        needs: what it asks of a method: the value of a `Feature` in `heuristics/rules/`.
        columns: what the columns of tables can say of it.
        sample: how `audit` and `counterexample` give it to a small random instance.
    """

    name: str
    fields: tuple[Field, ...] = ()
    holds: Callable[[Any], bool] | None = None
    reversible: bool = False
    needs: str = "a method that knows it"
    columns: tuple[Meaning, ...] = ()
    sample: Sample | None = None

    def is_in(self, instance: Any) -> bool:
        if self.holds is not None:
            return bool(self.holds(instance))
        return any(
            field.is_set(holder)
            for field in self.fields
            for holder in (instance.fleet if field.per == "vehicle" else [instance])
        )
