"""A pandas or Polars frame as a sheet."""

from __future__ import annotations

import math
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from gpuaco.formats import limits
from gpuaco.formats.table.grid import Row, Sheet
from gpuaco.model import frames
from gpuaco.model.details import as_written


def sheet(frame: Any) -> tuple[Sheet, Row]:
    """The frame's rows, and its header."""
    frame = frames.collected(frame)
    limits.at_most(frame.shape[0] * frame.shape[1], limits.CELLS, "cells")
    columns = frames.columns(frame)
    header = Row(1, [heading.strip() for heading, _ in columns])
    records = zip(*(map(_cell, values) for _, values in columns), strict=True)
    rows = [Row(number, list(cells)) for number, cells in enumerate(records, 2) if set(cells) != {""}]
    labels = frame.index if frames.is_pandas(frame) else range(frame.shape[0])
    return Sheet(rows, labels=labels), header


def _cell(value: Any) -> Any:
    """The value as a workbook would hold it."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, list | tuple | set | np.ndarray):  # skills, a window or a pair of coordinates
        return "; ".join(as_written(_cell(frames.plain(entry))) for entry in value)
    if isinstance(value, int | date | time | timedelta) or (
        isinstance(value, float) and math.isfinite(value)
    ):
        return value
    return str(value).strip()
