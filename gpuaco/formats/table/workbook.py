"""The sheets of an .xlsx workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from gpuaco.formats import limits
from gpuaco.formats.context import Context
from gpuaco.formats.table.grid import Row, Sheet, Unusable
from gpuaco.model.errors import InputError

_LAST_ROW = 1 << 20
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?: (?!t="str")[^ >]++)*+><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="(?:1|true)"')


def sheets(data: bytes, context: Context) -> list[Sheet]:
    """The sheets that hold something, without the hidden ones."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, none of which hold data.
            warnings.simplefilter("ignore")
            _check_archive(archive, len(data))
            return list(_sheets(_unpacked(archive), context))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        cause = str(error)[:100] or type(error).__name__
        raise InputError(
            f"the workbook is damaged: {cause}; open it in a spreadsheet and save it again"
        ) from None


def _check_archive(archive: zipfile.ZipFile, packed: int) -> None:
    names = archive.namelist()
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError("this is an OpenDocument or binary workbook; save it as .xlsx or CSV")
    if "[Content_Types].xml" not in names or not any(name.startswith("xl/") for name in names):
        raise InputError("this is a zip archive, but not an .xlsx workbook; unpack it first")
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.at_most(unpacked, limits.WORKBOOK_BYTES, "bytes in the unpacked workbook")
    if unpacked > max(limits.WORKBOOK_BYTES // 16, limits.WORKBOOK_RATIO * packed):
        raise InputError(
            f"the workbook unpacks to {unpacked // packed:,} times its size; the limit is "
            f"{limits.WORKBOOK_RATIO}"
        )


def _unpacked(archive: zipfile.ZipFile) -> io.BytesIO:
    """An uncompressed copy of the archive. No part is read beyond the size that it declares."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as flat:
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is packed in a way that no spreadsheet writes; save it again")
            with archive.open(part) as file:
                body = file.read(part.file_size)
            if part.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in body[:4096].replace(b"\0", b""):
                raise InputError(
                    "the workbook declares XML entities, which no spreadsheet writes; save it again"
                )
            flat.writestr(part.filename, body)
    return stream


def _sheets(stream: io.BytesIO, context: Context) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(stream.getvalue()))
    book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    cells = 0
    for source in book.worksheets:
        if source.sheet_state != "visible" and source.title != context.sheet:
            context.note(f"Sheet {source.title!r} is hidden, and was ignored")
            continue
        # Read-only sheets tell nothing of formulas, merged cells or hidden rows, so these come from the XML.
        xml = archive.read(source._worksheet_path)
        if _HIDDEN_ROW.search(xml):
            context.warn(
                f"sheet {source.title!r} has hidden or filtered rows; they were read like the others"
            )
        # The size a sheet declares is often wrong.
        source.reset_dimensions()
        grid: dict[int, list[Any]] = {}
        for number, row in enumerate(source.iter_rows(), 1):
            cells += len(row)
            limits.at_most(cells, limits.CELLS, "cells")
            limits.at_most(number, _LAST_ROW, "rows")
            values = [_value(cell) for cell in row]
            while values and values[-1] == "":
                values.pop()
            if values:
                grid[number] = values
        _mark_uncomputed(grid, xml)
        _fill_merged(grid, xml)
        if grid:
            yield Sheet([Row(number, grid[number]) for number in sorted(grid)], source.title)


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, str):
        return value.strip().strip("\u200b\ufeff")
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _mark_uncomputed(grid: dict[int, list[Any]], xml: bytes) -> None:
    from openpyxl.utils import coordinate_to_tuple

    for match in _UNCOMPUTED.finditer(xml) if b"<f" in xml else ():
        row, column = coordinate_to_tuple(match[1].decode())
        why = "a formula with no saved value (open the workbook in a spreadsheet and save it)"
        _put(grid.setdefault(row, []), column - 1, Unusable(why))


def _fill_merged(grid: dict[int, list[Any]], xml: bytes) -> None:
    """Copy the value of a cell that is merged down a column into each of its rows."""
    from openpyxl.utils import column_index_from_string

    filled = 0
    for match in _MERGED.finditer(xml):
        column, top = column_index_from_string(match[1].decode()) - 1, int(match[2])
        value = Row(top, grid.get(top, [])).cell(column)
        below = range(top + 1, int(match[3]) + 1)
        filled += len(below) * (column + 1)
        limits.at_most(filled, limits.CELLS, "merged cells")
        for row in below:
            if row in grid and value != "":
                _put(grid[row], column, value)


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = value
