"""One component of a Pyomo model in notation: from its rule, or else by some of its rows.

A rule is used only while the component still holds what the rule gives. A user's rule may fail in
any way when it is read or run again, and its rows are then shown instead.
"""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.compare import compare_expressions

from vrpmodel.views.mathematics.notation import Latex, Style, Writer, escaped, one_line
from vrpmodel.views.mathematics.rule_source import PyomoRule, Unprintable

_SAMPLES, _ROWS_LOOKED_AT = 5, 200
_STYLES = Style(), Latex()


def statement(component: Any) -> list[str]:
    """An objective or a family of constraints, as text and as LaTeX."""
    with suppress(Exception):
        rule = _rule(component)
        return [_for_all(component, Writer(rule, style)) for style in _STYLES]
    code = _sample_rows(component)
    return [code, rf"\texttt{{{escaped(code)}}}"]


def definition(component: Any) -> list[str]:
    """A symbol as text and as LaTeX, with an expression's formula or a variable's range."""
    if component.ctype is pyo.Var:
        return [_variable(component, style) for style in _STYLES]
    if component.ctype is pyo.Expression:
        with suppress(Exception):
            rule = _rule(component)
            writers = [Writer(rule, style) for style in _STYLES]
            return [f"{_head(component, each)} = {each.write(rule.body)}" for each in writers]
    return [style.symbol(component) for style in _STYLES]


def _rule(component: Any) -> PyomoRule:
    function, block = component._rule._fcn, component.parent_block()
    rule = PyomoRule.of(function, block)
    rows = dict(component.items())
    for index in component.index_set():
        made = function(block, *_key(index))
        if index not in rows:
            same = made is pyo.Constraint.Skip
        else:
            row = rows[index]
            same = getattr(row, "active", True) and compare_expressions(row.expr, made)
        if not same:
            raise Unprintable
    return rule


def _key(index: Any) -> tuple[Any, ...]:
    return () if index is None else index if isinstance(index, tuple) else (index,)


def _head(component: Any, writer: Writer) -> str:
    style = writer.style
    symbol, indices = style.symbol(component), ",".join(map(style.name, writer.rule.indices))
    return style.subscript.format(symbol, indices) if indices else symbol


def _for_all(component: Any, writer: Writer) -> str:
    scope = [*_scope(component, writer), *writer.conditions(writer.rule.conditions)]
    body = writer.write(writer.rule.body)
    return body + writer.style.for_all + ", ".join(scope) if scope else body


def _scope(component: Any, writer: Writer) -> Iterator[str]:
    style = writer.style
    indices = [style.name(index) for index in writer.rule.indices]
    for members in component.index_set().subsets() if indices else ():
        own, indices = indices[: members.dimen], indices[members.dimen :]
        block = members.parent_block()
        named = block is not None and block.component(members.local_name) is members
        yield style.member(own, style.symbol(members) if named else style.listing(members))


def _variable(variable: Any, style: Style) -> str:
    members, head = list(variable.values()), style.symbol(variable)
    if not members:
        return head
    if all(member.is_binary() for member in members):
        return style.member([head], style.listing([0, 1]))
    try:
        head, low, high = _bounds_by_rule(variable, style)
    except Exception:
        lowers, uppers = zip(*(member.bounds for member in members), strict=True)
        low = f"-{style.infinity}" if None in lowers else f"{min(lowers):.15g}"
        high = style.infinity if None in uppers else f"{max(uppers):.15g}"
    whole = style.words.format(" integer") if all(each.is_integer() for each in members) else ""
    return style.member([head], f"[{low}, {high}]") + whole


def _bounds_by_rule(variable: Any, style: Style) -> tuple[str, str, str]:
    """The variable with its indices, and its bounds in symbols."""
    function, block = variable._rule_bounds._initializer._fcn, variable.parent_block()
    writer = Writer(PyomoRule.of(function, block), style)
    for index, member in variable.items():
        if member.bounds != tuple(map(pyo.value, function(block, *_key(index)))):
            raise Unprintable
    match writer.rule.body:
        case ast.Tuple(elts=[low, high]):
            return _head(variable, writer), writer.write(low), writer.write(high)
    raise Unprintable


def _sample_rows(component: Any) -> str:
    """Pyomo's own words for a row of each shape, as a ConstraintList may hold several kinds."""
    rows = [row for row in component.values() if row.active]
    shapes: dict[tuple[str, ...], str] = {}
    for row in rows[:: 1 + len(rows) // _ROWS_LOOKED_AT]:
        code = one_line(row.expr)
        shape = tuple(sorted(set(re.findall(r"\w+(?=\[)|[<=]=", code))))
        shapes.setdefault(shape, code if len(code) <= 200 else f"{code[:120]} ... {code[-60:]}")
    shown = list(shapes.values())[:_SAMPLES]
    more = f", and {len(rows) - len(shown)} more" if len(rows) > len(shown) else ""
    return "; ".join(shown) + more or "(no rows)"
