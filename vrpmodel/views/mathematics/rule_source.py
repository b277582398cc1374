"""The expression that a Pyomo rule returns, read from the rule's source code."""

import ast
import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

SUMS = ("sum", "sum_of", "quicksum")
_OPPOSITES: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Eq: ast.NotEq, ast.Lt: ast.GtE, ast.Gt: ast.LtE, ast.In: ast.NotIn,
}  # fmt: skip
_OPPOSITES |= {after: before for before, after in _OPPOSITES.items()}


class Unprintable(Exception):
    """The code has no plain mathematical reading."""


@dataclass(frozen=True)
class PyomoRule:
    """A function that returns one expression in a model and some indices, or skips the index."""

    indices: list[str]
    body: ast.expr
    conditions: list[ast.expr]  # on the indices that it does not skip
    outer: Mapping[str, Any]  # the model, and the values that it takes from the code around it

    @staticmethod
    def of(function: Callable[..., Any], model: Any) -> "PyomoRule":
        function = inspect.unwrap(function)
        definition = copy.deepcopy(_definition(function))
        model_name, *indices = (argument.arg for argument in definition.args.args)
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        outer = function.__globals__ | {name: cell.cell_contents for name, cell in cells}
        names = (node for node in ast.walk(definition) if isinstance(node, ast.Name))
        for own in [*indices, *(node.id for node in names if isinstance(node.ctx, ast.Store))]:
            outer.pop(own, None)
        outer[model_name] = model
        code = _Simplifier(outer).visit(definition).body
        body, conditions = _returned(code if isinstance(code, list) else [ast.Return(code)])
        return PyomoRule(indices, body, conditions, outer)


def is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in SUMS


def _definition(function: Any) -> ast.FunctionDef | ast.Lambda:
    try:
        found = _functions("".join(inspect.findsource(function)[0]))
    except (OSError, SyntaxError, TypeError):
        raise Unprintable from None
    code = function.__code__
    match found.get((code.co_firstlineno, code.co_name)):
        case [only] if len(only.args.args) == code.co_argcount and not only.args.defaults:
            return only
    raise Unprintable


@lru_cache(maxsize=32)
def _functions(source: str) -> dict[tuple[int, str], list[ast.FunctionDef | ast.Lambda]]:
    """A file's functions by their first lines and names."""
    found: dict[tuple[int, str], list[ast.FunctionDef | ast.Lambda]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Lambda):
            found.setdefault((node.lineno, "<lambda>"), []).append(node)
        elif isinstance(node, ast.FunctionDef):
            line = min([node.lineno, *(each.lineno for each in node.decorator_list)])
            found.setdefault((line, node.name), []).append(node)
    return found


def _returned(code: list[ast.stmt]) -> tuple[ast.expr, list[ast.expr]]:
    """The one expression that the statements return, and the conditions under which they do."""
    match code:
        case [ast.Expr(value=ast.Constant()), *rest]:  # a docstring
            return _returned(rest)
        case [ast.Return(value=ast.IfExp(test=test, body=yes, orelse=no)), *_] if any(
            _skips([ast.Return(branch)]) for branch in (yes, no)
        ):
            return _returned([ast.If(test, [ast.Return(yes)], [ast.Return(no)])])
        case [ast.Return(value=ast.expr() as body), *_]:
            return body, []
        case [ast.If(test=test, body=yes, orelse=no), *rest] if _skips(yes):
            body, conditions = _returned(no + rest)
            return body, [*_negated(test), *conditions]
        case [ast.If(test=test, body=yes, orelse=no), *rest] if _skips(no + rest):
            body, conditions = _returned(yes)
            return body, [test, *conditions]
    raise Unprintable


def _skips(code: list[ast.stmt]) -> bool:
    match code:
        case [ast.Return(value=ast.Attribute(attr="Skip" | "Feasible"))]:
            return True
    return False


def _negated(test: ast.expr) -> list[ast.expr]:
    match test:
        case ast.BoolOp(op=ast.Or(), values=options):
            return [condition for option in options for condition in _negated(option)]
        case ast.Compare(left=left, ops=[operator], comparators=right) if (
            type(operator) in _OPPOSITES
        ):
            return [ast.Compare(left, [_OPPOSITES[type(operator)]()], right)]
    raise Unprintable


class _Simplifier(ast.NodeTransformer):
    """Leaves out what the model at hand does not have, such as further depots or prizes."""

    def __init__(self, outer: Mapping[str, Any]) -> None:
        self._outer = outer
        self._constants: dict[str, int] = {}

    def visit_IfExp(self, node: ast.IfExp) -> Any:
        flag = self._outer.get(node.test.id) if isinstance(node.test, ast.Name) else None
        if isinstance(flag, bool):
            return self.visit(node.body if flag else node.orelse)
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> Any:
        self.generic_visit(node)
        match node.op, node.right:
            case (ast.Mult(), ast.Constant(value=1)) | (ast.Add(), ast.Constant(value=0)):
                return node.left
        return node

    def visit_Compare(self, node: ast.Compare) -> Any:
        only = self._only(node.comparators[0])
        if only is not None and isinstance(node.ops[0], ast.In):
            node.ops[0], node.comparators[0] = ast.Eq(), ast.Constant(only)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        """A sum over the only depot is its one term."""
        if not (is_sum(node) and node.args and isinstance(terms := node.args[0], ast.GeneratorExp)):
            return self.generic_visit(node)
        before = dict(self._constants)
        for loop in list(terms.generators):
            only = self._only(loop.iter)
            if only is not None and isinstance(loop.target, ast.Name) and not loop.ifs:
                self._constants[loop.target.id] = only
                terms.generators.remove(loop)
        self.generic_visit(node)
        self._constants = before
        return node if terms.generators else terms.elt

    def visit_Name(self, node: ast.Name) -> Any:
        return ast.Constant(self._constants[node.id]) if node.id in self._constants else node

    def _only(self, members: ast.expr) -> int | None:
        match members:
            case ast.Attribute(value=ast.Name(id=owner), attr=name):
                match getattr(self._outer.get(owner), name, None):
                    case tuple([int() as only]):
                        return only
        return None
