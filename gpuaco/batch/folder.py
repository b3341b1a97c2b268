"""The results folder of a batch command: names and writes results, and skips those that are up to date."""

from __future__ import annotations

import dataclasses
import errno
import hashlib
import itertools
import json
import logging
import os
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout, lock_descriptor

from gpuaco.batch.inputs import SUMMARY, expand, is_summary, read_input
from gpuaco.batch.jobs import BatchOptions, Job, PlanFile, Result, Totals
from gpuaco.batch.manifest import Manifest, Row
from gpuaco.formats.files import write_atomically
from gpuaco.model.errors import InputError
from gpuaco.report import json_text
from gpuaco.report.outputs import check_writable

_SUMMARY_SECONDS = 30.0
_SPARE_SUMMARY = "summary-new.csv"
"""Holds the summary while another program keeps summary.csv from being replaced, as Excel does on Windows."""
_LOCK = ".gpuaco.lock"
_FATAL = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)
"""After these errors in writing, every later result would be lost too."""
_LONGEST_STEM = 200  # bytes


class Stamp(NamedTuple):
    """The entries in a plan's `run` that say which input and settings it is for."""

    input: str
    """The input's path from the results folder, so that the two can move together."""
    input_digest: str
    settings_digest: str


class StoredPlan(NamedTuple):
    stamp: Stamp
    totals: Totals
    document: dict[str, Any]


