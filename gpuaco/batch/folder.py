"""A batch's folder of results: which file is whose, what is done already, and the summary."""

from __future__ import annotations

import csv
import errno
import functools
import itertools
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from gpuaco.batch import stamps
from gpuaco.batch.inputs import SUMMARY, expand, is_summary, read_input
from gpuaco.batch.roster import Roster
from gpuaco.batch.stamps import Stamp, Stored
from gpuaco.batch.work import Document, Figures, Item, Order, Outcome
from gpuaco.formats.files import write_atomically
from gpuaco.model.errors import InputError
from gpuaco.report import json_text
from gpuaco.report.outputs import check_writable
from gpuaco.report.stop_list import as_text

COLUMNS = ("input", "output", *Figures._fields, "error", "warning")
_SUMMARY_SECONDS = 30.0
_FOLDERS = 64  # of inputs, whose paths are kept once worked out
_LONGEST_STEM = 200  # bytes
_CSV = csv.writer(SimpleNamespace(write=str))
"""Its `writerow` returns the line."""


class Row(NamedTuple):
    """What became of one input."""

    input: str
    output: str
    figures: Figures | None
    error: str = ""
    doubts: tuple[str, ...] = ()
    kept: bool = False
    """An earlier run did it."""

    @property
    def status(self) -> str:
        return self.figures.status if self.figures else "failed"

    def cells(self) -> list[Any]:
        figures = self.figures or (self.status, *[""] * (len(Figures._fields) - 1))
        return [self.input, self.output, *figures, self.error, "; ".join(self.doubts)]


