"""Splits a column's title into words and units, and matches it against the vocabulary."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from vrpmodel.formats.tables import vocabulary
from vrpmodel.formats.tables.vocabulary import DIMENSIONS, FILLERS, MEANINGS
from vrpmodel.formats.text.cells import name_key
from vrpmodel.formats.text.units import UNIT_SPELT, UNITS
from vrpmodel.rules.declaration import Meaning, Owner
from vrpmodel.rules.words import LOADS

_WORD = re.compile(r"100 ?km|(?:m|ft)3|[^\W\d_]+|\d+|[€$£₩]")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_LONGEST_WORD = 40


class Word(NamedTuple):
    """`unit` is the unit that the word may stand for."""

    text: str
    unit: str | None
    bracketed: bool

    def fills(self, slot: str) -> bool:
        """In "window (min)" the brackets show that the word is a unit, and not the least."""
        choices = _choices(slot)
        if self.unit and f"<{UNITS[self.unit].dimension}>" in choices:
            return True
        return self.text in choices and not (self.bracketed and self.unit == "minutes")


class Match(NamedTuple):
    """A meaning that a title may have. The best match sorts first.

    Attributes:
        unknown: how many of the title's words the meaning does not account for.
        extra: how many words it has beside the phrase's and the units.
        rank: the places of the phrase in the vocabulary, and of the first word in its slot.
        loose: whether some of those are fillers or unknown.
        everyday: whether the phrase has other uses.
    """

    unknown: int
    extra: int
    rank: tuple[int, int]
    loose: bool
    everyday: bool
    meaning: Meaning
    units: tuple[str, ...]


@cache
def _choices(slot: str) -> dict[str, int]:
    return {word: place for place, word in enumerate(slot.split("|"))}


def _words_in(*texts: str) -> set[str]:
    return set(re.findall(r"[^ ;|*]+", " ".join(texts)))


_PHRASES = [
    (meaning, phrase.removesuffix(" *").split(), phrase.endswith("*"), everyday)
    for meaning in MEANINGS
    for everyday, phrases in ((False, meaning.titles), (True, meaning.everyday))
    for phrase in phrases.split(";")
    if phrase
]
_KNOWN = {*UNIT_SPELT} | _words_in(
    *(text for meaning in MEANINGS for text in (meaning.titles, meaning.everyday, meaning.also)),
    *(meaning.words for meaning in MEANINGS),
    *FILLERS.values(),
    vocabulary.HARMLESS,
)
# These are known inside a longer word too, whatever the rest of it is.
_TELLING = re.compile("(demand|capacity|kapazität|zeitfenster|window|speed|kosten|gewicht)")


@lru_cache(maxsize=4096)
def words(title: str) -> tuple[Word, ...]:
    """ "ServiceTime", "servicetime" and "SERVICE_TIMES" all have the words "service" and "time"."""
    text = name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]))
    plain, inside = _split(_BRACKETS.sub(" ", text)), _split(" ".join(_BRACKETS.findall(text)))
    found = [Word(word, UNIT_SPELT.get(word), bracketed=False) for word in plain]
    if len(plain) > 1 and (plain[0] == "min" or re.fullmatch("[a-z]", plain[0])):
        found[0] = found[0]._replace(unit=None)  # as in "min load" and "t_start"
    return (*found, *(Word(word, UNIT_SPELT.get(word), bracketed=True) for word in inside))


def _split(text: str) -> list[str]:
    found: list[str] = []
    for word in _WORD.findall(text):
        if found and found[-1] + word in _KNOWN:  # as in "pick up"
            found[-1] += word
        else:
            found += _known_parts(word.replace(" ", "")) or filter(None, _TELLING.split(word))
    return found


@lru_cache(maxsize=4096)
def _known_parts(word: str) -> tuple[str, ...]:
    """The fewest known words that make it up. Empty where none do."""
    for own in (word, word.removesuffix("s")):
        if own in _KNOWN and (own == word or len(own) > 2):
            return (own,)
    if len(word) > _LONGEST_WORD:
        return ()
    splits = (
        (word[:cut], *rest)
        for cut in range(len(word) - 1, 0, -1)
        if word[:cut] in _KNOWN and (rest := _known_parts(word[cut:]))
    )
    # Single letters would make words out of anything, but "xcoord" and "twa" are usual.
    sound = (
        s for s in splits if s[0] == "tw" or not any(re.fullmatch("[a-mo-wz0-9]", p) for p in s)
    )
    return min(sound, key=len, default=())


def has_words(title: str, phrases: str) -> bool:
    """Whether the title has all the words of one of the phrases, whatever else it has."""
    return any(
        all(any(word.fills(slot) for word in words(title)) for slot in phrase.split())
        for phrase in phrases.split(";")
        if phrase
    )


def unit_in(title: str, dimension: str) -> str | None:
    units = [word.unit for word in words(title) if word.unit]
    return next((unit for unit in reversed(units) if UNITS[unit].dimension == dimension), None)


@lru_cache(maxsize=4096)
def best_match(title: str, owner: Owner) -> Match | None:
    """What a title means by itself. The column's cells may yet say otherwise."""
    own = words(title)
    if _KNOWN.isdisjoint(word.text for word in own):
        return None
    return min(_matches(title, owner), default=None)


