"""JSON that people can read and edit: a line to each customer, stop or row of a matrix."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

_ENCODER = msgspec.json.Encoder(enc_hook=lambda number: number.item())
_LISTS = (list, tuple)
_NESTED = (dict, *_LISTS)


def dumps(document: Any) -> str:
    return _lay_out(document, "") + "\n"


def one_line(value: Any) -> str:
    try:
        return msgspec.json.format(_ENCODER.encode(value), indent=0).decode()
    except UnicodeEncodeError:  # a file's name need not be valid text
        return json.dumps(value, allow_nan=False)


_key = functools.lru_cache(one_line)


def _lay_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    lines: Iterable[str]
    if _is_table(value):
        brackets, lines = "[]", [_objects(value, inner)] if type(value[0]) is dict else map(one_line, value)
    elif type(value) is dict and (not indent or any(map(_is_table, value.values()))):
        brackets, lines = "{}", _entries(value, inner)
    else:
        return one_line(value)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _entries(mapping: dict[str, Any], indent: str) -> Iterator[str]:
    for key, value in mapping.items():
        yield f"{_key(key)}: {_lay_out(value, indent) if isinstance(value, _NESTED) else one_line(value)}"


def _objects(rows: Any, indent: str) -> str:
    """One call to the encoder, and then a line break before each object that begins as the first does.

    The first key is a word of ours, and no string can hold such a beginning: its quotes would be escaped.
    """
    text = one_line(rows)[1:-1]
    inner = [value[0] for value in rows[0].values() if _is_table(value) and type(value[0]) is dict]
    for row, margin in ((rows[0], indent), *((row, indent + "  ") for row in inner)):
        opening = f"{{{_key(next(iter(row), ''))}: "
        text = text.replace(f", {opening}", f",\n{margin}{opening}")
        text = text.replace(f"[{opening}", f"[\n{margin}{opening}")
    return text


def _is_table(value: Any) -> bool:
    return isinstance(value, _LISTS) and bool(value) and isinstance(value[0], _NESTED)
