"""Who may serve whom, from skills on both sides, or from one side's lists of the other."""

import re
from typing import Any

from vrpmodel.formats.draft import Draft
from vrpmodel.formats.tables.column import Column, as_word
from vrpmodel.formats.tables.titles import best_match, words
from vrpmodel.formats.tables.vocabulary import YES
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.rules.registry import fields

_NO_LIST = {"", "-", "none", "no", "n/a", "nan", "any", "all"}


def restrict(draft: Draft, vehicles: dict[int, dict[str, Any]], columns: list[Column]) -> None:
    """Give each vehicle the customers that it may serve. `vehicles` are by their rows."""
    lists = [
        column for column in columns if column.kind == "set" and column.field in fields("vehicle")
    ]
    if not lists:
        return
    customers = [node for node in draft.order if node not in draft.depots]
    allowed = {row: set(customers) for row in vehicles}
    ours = [
        column for column in columns if column.match and column.match.meaning.owner == "vehicle"
    ]
    skills = {
        row: {s for c in ours if c.name == "skills" for s in _items(c, row, set())}
        for row in vehicles
    }
    names = {
        row: {name_key(c.texts[row]) for c in ours if c.could_be("name") and row in c.cells}
        or {name_key(kind.get("name", ""))} - {""}
        for row, kind in vehicles.items()
    }
    for column in lists:
        if column.owner == "node":
            _bar(draft, column, skills if column.name == "skills" else names, allowed)
        elif column.name != "skills":
            _keep_listed(draft, column, allowed)
    for row, kind in vehicles.items():
        own = kind.get(lists[0].field)
        if len(allowed[row]) == len(customers):
            continue
        if own is not None:
            raise lists[0].error("the fleet has its own lists of the customers that it may serve.")
        kind[lists[0].field] = frozenset(allowed[row])


def _bar(
    draft: Draft, column: Column, has: dict[int, set[str]], allowed: dict[int, set[int]]
) -> None:
    """A customer needs a vehicle with all of its skills, or with any one of its names."""
    known, of_skills = set().union(*has.values()), column.name == "skills"
    for node in [node for node in draft.order if node not in draft.depots]:
        row = draft.rows[node] or 0
        wanted = _items(column, row, known)
        for item in sorted(wanted - known):
            fault = (
                f"needs the skill {quoted(item)}, which no vehicle has. Give --fleet a table with "
                'it in a column "skills".'
                if of_skills
                else f"allows the vehicle {quoted(item)}, but no vehicle has that name."
            )
            raise column.error(f"the customer {draft.label(node)} {fault}", row)
        for vehicle, own in has.items() if wanted else ():
            if not (wanted <= own if of_skills else wanted & own):
                allowed[vehicle].discard(node)


def _keep_listed(draft: Draft, column: Column, allowed: dict[int, set[int]]) -> None:
    labelled = draft.keys()
    keys = [{name_key(label): n for n, label in enumerate(key.labels)} for key in labelled]
    known = set().union(*keys)
    listed = {row: _items(column, row, known) for row in allowed}
    everyone = set().union(*listed.values())
    nodes = max(keys, key=lambda key: len(everyone.intersection(key)), default={})
    for row, labels in listed.items():
        for label in sorted(labels.difference(nodes)):
            raise column.error(f"{quoted(label)} is no customer's name or id.", row)
        if labels:
            allowed[row] &= {nodes[label] for label in labels}


def _items(column: Column, row: int, known: set[str]) -> set[str]:
    """What a cell lists. A known name may have a comma, and a yes stands for the title's skill."""
    text = name_key(column.texts.get(row, ""))
    if column.name == "skills" and (title := _skill_in(column)) and column.is_flag:
        return {title} if as_word(text) in YES else set()
    parts = [text] if text in known else re.split("[,;|]", text)
    items = {part if part in known else part.strip(" []{}'\"") for part in parts}
    return items - (_NO_LIST - known)


def _skill_in(column: Column) -> str:
    """The title's words that do not merely say that it has skills."""
    assert column.meaning is not None
    own = (
        w.text for w in words(column.title) if w.text.isdigit() or not w.fills(column.meaning.also)
    )
    return " ".join(
        w for w in own if not ((m := best_match(w, "node")) and m.meaning.name == "skills")
    )
