"""A rule's expression in mathematical notation, as text or as LaTeX."""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyomo.core.base.block import BlockData

from vrpmodel.views.mathematics.rule_source import PyomoRule, Unprintable, is_sum
from vrpmodel.views.text import LATEX_ESCAPES

GREEK = dict(
    zip(
        "alpha beta delta zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "  # noqa: SIM905
        "gamma epsilon iota upsilon Gamma Delta Theta Lambda Xi Pi Phi Psi Omega".split(),
        "αβδζηθκλμνξπρστφχψωγειυΓΔΘΛΞΠΦΨΩ",
        strict=True,
    )
)
_LETTERED = re.compile(rf"([A-Za-z]|{'|'.join(GREEK)}): (.*)", re.DOTALL)
_OPERATORS: dict[type[ast.AST], str] = {ast.Eq: " = ", ast.Lt: " < ", ast.Gt: " > "}
_SIGNS = (ast.Mult, ast.LtE, ast.GtE, ast.NotEq, ast.In, ast.NotIn)


def escaped(text: str) -> str:
    """Text that LaTeX shows as it is."""
    return text.translate(LATEX_ESCAPES)


def one_line(text: object) -> str:
    """Users' text without line breaks or a terminal's control codes."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def letter_and_meaning(component: Any) -> tuple[str | None, str]:
    """The two halves of a `doc` such as "x: 1 where a vehicle drives the arc"."""
    doc = one_line(component.doc or "")
    lettered = _LETTERED.fullmatch(doc)
    return (lettered[1], lettered[2]) if lettered else (None, doc)


class Style:
    """How each construct is written as text. `Latex` overrides them."""

    subscript = "{}[{}]"
    total = "Σ({}) {}"
    brackets = "({})"
    braces = "{{{}}}"
    dots = "..."
    infinity = "∞"
    words = "{}"
    cases = "({} if {}, else {})"
    for_all = "    for all "
    signs = (" ", " ≤ ", " ≥ ", " ≠ ", " ∈ ", " ∉ ")  # those of _SIGNS

    def name(self, text: str) -> str:
        return GREEK.get(text, one_line(text))

    def operator(self, kind: type[ast.AST]) -> str:
        if kind in _SIGNS:
            return self.signs[_SIGNS.index(kind)]
        if kind not in _OPERATORS:
            raise Unprintable
        return _OPERATORS[kind]

    def symbol(self, component: Any) -> str:
        return self.name(letter_and_meaning(component)[0] or component.name)

    def member(self, indices: list[str], of: str) -> str:
        element = indices[0] if len(indices) == 1 else f"({', '.join(indices)})"
        return f"{element}{self.operator(ast.In)}{of}"

    def listing(self, members: Iterable[object]) -> str:
        """A set without a name. Of a long one, the first two members and the last."""
        shown = [str(each) if isinstance(each, int) else self.name(str(each)) for each in members]
        return self.braces.format(
            ", ".join(shown if len(shown) < 5 else [*shown[:2], self.dots, shown[-1]])
        )


class Latex(Style):
    subscript = "{}_{{{}}}"
    total = r"\sum_{{{}}} {}"
    brackets = r"\left({}\right)"
    braces = r"\{{{}\}}"
    dots = r"\dots"
    infinity = r"\infty"
    words = r"\text{{{}}}"
    cases = r"({} \text{{ if }} {} \text{{, else }} {})"
    for_all = r" \qquad \forall\, "
    signs = (r"\, ", r" \le ", r" \ge ", r" \ne ", r" \in ", r" \notin ")

    def name(self, text: str) -> str:
        if text in GREEK:
            return rf"{{\{text}}}"
        if re.fullmatch("[A-Za-z]", text):
            return text
        return rf"\{'mathit' if text.isidentifier() else 'text'}{{{escaped(one_line(text))}}}"


@dataclass(frozen=True)
class Writer:
    """Writes one rule in one style."""

    rule: PyomoRule
    style: Style

    def write(self, node: ast.expr) -> str:
        style = self.style
        match node:
            case ast.Constant(value=int() | float() as number):
                return f"{number:.15g}"
            case ast.Constant(value=str() as label):
                return style.name(label)
            case ast.Name(id=name):
                return self._named(name, self.rule.outer.get(name))
            case ast.Attribute(value=ast.Name(id=owner), attr=name) if owner in self.rule.outer:
                return self._named(name, getattr(self.rule.outer[owner], name, None))
            case ast.Subscript():
                base, indices = _subscripts(node)
                return style.subscript.format(self.write(base), ",".join(map(self.write, indices)))
            case ast.Tuple(elts=[_, _] as pair):
                return f"({', '.join(map(self.write, pair))})"
            case ast.Compare(left=left, ops=[operator], comparators=[right]):
                return self.write(left) + style.operator(type(operator)) + self.write(right)
            case ast.IfExp(test=test, body=yes, orelse=no):
                return style.cases.format(*map(self.write, (yes, test, no)))
            case ast.BinOp(left=left, op=ast.Add()):
                return f"{self.write(left)} + {self.write(node.right)}"
            case ast.BinOp(left=left, op=ast.Sub()):
                return f"{self.write(left)} - {self._factor(node.right)}"
            case ast.BinOp(left=left, op=ast.Div(), right=ast.Constant() | ast.Attribute()):
                return f"{self._operand(left)} / {self.write(node.right)}"
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                factor = self._factor(right)
                times = " * " if factor[0] in "-0123456789" else style.operator(ast.Mult)
                return self._operand(left) + times + factor
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return style.brackets.format(f"-{self._factor(operand)}")
            case ast.Call(keywords=[]):
                return self._call(node)
        raise Unprintable

    def conditions(self, tests: Iterable[ast.expr]) -> list[str]:
        return [text for test in tests for text in self._conjuncts(test)]

    def _conjuncts(self, test: ast.expr) -> list[str]:
        if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
            return self.conditions(test.values)
        return [self.write(test)]

    def _call(self, node: ast.Call) -> str:
        match node.func, node.args:
            case _, [ast.GeneratorExp() | ast.ListComp() as terms] if is_sum(node):
                ranges = ", ".join(map(self._range, terms.generators))
                return self.style.total.format(ranges, self._factor(terms.elt))
            case ast.Name(id="len"), [members]:
                return f"|{self.write(members)}|"
            case ast.Name(id=function), arguments:
                return f"{self.style.name(function)}({', '.join(map(self.write, arguments))})"
        raise Unprintable

    def _named(self, name: str, value: Any) -> str:
        if isinstance(value, int | float):
            return f"{value:.15g}" if value >= 0 else self.style.brackets.format(f"{value:.15g}")
        if isinstance(value, BlockData):  # a helper function is handed the whole model
            raise Unprintable
        if hasattr(value, "parent_component") and value.parent_component() is value:
            return self.style.symbol(value)
        return self.style.name(name)

    def _factor(self, node: ast.expr) -> str:
        """An expression that something stands before: a sum of terms needs brackets there."""
        loose = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
        loose |= isinstance(node, ast.Compare)
        return self.style.brackets.format(self.write(node)) if loose else self.write(node)

    def _operand(self, node: ast.expr) -> str:
        """An expression that something follows: a Σ needs brackets there too."""
        return self.style.brackets.format(self.write(node)) if is_sum(node) else self._factor(node)

    def _range(self, loop: ast.comprehension) -> str:
        targets = loop.target.elts if isinstance(loop.target, ast.Tuple) else [loop.target]
        member = self.style.member(list(map(self.write, targets)), self.write(loop.iter))
        return ", ".join([member, *self.conditions(loop.ifs)])


def _subscripts(node: ast.expr) -> tuple[ast.expr, list[ast.expr]]:
    """The base and the indices, which are the same for `d[i][j]` and `d[i, j]`."""
    if not isinstance(node, ast.Subscript):
        return node, []
    base, indices = _subscripts(node.value)
    return base, indices + (node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice])
