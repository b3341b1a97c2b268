"""The one decoder under every text format: bytes in, text with plain line ends out."""

from __future__ import annotations

import codecs
import re

from gpuaco.formats.context import Context
from gpuaco.model.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV, with none"),
    (b"\x1f\x8b", "gzip-compressed; unpack it first"),
    (b"\xfd7zXZ", "xz-compressed; unpack it first"),
    (b"%PDF-", "a PDF; export the table as CSV or .xlsx"),
    (b"\x89PNG", "a picture; export the table as CSV or .xlsx"),
    (b"\xff\xd8\xff", "a picture; export the table as CSV or .xlsx"),
    (b"PAR1\x15", "a Parquet file; export the table as CSV or .xlsx"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["gb18030", "big5", "cp932", "cp949"]
_SAMPLE = 1 << 16
_PADDING = re.compile(r'(?<=[^\0\n])\0++(?=[,;\t"\r\n])')
"""Fixed-width exports fill a text's field with NULs."""
_FENCED = re.compile(r"\s*+```\w*+ *\n")


def decode(data: bytes, context: Context) -> str:
    for magic, what in _NOT_TEXT:
        if data.startswith(magic):
            raise InputError(f"this is {what}")
    text = _decoded(data, context).rstrip("\x1a\0")
    if "\0" in text and "\0" in (text := _PADDING.sub("", text)):
        raise InputError("this is not text: it holds NUL bytes; export the table as CSV or .xlsx")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = text.replace("\ufeff", "")
    if fenced := _FENCED.match(text):
        text = "\n" * fenced[0].count("\n") + text[fenced.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError("the file is empty; check that it was saved")
    return text


def _decoded(data: bytes, context: Context) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or context.encoding or _unmarked_wide(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"line {line}: the bytes are not valid {encoding}; give the right --encoding"
            ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or gb18030") from None
    if (mended := _mostly_utf8(data)) is not None:
        context.warn("the text is UTF-8 with some stray bytes, which were read as cp1252")
        return mended
    encoding = _code_page(data)
    text = data.decode(encoding, "replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:_SAMPLE])
    shown = f", which gives {quoted(example[0])}" if example else ""
    context.warn(
        f"the text is not UTF-8 and was read as {encoding}{shown}; if that is wrong, give --encoding"
    )
    return text


def _mostly_utf8(data: bytes) -> str | None:
    """Decode UTF-8 that has a few Windows-1252 letters pasted in, or return None for any other text."""
    sample = data[:_SAMPLE].decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", sample))
    if not 0 < 4 * stray <= len(re.findall("[^\x00-\x7f]", sample)) or re.search(
        "[\udc80-\udcff]{2}", sample
    ):
        return None
    text = data.decode("utf-8", "surrogateescape")
    return text.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )


def _unmarked_wide(data: bytes) -> str | None:
    """The encoding of UTF-16 with no byte-order mark, known by a NUL beside each ASCII letter; else None."""
    if data.find(0, 0, 4096) < 0:
        return None
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) * 8 < min(len(data), 4096) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes) -> str:
    start = re.search(rb"[\x80-\xff]", data)
    begin = data.rfind(b"\n", 0, start.start()) + 1 if start else 0
    lines = data[begin : begin + _SAMPLE].splitlines()
    if len(data) - begin > _SAMPLE and len(lines) > 1:
        lines.pop()
    sample = b"\n".join(line for line in lines if not line.isascii())
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = b"".join(runs)
    # Statistics need more text than a table has, so the commonest cases go by their shape. Western accents
    # stand alone among ASCII letters; Cyrillic is runs of the top bytes; Chinese and Korean are pairs that
    # start within one small block, of which Korean uses the lower half.
    if len(high) < 1.5 * len(runs) and not re.search(rb"([\x81-\x83][\x40-\x7e]){2}", sample):
        return "cp1252" if _fits(sample, "cp1252") else "cp1250" if _fits(sample, "cp1250") else "latin-1"
    leads = high[::2]
    if _fits(sample, "gbk") and sum(0xA1 <= lead <= 0xD7 for lead in leads) >= 0.8 * len(leads):
        spaced = re.search(rb"[\x80-\xff] [\x80-\xff]", sample)
        korean = all(0xB0 <= lead <= 0xC8 for lead in leads) and (len(leads) > 12 or spaced)
        return "cp949" if korean and _fits(sample, "cp949") else "gb18030"
    if len(high) < 200 and sum(byte >= 0xE0 for byte in high) > 0.6 * len(high):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _fits(sample: bytes, encoding: str) -> bool:
    try:
        sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def quoted(value: object) -> str:
    """A piece of the user's file, short and harmless enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