class Folder:
    """Give `items()` to the workers, and each outcome to `record`. `watch` hears of every input's row."""

    def __init__(
        self, path: Path, arguments: Sequence[str], order: Order, other_inputs: Sequence[Path] = ()
    ) -> None:
        self.path, self._real = path, os.path.realpath(path)
        self.watch: Callable[[Row], None] = lambda row: None
        self.total = 0
        self.counts: Counter[str] = Counter()
        """By status."""
        self.kept = 0
        self._settings = stamps.settings_digest(order)
        self._out: dict[int, tuple[str, str]] = {}
        """The input and the result's name, of each problem that the workers have."""
        self._summary_due = time.perf_counter() + _SUMMARY_SECONDS
        with ExitStack() as stack:
            self._roster = Roster()
            stack.callback(self._roster.close)
            for other in other_inputs:
                self._protect(os.fspath(other), os.path.realpath(other))
            self._list(arguments)
            self._open(stack)
            self._stack = stack.pop_all()

    def close(self) -> None:
        with self._stack:
            if self.counts:
                self._write_summary()

    def items(self) -> Iterator[Item]:
        for number, (path, real) in enumerate(self._roster.inputs()):
            try:
                payload = read_input(path)
            except InputError as error:
                self._note(number, Row(path, "", None, str(error)))
                continue
            stamp = Stamp(_relative(real, self._real), stamps.digest(payload), self._settings)
            name, found = self._place(path, stamp)
            if found and found.stamp[1:] == stamp[1:] and found.figures.status != "interrupted":
                if found.stamp != stamp:  # the input has moved
                    found.document["run"] |= stamp._asdict()
                    write_atomically(self.path / name, json_text.dumps(found.document))
                self._note(number, Row(path, name, found.figures, kept=True))
            else:
                self._out[number] = path, name
                yield Item(number, payload, path, stamp._asdict())

    def record(self, outcome: Outcome) -> None:
        (path, name), result = self._out.pop(outcome.number), outcome.result
        if isinstance(result, Document):
            try:
                # Waiting for the disk would set the pace, and a rerun redoes what a power cut has damaged.
                write_atomically(os.path.join(self._real, name), result.text, synced=False)
                self._note(outcome.number, Row(path, name, result.figures, doubts=outcome.doubts))
                return
            except InputError as error:
                if getattr(error.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
                    raise OSError(str(error)) from error  # every later result would be lost too
                result = error
        # A plan for what the input used to be must not pass for this one's.
        if stamps.stored(stamps.read_json(os.path.join(self._real, name))):
            with suppress(OSError):
                (self.path / name).unlink()
        self._note(outcome.number, Row(path, "", None, str(result), outcome.doubts))

    def _list(self, arguments: Sequence[str]) -> None:
        found, resolve = False, functools.lru_cache(_FOLDERS)(os.path.realpath)
        for position, argument in enumerate(arguments):
            for path in expand(argument, self._real):
                real = _real_path(path, resolve)
                if os.path.dirname(real) == self._real and _is_result(real):
                    continue
                self._protect(path, real)
                self.total += self._roster.add(position, path, real)
                found = found or (os.path.exists(real) and not os.path.isdir(real))
        if not found:
            read_input(arguments[0])
            raise InputError(f"{arguments[0]}: this is a batch's result, not a problem")

    def _protect(self, path: str, real: str) -> None:
        """No result may take the name of an input in the folder. Results are never written through links."""
        folder, name = os.path.split(real)
        if folder == self._real:
            if name.casefold() == SUMMARY:
                raise InputError(f"{path}: the batch's summary would overwrite this input")
            self._roster.claim(name)

    def _open(self, stack: ExitStack) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be made a folder: {error.strerror}") from None
        summary = self.path / SUMMARY
        if summary.is_symlink() and not is_summary(os.fspath(summary)):
            raise InputError(f"{summary}: this is a link, and the summary would overwrite the file behind it")
        check_writable(summary)
        if sys.platform != "win32":
            import fcntl

            handle = os.open(self.path, os.O_RDONLY)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self.path}: another batch is writing to this folder") from None
            except OSError:
                pass  # some network file systems have no locks
        with os.scandir(self.path) as entries:
            for entry in entries:
                if entry.name.startswith(".gpuaco-") and entry.name.endswith(".tmp"):  # from a killed run
                    with suppress(OSError):
                        os.unlink(entry.path)
                else:
                    self._roster.see(entry.name)

    def _place(self, path: str, stamp: Stamp) -> tuple[str, Stored | None]:
        """The name of an input's result, and the result that is there now."""
        stem = os.fsdecode(os.fsencode(os.path.splitext(os.path.basename(path))[0])[:_LONGEST_STEM])
        mark = stamps.digest(os.fsencode(stamp.input))[:8]
        names = [f"{stem}.json", f"{stem}-{mark}.json"]
        if os.path.lexists(os.path.join(self._real, names[1])):
            names.reverse()
        for name in itertools.chain(names, (f"{stem}-{mark}-{k}.json" for k in itertools.count(2))):
            target = os.path.join(self._real, name)
            exists = os.path.lexists(target)
            if exists and (os.path.islink(target) or not os.path.isfile(target)):
                continue
            document = stamps.read_json(target) if exists else None
            found = stamps.stored(document)
            free = self._is_own(found.stamp, stamp) if found else not _is_problem(document)
            if free and self._roster.claim(name):
                return name, found
        raise AssertionError

    def _is_own(self, found: Stamp, stamp: Stamp) -> bool:
        """Whether a result is for this input, perhaps from before it moved."""
        if found.input == stamp.input:
            return True
        return found.input_digest == stamp.input_digest and not os.path.exists(
            os.path.join(self._real, found.input)
        )

    def _note(self, number: int, row: Row) -> None:
        self._roster.note(number, _csv_line(row.cells()))
        self.counts[row.status] += 1
        self.kept += row.kept
        self.watch(row)
        if time.perf_counter() > self._summary_due:
            self._write_summary()

    def _write_summary(self) -> None:
        started = time.perf_counter()
        write_atomically(self.path / SUMMARY, itertools.chain([_csv_line(COLUMNS)], self._roster.rows()))
        now = time.perf_counter()
        self._summary_due = now + max(_SUMMARY_SECONDS, 100 * (now - started))


def _csv_line(cells: Sequence[Any]) -> bytes:
    line: str = _CSV.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])
    return line.encode("utf-8", "backslashreplace")


def _real_path(path: str, resolve: Callable[[str], str]) -> str:
    folder, name = os.path.split(path)
    return os.path.realpath(path) if os.path.islink(path) else os.path.join(resolve(folder), name)


def _relative(path: str, start: str) -> str:
    """So that inputs and results can move together."""
    folder, name = os.path.split(path)
    return _way(folder, start) + name


@functools.lru_cache(_FOLDERS)
def _way(folder: str, start: str) -> str:
    with suppress(ValueError):  # Windows: another drive
        folder = os.path.relpath(folder, start)
    return os.path.join(folder, "")


def _is_result(path: str) -> bool:
    if os.path.basename(path) == SUMMARY:
        return is_summary(path)
    return path.endswith(".json") and stamps.stored(stamps.read_json(path)) is not None


def _is_problem(document: Any) -> bool:
    """Such a file is someone's input, if not this batch's."""
    return isinstance(document, dict) and ("customers" in document or "jobs" in document)
