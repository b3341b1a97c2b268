"""Checking the user's matrices of distances, durations and costs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model import frames, labelled
from gpuaco.model.errors import InputError
from gpuaco.model.records import MATRICES
from gpuaco.model.values import LARGEST, is_list, items, limit

Matrix = NDArray[np.float64]


def read_matrices(given: Sequence[Any], places: int, ids: Callable[[], list[str]]) -> list[Matrix | None]:
    """The `MATRICES`, read-only and with a zero diagonal. A road missing from one is missing from all."""
    matrices = {
        key: read_matrix(labelled.by_ids(value, key, ids()) if frames.is_frame(value) else value, key, places)
        for key, value in zip(MATRICES, given, strict=True)
        if value is not None
    }
    if len(matrices) > 1:
        gaps = {key: np.isinf(matrix) for key, matrix in matrices.items()}
        missing = reduce(np.logical_or, gaps.values())
        for key, own in gaps.items():
            if (own != missing).any():
                matrices[key] = np.where(missing, np.inf, matrices[key])
    for matrix in matrices.values():
        matrix.flags.writeable = False
    return [matrices.get(key) for key in MATRICES]


def read_matrix(value: Any, key: str, places: int) -> Matrix:
    if hasattr(value, "__array__") and not isinstance(value, np.ma.MaskedArray):
        value = np.asarray(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        if key != "durations" or value.dtype.kind == "M":
            raise InputError(f"{key} must hold numbers, not {value.dtype}")
        value = value / np.timedelta64(1, "m")
    if type(value) is np.ndarray and value.dtype.kind in "fiu":
        if value.shape != (places, places):
            raise _wrong_shape(key, places, f"its shape is {value.shape}")
        matrix = value if _shareable(value) else np.array(value, dtype=np.float64, order="C")
    else:
        matrix = _from_rows(value.tolist() if isinstance(value, np.ndarray) else value, key, places)
    if matrix.flags.writeable:
        np.fill_diagonal(matrix, 0.0)
    if not matrix.min() >= 0:
        row, column = divmod(int(np.argmin(matrix >= 0)), places)
        _entry(matrix[row, column], key, row, column)
    if matrix.max() > LARGEST and (huge := (matrix > LARGEST) & (matrix < np.inf)).any():
        return np.where(huge, np.inf, matrix)
    return matrix


def _shareable(array: NDArray[Any]) -> bool:
    """Whether the array is already in normal form, as when one problem is made from another."""
    flags = array.flags
    frozen = flags.owndata and flags.c_contiguous and not flags.writeable
    return frozen and array.dtype == np.float64 and not array.diagonal().any()


def _from_rows(value: Any, key: str, places: int) -> Matrix:
    rows = items(value, key)
    if len(rows) != places:
        raise _wrong_shape(key, places, f"it has {len(rows)} rows")
    for index, row in enumerate(rows):
        if not is_list(row):
            raise _wrong_shape(key, places, f"row {index} is not a list")
        rows[index] = row = row if type(row) is list else list(row)
        if len(row) != places:
            raise _wrong_shape(key, places, f"row {index} has {len(row)} entries")
    matrix = np.empty((places, places))
    for index, row in enumerate(rows):
        try:
            kinds = set(map(type, row))
            if kinds <= {int, float, type(None)}:
                matrix[index] = [np.inf if v is None else v for v in row] if type(None) in kinds else row
                continue
        except OverflowError:
            pass
        matrix[index] = [0.0 if j == index else _entry(v, key, index, j) for j, v in enumerate(row)]
    return matrix


def _entry(value: Any, key: str, row: int, column: int) -> float:
    place = f"{key}[{row}][{column}]"
    if value is not None and frames.is_missing(value):
        raise InputError(f"{place} must be a number, not NaN; give infinity or None where there is no road")
    if key == "durations" and isinstance(length := frames.plain(value), timedelta):
        value = length.total_seconds() / 60
    return limit(value, place)


def _wrong_shape(key: str, places: int, found: str) -> InputError:
    return InputError(f"{key} must be {places} by {places} (depots first, then customers), but {found}")
