"""JSON text to Python values, refusing what the standard parser would let through."""

from __future__ import annotations

import json
import re
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from gpuaco.formats import limits
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.S)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_NOT_MARKS = _NOT_BRACKETS.translate(None, b'":')
_START = re.compile(r'\s*+(//.*+\s*+)*+(\{|\[\s*([\[\]{"\d-]|$))')
_BLOCK = 1 << 20
_DECODER = msgspec.json.Decoder()


def looks_like(text: str) -> bool:
    return _START.match(text) is not None


def parse(text: str) -> Any:
    if (document := _parsed_quickly(text)) is not None:
        return document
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
        raise InputError("not valid JSON: a number has thousands of digits") from None


def _parsed_quickly(text: str) -> Any:
    """None unless the text is short and surely sound. The slower parser says what is wrong."""
    if len(text) >= _BLOCK or "\\" in text:
        return None
    try:
        document = _DECODER.decode(text)
        marks = text.encode().translate(None, _NOT_MARKS)
    except (msgspec.DecodeError, UnicodeEncodeError, RecursionError):
        return None
    bare = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    brackets = bare.replace(b":", b"")
    if not _has_keys(document, len(bare) - len(brackets)):  # one was repeated
        return None
    # Each pass takes off a level or two.
    for _ in range(limits.NESTING // 2):
        if not (brackets := brackets.replace(b"[]", b"").replace(b"{}", b"")):
            return document
    return None


def _has_keys(document: Any, count: int) -> bool:
    """Whether its objects have so many keys in all. It looks no deeper than it must."""
    level = [document]
    while level:
        objects = [value for value in level if type(value) is dict]
        count -= sum(map(len, objects))
        if not count:
            return True
        lists = [value for value in level if type(value) is list]
        level = list(chain(*lists, *map(dict.values, objects)))
    return False


def _check_shape(text: str) -> None:
    if len(text) < _BLOCK and "\\" not in text:
        bare = b"".join(text.encode("utf-8", "replace").split(b'"')[::2])
    else:
        bare = _STRING.sub(b"", text.encode("utf-8", "replace"))
    brackets = np.frombuffer(bare.translate(None, _NOT_BRACKETS), np.uint8)
    limits.at_most(len(brackets) // 2, 8 * limits.NODES, "lists and objects")
    depth = 0
    for start in range(0, len(brackets), _BLOCK):
        # Of the four brackets, the two that open have bit 1 set.
        levels = depth + np.cumsum((brackets[start : start + _BLOCK] & 2).astype(np.int64) - 1)
        if levels.max() > limits.NESTING:
            raise InputError(f"the JSON is nested deeper than the limit of {limits.NESTING} levels")
        depth = int(levels[-1])


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                owner = f"the object with id {quoted(result['id'])}" if "id" in result else "one object"
                raise InputError(f"the key {quoted(key)} is repeated in {owner}")
            seen.add(key)
    return result
