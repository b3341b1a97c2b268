"""Delimited text, such as CSV and TSV."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from gpuaco.formats import limits
from gpuaco.formats.table.grid import Row, Sheet
from gpuaco.model.errors import InputError

ALIGNED = "  "
"""The delimiter of columns lined up with spaces, where a single space may lie within a cell."""
DELIMITERS = (",", ";", "\t", "|", "\uff0c", ALIGNED, " ")
_DECLARED = re.compile(r'\s*"?sep=(.)"?\s*\n', re.I)
_LINE = re.compile(r"[^\n]*\n?")
_AS_TEXT = re.compile(r'="(.*)"')
_PADDING = " \t\n\xa0\u200b\u3000\u202f\u200e\u200f"


def candidates(text: str) -> list[str]:
    """The delimiters the text may have."""
    if declared := _DECLARED.match(text):
        return [declared[1]]
    return [delimiter for delimiter in DELIMITERS if delimiter == "," or delimiter in text[: 1 << 16]]


def sheet(text: str, delimiter: str) -> Sheet:
    """The text as a sheet. Its rows are parsed as they are asked for, and can be read only once."""
    if delimiter == ALIGNED:
        return Sheet(_aligned_rows(text), delimiter=" ")
    return Sheet(_rows(text, delimiter), delimiter=delimiter)


def _aligned_rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(text, " "), 1):
        if line.strip():
            yield Row(number, re.split(" {2,}" if any(map(str.isalpha, line)) else " +", line.strip()))


def _lines(text: str, delimiter: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        line = match[0]
        if len(line) > limits.MATRIX_SIDE:
            fields = (
                len(line.split(None, 2 * limits.MATRIX_SIDE)) if delimiter == " " else line.count(delimiter)
            )
            limits.at_most(fields, limits.MATRIX_SIDE + 1, f"columns on line {number}")
        if number == 1 and _DECLARED.fullmatch(line):
            line = "\n"
        yield line.replace("\t", " ").replace("\xa0", " ").strip() + "\n" if delimiter == " " else line


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    if delimiter != " " and '" ' in text:
        text = re.sub(rf'("(?:[^"]++|"")*+")(?: ++(?={re.escape(delimiter)}|$))?', r"\1", text, flags=re.M)
    reader = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, wrapped = 1, '="' in text
    try:
        for fields in reader:
            cells = [field.strip(_PADDING) for field in fields]
            if any(cells):
                yield Row(number, list(map(_unwrapped, cells)) if wrapped else cells)
            number = reader.line_num + 1
    except csv.Error as error:
        cause = "a quotation mark is not closed, or has text after it"
        if "limit" in str(error):
            cause = f"a cell is longer than {csv.field_size_limit():,} characters; is a quote not closed?"
        raise InputError(f"line {number}: {cause}") from None


def _unwrapped(cell: str) -> str:
    """The text inside ="007", which exports write to keep a spreadsheet from dropping the zeros."""
    match = _AS_TEXT.fullmatch(cell)
    return match[1] if match else cell