class ResultFolder:
    """Give `jobs()` to the workers, and each result to `record`. `on_row` is called as each input is done."""

    def __init__(
        self, path: Path, arguments: Sequence[str], options: BatchOptions, other_inputs: Sequence[Path] = ()
    ) -> None:
        self.path, self._real = path, os.path.realpath(path)
        self.on_row: Callable[[Row], None] = lambda row: None
        self.total = 0
        self.counts: Counter[str] = Counter()
        """Finished inputs, by status."""
        self.skipped = 0
        """Inputs that an earlier run finished."""
        self.summary: Path | None = None
        """The file with this run's latest summary, if that could be written."""
        self._settings_digest = _settings_digest(options)
        self._running: dict[int, tuple[str, str, Stamp]] = {}
        """The input's path, the result's name and its stamp, by job number."""
        self._summary_due = time.perf_counter() + _SUMMARY_SECONDS
        with ExitStack() as stack:
            self._manifest = Manifest()
            stack.callback(self._manifest.close)
            for other in other_inputs:
                self._protect_input(os.fspath(other), os.path.realpath(other))
            self._list_inputs(arguments)
            self._open(stack)
            self._stack = stack.pop_all()

    def close(self) -> None:
        with self._stack:
            if self.counts and (failure := self._write_summary()):
                if self.summary is None:
                    raise failure
                logging.getLogger("gpuaco").warning(
                    "%s. It may be open in another program, so the summary is in %s", failure, self.summary
                )

    def jobs(self) -> Iterator[Job]:
        """A job for each input that has no up-to-date result."""
        for number, (path, real) in enumerate(self._manifest.inputs()):
            try:
                payload = read_input(path)
            except InputError as error:
                self._add_row(number, Row(path, error=str(error)))
                continue
            stamp = Stamp(_relative(real, self._real), _digest(payload), self._settings_digest)
            name, stored = self._choose_name(path, stamp)
            if stored and stored.stamp[1:] == stamp[1:] and stored.totals.status != "interrupted":
                if stored.stamp != stamp:  # the input has moved
                    stored.document["run"] |= stamp._asdict()
                    # If this fails, the next run finds the plan by its digests again.
                    _try_to_write(self.path / name, json_text.dumps(stored.document))
                self.skipped += 1
                self._add_row(number, Row(path, name, stored.totals))
            else:
                self._running[number] = path, name, stamp
                yield Job(number, payload, path, stamp._asdict())

    def record(self, result: Result) -> None:
        """Write a job's plan, or note its failure."""
        (path, name, stamp), value = self._running.pop(result.number), result.value
        target = os.path.join(self._real, name)
        if isinstance(value, PlanFile):
            # Waiting for the disk would set the pace, and a rerun redoes what a power cut has damaged.
            if (failure := _try_to_write(target, value.text, synced=False)) is None:
                self._add_row(result.number, Row(path, name, value.totals, warnings=result.warnings))
                return
            value = failure
        # A plan for an earlier version of the input or the settings must not pass for this version's.
        if (stored := _stored_plan(_read_json(target))) and stored.stamp[1:] != stamp[1:]:
            with suppress(OSError):
                os.unlink(target)
        self._add_row(result.number, Row(path, error=str(value), warnings=result.warnings))

    def _list_inputs(self, arguments: Sequence[str]) -> None:
        found = False
        for position, argument in enumerate(arguments):
            for path in expand(argument, self._real):
                real = os.path.realpath(path)
                if os.path.dirname(real) == self._real and _is_result(real):
                    continue
                self._protect_input(path, real)
                self.total += self._manifest.add_input(position, path, real)
                found = found or (os.path.exists(real) and not os.path.isdir(real))
        if not found:
            read_input(arguments[0])  # raises the reason, unless the file is a result
            raise InputError(f"{arguments[0]}: this is a batch's result, not a problem")

    def _protect_input(self, path: str, real: str) -> None:
        """If an input is in the results folder, keep any result from taking its name."""
        folder, name = os.path.split(real)
        if folder == self._real:
            if name.casefold() == SUMMARY:
                raise InputError(f"{path}: the batch's summary would overwrite this input")
            self._manifest.claim_name(name)

    def _open(self, stack: ExitStack) -> None:
        """Make the folder, lock it until `stack` closes, and note the files in it."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be made a folder: {error.strerror}") from None
        summary = self.path / SUMMARY
        if summary.is_symlink() and not is_summary(os.fspath(summary)):
            raise InputError(f"{summary}: this is a link, and the summary would overwrite the file behind it")
        check_writable(summary)
        if not _lock(self.path, stack):
            raise InputError(f"{self.path}: another batch is writing to this folder")
        with os.scandir(self.path) as entries:
            for entry in entries:
                if entry.name.startswith(".gpuaco-") and entry.name.endswith(".tmp"):  # from a killed run
                    with suppress(OSError):
                        os.unlink(entry.path)
                else:
                    self._manifest.add_existing_name(entry.name)

    def _choose_name(self, path: str, stamp: Stamp) -> tuple[str, StoredPlan | None]:
        """The name for an input's result, and the plan that is stored under that name now."""
        stem = os.fsdecode(os.fsencode(os.path.splitext(os.path.basename(path))[0])[:_LONGEST_STEM])
        suffix = _digest(os.fsencode(stamp.input))[:8]
        names = [f"{stem}.json", f"{stem}-{suffix}.json"]
        if os.path.lexists(os.path.join(self._real, names[1])):
            names.reverse()
        for name in itertools.chain(names, (f"{stem}-{suffix}-{k}.json" for k in itertools.count(2))):
            target = os.path.join(self._real, name)
            if os.path.islink(target) or (os.path.exists(target) and not os.path.isfile(target)):
                continue
            document = _read_json(target)
            stored = _stored_plan(document)
            free = self._same_input(stored.stamp, stamp) if stored else not _is_problem(document)
            if free and self._manifest.claim_name(name):
                return name, stored
        raise AssertionError

    def _same_input(self, stored: Stamp, stamp: Stamp) -> bool:
        """Whether a stored plan is for this input, perhaps from before the input moved."""
        if os.path.normpath(stored.input) == os.path.normpath(stamp.input):
            return True
        old_path = os.path.join(self._real, stored.input)
        return stored.input_digest == stamp.input_digest and not os.path.exists(old_path)

    def _add_row(self, number: int, row: Row) -> None:
        self._manifest.add_row(number, row)
        self.counts[row.status] += 1
        self.on_row(row)
        if time.perf_counter() > self._summary_due:
            self._write_summary()

    def _write_summary(self) -> InputError | None:
        """Write summary.csv, or else return why not and write the spare one. The batch can go on."""
        started, spare = time.perf_counter(), self.path / _SPARE_SUMMARY
        spare_is_ours = not os.path.lexists(spare) or (not spare.is_symlink() and is_summary(str(spare)))
        self.summary = None
        if (failure := _try_to_write(self.path / SUMMARY, self._manifest.summary())) is None:
            self.summary = self.path / SUMMARY
            if spare_is_ours:
                with suppress(OSError):
                    spare.unlink()
        elif spare_is_ours and _try_to_write(spare, self._manifest.summary()) is None:
            self.summary = spare
        now = time.perf_counter()
        self._summary_due = now + max(_SUMMARY_SECONDS, 100 * (now - started))
        return failure


