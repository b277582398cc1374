"""A model as mathematics. It is read from the model's own rules, so the two cannot disagree."""

import re
import sys
from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

import pyomo.environ as pyo

from vrpmodel.formulations import build
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.registry import model_of
from vrpmodel.problem.worked_example import example
from vrpmodel.views.mathematics.components import definition, statement
from vrpmodel.views.mathematics.notation import GREEK, escaped, letter_and_meaning, one_line

_NUMBERED = re.compile(r"\((.+?)\) (.*)")
_SPELLED = str.maketrans(
    {"Σ": "sum", "∈": "in", "∉": "not in", "≤": "<=", "≥": ">=", "≠": "!=", "∞": "inf"}
    | {letter: name for name, letter in GREEK.items()}
)
_TITLES = {"mtz": "The Miller-Tucker-Zemlin (MTZ) model", "adopted": "Your model"}


@dataclass(frozen=True)
class Equation:
    """The objective, a family of constraints, or a symbol.

    Attributes:
        name: the component's name in the Pyomo model.
        number: such as `2-1`. It is empty for a symbol, and for a constraint that has none.
    """

    name: str
    number: str
    meaning: str
    text: str
    latex: str


@dataclass(frozen=True)
class Equations:
    """A whole model. `str` gives text, and a notebook shows it typeset.

    Where the console's encoding lacks the mathematical signs, the text spells them out.
    """

    title: str
    symbols: list[Equation]
    equations: list[Equation]

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        text = self._text({})
        if text.encode(encoding, "replace").decode(encoding) == text:
            return text
        return self._text(_SPELLED).encode(encoding, "backslashreplace").decode(encoding)

    def _text(self, spelling: dict[int, str]) -> str:
        lines = [self.title, ""]
        for row in self.equations:
            lines += [f"{_heading(row)}  [{row.name}]", f"    {row.text}"]
        symbols = [row.text.translate(spelling) for row in self.symbols]
        width = max(map(len, symbols), default=0)
        lines += ["", "where"]
        for symbol, row in zip(symbols, self.symbols, strict=True):
            lines.append(f"    {symbol:{width}}  {row.meaning}  [{row.name}]")
        return "\n".join(lines).translate(spelling)

    def latex(self) -> str:
        """Text for the body of a document that loads amsmath."""
        lines = []
        for row in self.equations:
            tag = rf" \tag{{{escaped(row.number)}}}" if row.number else ""
            lines += [escaped(row.meaning or row.name), rf"\[ {row.latex}{tag} \]"]
        items = [rf"\item ${row.latex}$: {escaped(row.meaning)}" for row in self.symbols]
        return "\n".join([*lines, "where", r"\begin{itemize}", *items, r"\end{itemize}", ""])

    def markdown(self) -> str:
        """Markdown with the mathematics between dollar signs, as notebooks and GitHub show it."""
        parts = [f"**{_plain(self.title)}**"]
        for row in self.equations:
            shown = f"    {row.text}" if r"\texttt{" in row.latex else f"$${row.latex}$$"
            parts += [f"{_plain(_heading(row))} {_code(row.name)}", shown]
        legend = [
            f"- ${row.latex}$: {_plain(row.meaning)} ({_code(row.name)})" for row in self.symbols
        ]
        return "\n\n".join([*parts, "where", "\n".join(legend)])

    def to_dict(self) -> dict[str, Any]:
        """Every row as text and as LaTeX, under the keys of `vrpmodel equations --json`."""
        return asdict(self)

    def _repr_markdown_(self) -> str:
        return self.markdown()


def equations(
    model: Model | str = "three-index",
    /,
    *,
    subtours: str = "mtz",
    symmetry_breaking: bool = False,
    directed: bool = True,
    faults: Collection[str] | None = None,
) -> Equations:
    """A model as numbered equations with their meanings, your own constraints included.

    Args:
        model: A model from `build` or `adopt`, an instance, or a formulation's name. A name shows
            the model for a free fleet with no rule but the capacity.
        subtours, symmetry_breaking, directed, faults: The options of `build`, for a name or an
            instance.

    Returns:
        The equations and their symbols. It prints as text, a notebook shows it typeset, and it has
        the methods `latex()` and `markdown()`.

    Example:
        >>> first = vrpmodel.equations("three-index").equations[0]
        >>> first.number, first.meaning
        ('2-1', 'A vehicle carries at most its capacity.')
        >>> first.text
        'Σ(i ∈ N) D[i] y[i,k] ≤ C    for all k ∈ K'
    """
    options: dict[str, Any] = {
        "subtours": subtours,
        "symmetry_breaking": symmetry_breaking,
        "directed": directed,
        "faults": faults,
    }
    if isinstance(model, str):
        model = build(example(), model, **options)
    else:
        model = model_of(model, "auto", **options)
    stated = [
        *model.component_objects(pyo.Objective, active=True),
        *model.component_objects(pyo.Constraint, active=True),
    ]
    origin = Origin.of(model)
    rows = list(map(_equation, stated))
    kinds = (pyo.Set, pyo.RangeSet, pyo.Param, pyo.Var, pyo.Expression)
    return Equations(
        title=_TITLES.get(origin.formulation.name, f"The {origin.formulation.name} model"),
        symbols=[_symbol(part) for kind in kinds for part in model.component_objects(kind)],
        equations=rows if origin.adopted else _in_published_order(rows),
    )


def _equation(component: Any) -> Equation:
    doc = one_line(component.doc or "")
    numbered = _NUMBERED.fullmatch(doc)
    number, meaning = numbered.groups() if numbered else ("", doc)
    text, latex = statement(component)
    if component.ctype is pyo.Objective:
        minimise = all(goal.is_minimizing() for goal in component.values())
        text = f"{'minimise' if minimise else 'maximise'} {text}"
        latex = (r"\min \; " if minimise else r"\max \; ") + latex
    return Equation(one_line(component.name), number, meaning, text, latex)


def _symbol(component: Any) -> Equation:
    text, latex = definition(component)
    return Equation(one_line(component.name), "", letter_and_meaning(component)[1], text, latex)


def _in_published_order(rows: list[Equation]) -> list[Equation]:
    """The paper's equations, 2-1 to 2-5, are sorted within the places that they take."""
    published = sorted((row for row in rows if row.number[:2] == "2-"), key=lambda row: row.number)
    return [published.pop(0) if row.number[:2] == "2-" else row for row in rows]


def _heading(row: Equation) -> str:
    return f"({row.number}) {row.meaning}" if row.number else row.meaning or "Your own:"


def _plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_\[\]<>$&#~|]|^[-+]", lambda mark: f"&#{ord(mark[0])};", text)


def _code(name: str) -> str:
    return _plain(name) if "`" in name else f"`{name}`"
