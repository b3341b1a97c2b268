"""JSON that people can read and edit: a line to each customer, stop or row of a matrix."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterator
from typing import Any

import msgspec

_ENCODER = msgspec.json.Encoder(enc_hook=lambda number: number.item())
_LISTS = (list, tuple)
_NESTED = (dict, *_LISTS)
_ROWS = 64  # encoded at a time, so that a large text is never copied whole


def dumps(document: Any) -> str:
    return b"".join(pieces(document)).decode()


def pieces(document: dict[str, Any]) -> Iterator[bytes]:
    yield from _mapping(document, b"\n")
    yield b"\n"


def one_line(value: Any) -> bytes:
    try:
        return msgspec.json.format(_ENCODER.encode(value), indent=0)
    except UnicodeEncodeError:  # a file's name need not be valid text
        return json.dumps(value, allow_nan=False).encode()


_key = functools.lru_cache(one_line)


def _mapping(entries: dict[str, Any], margin: bytes) -> Iterator[bytes]:
    """An object with a line for each key. `margin` is a line break and the current indent."""
    inner, lead = margin + b"  ", b"{"
    for key, value in entries.items():
        yield b"%b%b%b: " % (lead, inner, _key(key))
        lead = b","
        if _is_table(value):
            yield from _table(value, inner)
        elif type(value) is dict and any(map(_is_table, value.values())):
            yield from _mapping(value, inner)
        else:
            yield one_line(value)
    yield margin + b"}" if entries else b"{}"


def _table(rows: Any, margin: bytes) -> Iterator[bytes]:
    inner = margin + b"  "
    for start in range(0, len(rows), _ROWS):
        yield (b"," if start else b"[") + inner
        block = rows[start : start + _ROWS]
        yield _objects(block, inner) if type(rows[0]) is dict else (b"," + inner).join(map(one_line, block))
    yield margin + b"]"


def _objects(rows: Any, margin: bytes) -> bytes:
    """Objects on a line each. All are encoded in one call, and the line breaks are put in afterwards.

    An object is found by its opening brace and first key. No string can hold that text, since the key's
    quotes would be escaped there.
    """
    text = one_line(rows)[1:-1].replace(b", " + _opening(rows[0]), b"," + margin + _opening(rows[0]))
    for value in rows[0].values():
        if _is_table(value) and type(value[0]) is dict:
            opening = _opening(value[0])
            text = text.replace(b", " + opening, b"," + margin + b"  " + opening)
            text = text.replace(b"[" + opening, b"[" + margin + b"  " + opening)
    return text


def _opening(row: dict[str, Any]) -> bytes:
    return b"{%b: " % _key(next(iter(row), "none"))


def _is_table(value: Any) -> bool:
    return isinstance(value, _LISTS) and bool(value) and isinstance(value[0], _NESTED)
