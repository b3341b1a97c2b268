"""All printing. Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import io
import json
import logging
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

import typer

from gpuaco.report.text import printable

LOG = logging.getLogger("gpuaco")


def out(line: str = "", **style: Any) -> None:
    """Print a result. A reader that has gone away, as `head` does, is no error."""
    try:
        _write(sys.stdout, line, style)
    except OSError as failure:
        _discard(sys.stdout)
        if not isinstance(failure, BrokenPipeError):
            raise OSError(f"cannot write to standard output: {failure.strerror}") from failure


def tell(line: str = "", **style: Any) -> None:
    """Print a message to standard error. A failure to print is ignored, so that it cannot stop a search."""
    try:
        _write(sys.stderr, line, style)
    except OSError:
        _discard(sys.stderr)


def warn(message: str) -> None:
    tell(f"warning: {message}", fg="yellow")


def error(message: str) -> None:
    for line in f"error: {message}".split("\n"):
        tell(line, fg="red")


def out_json(document: object) -> None:
    from gpuaco.report.json_text import one_line

    text = one_line(document)
    out(text.decode() if text.isascii() and b"\x7f" not in text else json.dumps(document, allow_nan=False))


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Lines of aligned columns; those in `right` are figures. On a terminal the last column wraps."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    room = shutil.get_terminal_size().columns - indent - 1 if is_terminal(sys.stdout) else 0
    lines = []
    for row in cells:
        padded = [_pad(cell, widths[k], k in right) for k, cell in enumerate(row)]
        first, *rest = (room >= 20 and textwrap.wrap(padded[-1], room, break_on_hyphens=False)) or padded[-1:]
        lines.append("  ".join([*padded[:-1], first]).rstrip())
        lines += [" " * indent + line for line in rest]
    return lines


@contextmanager
def session() -> Iterator[None]:
    """While a command runs, show the package's log and any warnings as plain messages."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    handler, level = _Messages(), LOG.level
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            warn(record.getMessage())
        else:
            tell(record.getMessage())


def _write(stream: TextIO | None, line: str, style: dict[str, Any]) -> None:
    if stream is None:
        return
    line = printable(line)
    if style and is_terminal(stream) and not os.environ.get("NO_COLOR"):
        line = typer.style(line, **style)
    stream.write(line + "\n")
    stream.flush()


def _discard(stream: TextIO) -> None:
    """Point a failed stream at nothing, or Python complains again when it flushes at exit."""
    with suppress(OSError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


def _width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)


def _pad(cell: str, width: int, right: bool) -> str:
    gap = " " * (width - _width(cell))
    return gap + cell if right else cell + gap