def _matches(text: str, owner: Owner) -> Iterator[Match]:
    title = words(text)
    for place, (meaning, slots, is_open, everyday) in enumerate(_PHRASES):
        if meaning.owner != owner or not (taken := _fill(slots, title)):
            continue
        dimensions = DIMENSIONS.get(meaning.kind, ())
        units = [word for word in title if word.unit and UNITS[word.unit].dimension in dimensions]
        # Brackets hold remarks, as in "demand (crates)".
        extra = [w for w in title if w not in taken and w not in units and not w.bracketed]
        allowed = "" if meaning.kind == "label" else f"{FILLERS[owner]}|{meaning.also}"
        unknown = [word for word in extra if not word.fills(allowed)]
        if unknown and not (is_open and _may_pass(unknown, text, meaning)):
            continue
        if all(word.bracketed for word in taken) and (extra or not all(w.unit for w in taken)):
            continue
        # In "tw_min" the word names the window's side, and is no unit.
        side = [word for word in taken if meaning.kind == "time"]
        stated = tuple(str(word.unit) for word in units if word not in side)
        rank = place, _choices(slots[0]).get(taken[0].text, 0)
        loose = not all(word.fills(meaning.also) for word in extra)
        yield Match(len(unknown), len(extra), rank, loose, everyday, meaning, stated)


def _fill(slots: list[str], title: tuple[Word, ...]) -> list[Word]:
    """A word for each slot, or none at all. A word that may be a unit is the last choice."""
    taken: list[Word] = []
    for slot in slots:
        fitting = [word for word in title if word.fills(slot) and word not in taken]
        if not fitting:
            return []
        taken.append(min(fitting, key=lambda word: (word.bracketed, word.unit is not None)))
    return taken


def _may_pass(unknown: list[Word], title: str, meaning: Meaning) -> bool:
    """A word of another rule, a unit, a number or "per box" would change what the values mean."""
    if meaning.field and has_words(title, vocabulary.HARMLESS):
        return False
    if meaning.kind == "amount" or meaning.field is None:
        return True
    divisors = [after for word, after in pairwise(words(title)) if word.text == "per"]
    others = [m.words for m in MEANINGS if m.owner == meaning.owner and m is not meaning]
    telling = "|".join([vocabulary.BOUNDS, *others])
    return not any(w.unit or w.fills(telling) or w.text.isdigit() or w in divisors for w in unknown)


def measure(title: str) -> str:
    """Both "Max volume" and "order (m3)" measure "volume". A plain "capacity" measures ""."""
    known = (name for name, slot in LOADS.items() if has_words(title, slot))
    own = (word.text for word in words(title) if not word.fills(vocabulary.NO_LOAD))
    return next(known, None) or " ".join(own)
