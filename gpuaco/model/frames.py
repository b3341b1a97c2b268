"""pandas and Polars frames as plain Python values. Neither library is imported."""

from __future__ import annotations

import math
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

import numpy as np


def _is_a(value: Any, library: str, *names: str) -> bool:
    return any(
        kind.__name__ in names and kind.__module__.partition(".")[0] == library
        for kind in type(value).__mro__
    )


def is_frame(value: Any) -> bool:
    return _is_a(value, "pandas", "DataFrame") or _is_a(value, "polars", "DataFrame", "LazyFrame")


def is_pandas(value: Any) -> bool:
    return _is_a(value, "pandas", "DataFrame", "Series")


def collected(frame: Any) -> Any:
    return frame.collect() if _is_a(frame, "polars", "LazyFrame") else frame


def columns(frame: Any) -> list[tuple[str, list[Any]]]:
    """Each column's heading and values, with None for a missing value.

    A pandas index comes first, unless it only numbers the rows.
    """
    if not is_pandas(frame):
        return [(column.name, _values(column)) for column in collected(frame).get_columns()]
    found = [(_heading(name), _values(column)) for name, column in frame.items()]
    for level, name in reversed(list(enumerate(frame.index.names))):
        labels = frame.index.get_level_values(level)
        heading = "index" if name is None else _heading(name)
        if (name is not None or labels.dtype.kind not in "iu") and heading not in dict(found):
            found.insert(0, (heading, _values(labels)))
    return found


def records(frame: Any) -> list[dict[str, Any]]:
    """A mapping for each row, without its missing values."""
    found = columns(frame)
    headings = [heading for heading, _ in found]
    if headings[:1] == ["index"] and "id" not in headings:
        headings[0] = "id"
    return [
        {heading: value for heading, value in zip(headings, row, strict=True) if value is not None}
        for row in zip(*(values for _, values in found), strict=True)
    ]


def record(row: Any) -> dict[str, Any]:
    """A row from pandas' `iterrows` as a mapping, without its missing values."""
    return {key: value for key, value in zip(row.index, _values(row), strict=True) if value is not None}


def _heading(name: Any) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _values(column: Any) -> list[Any]:
    values = column.to_list()
    if str(column.dtype).lower().startswith("float32") or str(column.dtype) == "float[pyarrow]":
        values = [np.float32(value) if type(value) is float else value for value in values]
    return [None if is_missing(value) else plain(value) for value in values]


def is_missing(value: Any) -> bool:
    """Whether the value is None, NaN, NaT or pandas' NA."""
    if isinstance(value, float | np.floating | Decimal):
        return math.isnan(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def plain(value: Any) -> Any:
    """A NumPy or pandas scalar as Python's own type. Anything else, and a missing time, is left as it is."""
    if type(value) is np.ndarray and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.datetime64 | np.timedelta64):
        unit = np.datetime_data(value.dtype)[0]
        # Python's types stop at microseconds, and `item` gives a bare count for anything finer.
        finer = unit in ("ns", "ps", "fs", "as")
        item = (value.astype(f"{value.dtype.kind}8[us]") if finer else value).item()
        return value if item is None or isinstance(item, int) else item
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))  # 0.1 as it prints, and not 0.10000000149
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, datetime | timedelta) and not is_missing(value):
        if hasattr(value, "to_pydatetime"):
            return value.to_pydatetime(warn=False)
        if hasattr(value, "to_pytimedelta"):
            return value.to_pytimedelta()
    return value