def _lock(folder: Path, stack: ExitStack) -> bool:
    """Lock the folder until `stack` closes, where locks work. False if another process has it."""
    # Locking the folder itself adds no file to it. Windows and some network file systems cannot do that.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        return lock_descriptor(descriptor, blocking=False)
    with suppress(OSError):
        try:
            stack.enter_context(FileLock(folder / _LOCK, blocking=False, fallback_to_soft=False))
        except Timeout:
            return False
    return True


def _try_to_write(
    path: str | Path, data: bytes | str | Iterable[bytes], *, synced: bool = True
) -> InputError | None:
    """Write a file, or return why this one cannot be written. Raises OSError if none can be."""
    try:
        write_atomically(path, data, synced=synced)
    except InputError as error:
        if getattr(error.__cause__, "errno", None) in _FATAL:
            raise OSError(str(error)) from error
        return error
    return None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _settings_digest(options: BatchOptions) -> str:
    """A digest of the options that decide a plan. It omits defaults, so a new option changes no digest."""
    settings = options.settings
    defaults = dataclasses.asdict(type(settings.params)())
    params = {k: v for k, v in dataclasses.asdict(settings.params).items() if v != defaults[k]}
    reading = {k: _digest(v) if isinstance(v, bytes) else v for k, v in options.reading.items()}
    asked = [settings.algorithm, params, settings.time_limit, settings.iterations, settings.seed, reading]
    return _digest(json.dumps(asked, sort_keys=True).encode())


def _relative(path: str, start: str) -> str:
    folder, name = os.path.split(path)
    with suppress(ValueError):  # Windows: another drive
        folder = os.path.relpath(folder, start)
    return os.path.join(folder, name).replace(os.sep, "/")  # the same on every platform


def _read_json(path: str) -> Any:
    """The file's JSON, or None if the file is missing or damaged."""
    try:
        with open(path, "rb") as file:
            return json.load(file)
    except (OSError, ValueError, RecursionError):
        return None


def _stored_plan(document: Any) -> StoredPlan | None:
    """The plan in a JSON document, or None unless the document is a whole result of a batch."""
    try:
        stamp = Stamp(*(document["run"][name] for name in Stamp._fields))
        if all(isinstance(part, str) for part in stamp) and len(document["routes"]) == document["vehicles"]:
            return StoredPlan(stamp, Totals.of(document), document)
    except (KeyError, TypeError):
        pass
    return None


def _is_result(path: str) -> bool:
    if os.path.basename(path) in (SUMMARY, _SPARE_SUMMARY):
        return is_summary(path)
    return path.endswith(".json") and _stored_plan(_read_json(path)) is not None


def _is_problem(document: Any) -> bool:
    """Whether a JSON document is a problem. No result may overwrite one, even if it is not an input."""
    return isinstance(document, dict) and ("customers" in document or "jobs" in document)
