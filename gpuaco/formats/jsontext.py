"""JSON text to Python values, refusing what the standard parser would let through."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from gpuaco.formats import limits
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.S)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_START = re.compile(r'\s*+(//.*+\s*+)*+(\{|\[\s*([\[\]{"\d-]|$))')
_BLOCK = 1 << 20


def looks_like(text: str) -> bool:
    return _START.match(text) is not None


def parse(text: str) -> Any:
    _check_shape(text)
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        near = text[error.pos : error.pos + 20].partition("\n")[0]
        where = f"at {quoted(near)}" if near else "at the end of the line"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if near.startswith(("//", "/*")):
            cause = "comments are not allowed,"
        elif near.startswith(("}", "]")) and text[: error.pos].rstrip().endswith(","):
            cause = "no comma is allowed after the last item,"
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause} {where}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits; shorten it") from None


def _check_shape(text: str) -> None:
    """Refuse JSON that is nested too deeply or holds too many containers, before it is parsed."""
    bare = _STRING.sub(b"", text.encode("utf-8", "replace"))
    brackets = np.frombuffer(bare.translate(None, _NOT_BRACKETS), np.uint8)
    limits.at_most(len(brackets) // 2, 8 * limits.NODES, "lists and objects")
    depth = 0
    for start in range(0, len(brackets), _BLOCK):
        # Of the four brackets, the two that open have bit 1 set.
        levels = depth + np.cumsum((brackets[start : start + _BLOCK] & 2).astype(np.int64) - 1)
        if levels.max() > limits.NESTING:
            raise InputError(
                f"the JSON is nested deeper than the limit of {limits.NESTING} levels; check its brackets"
            )
        depth = int(levels[-1])


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                owner = f"the object with id {quoted(result['id'])}" if "id" in result else "one object"
                raise InputError(f"the key {quoted(key)} is repeated in {owner}; keep one")
            seen.add(key)
    return result
