"""Where a Python function's variables are set and read, which says where C++ must declare them."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any


def assigned_in(node: ast.AST) -> list[str]:
    names = (n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    return list(dict.fromkeys(names))


def is_live(name: str, block: Sequence[ast.stmt]) -> bool:
    """Whether these statements may read a variable before they have set it."""
    for node in block:
        match node:
            case ast.For(ast.Name(counter), bounds, body):
                reads = _reads(name, bounds) or (counter != name and is_live(name, body))
            case ast.If(test, body, otherwise) | ast.While(test, body, otherwise):
                reads = _reads(name, test) or is_live(name, body) or is_live(name, otherwise)
            case ast.AugAssign(ast.Name(target)) if target == name:
                reads = True
            case _:
                reads = _reads(name, node)
        if reads or _sets(name, [node]):
            return reads
    return False


def may_change(target: ast.expr, values: Sequence[ast.expr], scope: dict[str, Any]) -> bool:
    """Whether assigning to a variable, a field or an array's element could change one of these values."""
    while isinstance(target, ast.Subscript):
        target = target.value
    if not isinstance(target, ast.Attribute):
        return any(_reads(ast.unparse(target), value) for value in values)
    parts = [part for value in values for part in ast.walk(value)]
    used = {part.attr for part in parts if isinstance(part, ast.Attribute)}
    return target.attr in used.union(
        *(_names_in(scope.get(part.id)) for part in parts if isinstance(part, ast.Name))
    )


def _names_in(callee: Any) -> set[str]:
    """The fields and globals that a compiled function uses, also through its callees."""
    names: set[str] = set()
    waiting, seen = [callee], set()
    while waiting:
        function = getattr(waiting.pop(), "function", None)
        if function is not None and function not in seen:
            seen.add(function)
            names.update(function.__code__.co_names)
            waiting += map(function.__globals__.get, function.__code__.co_names)
    return names


def _sets(name: str, block: Sequence[ast.stmt]) -> bool:
    """On every path through these statements."""
    return any(
        _sets(name, node.body) and _sets(name, node.orelse)
        if isinstance(node, ast.If)
        else isinstance(node, ast.Assign) and name in assigned_in(node)
        for node in block
    )


def _reads(name: str, node: ast.AST) -> bool:
    return any(
        isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Load) for n in ast.walk(node)
    )
