"""JSON that people can read and edit: a line to each customer, stop or row of a matrix."""

from __future__ import annotations

import json
import math
from typing import Any

_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
_PLAIN = (float, int, str)


def dumps(document: Any) -> str:
    return _lay_out(document, "") + "\n"


def _lay_out(value: Any, indent: str) -> str:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return repr(value)  # as the encoder would, without setting it up
    inner = indent + "  "
    if _is_table(value):
        brackets, lines = "[]", _flat_objects(value, inner) or [_lay_out(item, inner) for item in value]
    elif isinstance(value, dict) and (
        not indent or any(_is_table(v) for v in value.values() if type(v) not in _PLAIN)
    ):
        brackets, lines = "{}", [f"{_ENCODER.encode(k)}: {_lay_out(v, inner)}" for k, v in value.items()]
    else:
        return _ENCODER.encode(value)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _flat_objects(rows: Any, indent: str) -> list[str]:
    """The rows from one call to the encoder, which is far quicker; or none, if one holds a table."""
    if set(map(type, rows)) != {dict} or any(_is_table(v) for v in rows[0].values() if type(v) not in _PLAIN):
        return []
    text = _ENCODER.encode(rows)[1:-1]
    if text.count("{") != len(rows) or "[[" in text:
        return []
    return [text.replace("}, {", f"}},\n{indent}{{")]


def _is_table(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and isinstance(value[0], dict | list | tuple)
