"""Where a Python function's variables are set and read, which says where C++ must declare them."""

from __future__ import annotations

import ast
from collections.abc import Sequence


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
        if reads or (isinstance(node, ast.Assign) and name in assigned_in(node)):
            return reads
    return False


def _reads(name: str, node: ast.AST) -> bool:
    return any(
        isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Load) for n in ast.walk(node)
    )
