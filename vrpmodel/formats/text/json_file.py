"""Loads a JSON file, also as it is pasted: inside a code fence, or below comments."""

import json
import re
from collections import Counter
from typing import Any

from vrpmodel.errors import InputError, LimitError
from vrpmodel.formats import limits
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.text.input_file import Source

_OPENING = re.compile(r"""(?:ï»¿|\ufeff)?(?:\s*(?:```|//|#).*\n)*\s*(\{\s*["'}]|\[\s*[\[{])""")
_ASIDE = re.compile(r"^[ \t]*(?:```|//|#).*", re.M)
# Parsed, each takes far more room than its text. No matrix within the size limit has this many.
_MOST_CONTAINERS = 4_000_000


def json_bracket(file: Source) -> str | None:
    """The bracket with which the file opens, if it does so like an object or a nested list."""
    found = _OPENING.match(file.opening)
    return found[1][0] if found else None


def load_json(file: Source, what: str) -> Any:
    """`what` is that which the file should hold, for a message."""
    file.require_size(limits.MAX_TABLE_FILE)
    with file.open_text() as stream:
        text = _ASIDE.sub("", stream.read())
    if text.count("[") + text.count("{") > _MOST_CONTAINERS:
        cause = f"this JSON is no {what}: it has more than {_MOST_CONTAINERS:,} lists and objects."
        raise LimitError(cause, file.name)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg}). Is it damaged or cut short? Save it again."
        raise InputError(cause, file.name, error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        cause = f"this JSON is no {what}: it is nested too deeply, or a number is too long."
        raise InputError(cause, file.name) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key, count = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {quoted(key)} is there {count} times. Keep one.")
    return entries
