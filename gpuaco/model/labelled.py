"""A matrix given as a data frame, put in the order of the problem's ids."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model import frames
from gpuaco.model.details import as_written
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.values import show

Labels = list[str] | None


def split(frame: Any) -> tuple[NDArray[Any], Labels, Labels]:
    """The entries, and the labels of rows and of columns. An axis that is merely numbered has none."""
    frame = frames.collected(frame)
    columns: Labels = _texts(frame.columns)
    rows: Labels = None
    if frames.is_pandas(frame):
        rows = None if _is_numbered(frame.index) else _texts(frame.index)
        columns = None if _is_numbered(frame.columns) else columns
    elif columns == [f"column_{k}" for k in range(frame.shape[1])]:
        columns = None
    if rows is None and columns is not None and frame.shape[1] == frame.shape[0] + 1:
        # The rows' labels are in the first column, as `read_csv` and Polars' `pivot` leave them.
        rows, columns = _texts(frame[frame.columns[0]]), columns[1:]
        frame = frame[list(frame.columns[1:])]
    return frame.to_numpy(), rows, columns


def by_ids(frame: Any, key: str, ids: Sequence[str]) -> NDArray[Any]:
    """The frame's entries for these ids. An axis with no labels follows the other, or else the ids."""
    values, rows, columns = split(frame)
    if rows is None and columns is None:
        numbers = [str(k) for k in range(len(ids))]
        if list(ids) != numbers and sorted(ids) == sorted(numbers):
            doubt(
                f"{key} has no labels, so it was read by position, depots first; to match its numbers to the "
                "ids, label it with rename(index=str, columns=str)"
            )
        return values
    if (rows is None or columns is None) and values.shape[0] != values.shape[1]:
        raise InputError(f"{key} is not square, so both its rows and its columns need ids as labels")
    down, across = (_positions(labels or [], key, ids) for labels in (rows or columns, columns or rows))
    return values[np.ix_(down, across)]


def _positions(labels: list[str], key: str, ids: Sequence[str]) -> list[int]:
    where = {label: at for at, label in enumerate(labels)}
    in_order = list(range(len(ids)))
    if labels == list(ids):
        return in_order
    if len(where) < len(labels) or len(set(ids)) < len(ids):
        raise InputError(f"{key}: a label or an id occurs twice, so they cannot be matched; make each unique")
    missing = [name for name in ids if name not in where]
    if not missing:
        return [where[name] for name in ids]
    if len(labels) == len(ids) and all(where.get(name, at) == at for at, name in enumerate(ids)):
        doubt(f"{key} has no label {show(missing[0])}, so it was read by position, depots first")
        return in_order
    raise InputError(
        f"{key} has no row and column labelled {show(missing[0])}; label them with the ids, "
        "or pass to_numpy() to go by position, depots first"
    )


def _is_numbered(axis: Any) -> bool:
    return type(axis).__name__ == "RangeIndex" and axis.start == 0 and axis.step == 1 and axis.name is None


def _texts(labels: Any) -> list[str]:
    return [as_written(frames.plain(label)) for label in labels]
