"""The inputs of a batch: which files a path or glob means, and the options for reading them."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from gpuaco.formats import load
from gpuaco.formats.files import blame, content, name_of
from gpuaco.formats.reading import road_server
from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.roads.server import Server

SUMMARY = "summary.csv"
SUMMARY_START = "input,output,status,cost,"
"""How a batch's summary begins."""

_NOT_A_PROBLEM = re.compile(
    r"^(\.|~\$|__pycache__$|(readme|licen[cs]e|notice)(\.|$))"
    r"|\.(sol|md|rst|pdf|html|png|svg|jpe?g|geojson|log|py|sh|ipynb|bak)$|~$",
    re.IGNORECASE,
)
_FILES = ("distances", "durations", "fleet")
_ROADS = ("osrm", "osrm_timeout", "max_snap", "osrm_refresh")
_TRIAL = b'{"depots": [{"id": "d", "x": 0, "y": 0}], "vehicle_types": [{"id": "v"}], "customers": []}'


def expand(path: str, results: str | None = None) -> Iterator[str]:
    """The files in a folder and below it, those that match a glob, or the path itself; in no order.

    Folders and globs leave out what is plainly no problem, the folder `results`, and other batches' results.
    If that leaves nothing, the path is given as it is, and reading it will say what is wrong.
    """
    found = False
    if os.path.isdir(path):
        files = _walk(path, results)
    elif not os.path.lexists(path) and is_glob(path):
        files = _matches(path, results)
    else:
        files = iter(())
    for file in files:
        found = True
        yield file
    if not found:
        yield path


def is_glob(path: str) -> bool:
    return "\0" not in path and any(sign in path for sign in "*?[")


def read_input(path: str) -> bytes:
    """The content of a path from `expand`, or an InputError that says why there is none."""
    try:
        return content(path)
    except InputError as error:
        cause = str(error)
    if os.path.isdir(path):
        cause = "there is no problem file in this folder"
    elif is_glob(path) and not os.path.lexists(path):
        cause = "no problem file matches"
    raise InputError(f"{path}: {cause}")


def is_summary(path: str) -> bool:
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(SUMMARY_START)) == SUMMARY_START
    except OSError:
        return False


def _holds_results(folder: str, results: str | None) -> bool:
    return os.path.realpath(folder) == results or is_summary(os.path.join(folder, SUMMARY))


def _matches(pattern: str, results: str | None) -> Iterator[str]:
    for match in glob.iglob(pattern, recursive=True):
        if _NOT_A_PROBLEM.search(os.path.basename(match)):
            continue
        if not os.path.isdir(match):
            yield match
        elif "**" not in pattern and not _holds_results(match, results):  # ** names the files below as well
            yield from _walk(match, results)


def _walk(folder: str, results: str | None) -> Iterator[str]:
    """The files below a folder. Links to folders are not followed, since they may form a loop."""
    try:
        entries = os.scandir(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    with entries:
        for entry in entries:
            if _NOT_A_PROBLEM.search(entry.name):
                continue
            if entry.is_dir(follow_symlinks=False):
                if not _holds_results(entry.path, results):
                    yield from _walk(entry.path, results)
            elif entry.is_file() or not os.path.exists(entry.path):  # a broken link is reported
                yield entry.path


def checked_reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """Check the options of `gpuaco.read` on a trial problem, and replace files by their bytes."""
    reading = {name: value for name, value in options.items() if value is not None}
    if "name" in reading:
        raise InputError("unknown option 'name'")
    for name in _FILES:
        if isinstance(reading.get(name), str | os.PathLike):
            with blame(name_of(reading[name], name)):
                reading[name] = content(reading[name])
    if (server := server_of(reading)) and reading.pop("osrm_refresh", False):
        server.forget()  # once, and not for each problem
    # These must suit each file, and the trial problem may not do.
    particular = (*_FILES, *_ROADS, "encoding", "depot", "hours", "breaks", "distance_unit", "duration_unit")
    general = {k: v for k, v in reading.items() if k not in particular}
    try:
        load(_TRIAL, name="?", **general)
    except InputError as error:
        raise InputError(str(error).removeprefix("?: ")) from None
    return reading


def server_of(reading: Mapping[str, Any]) -> Server | None:
    url, timeout, max_snap, refresh = map(reading.get, _ROADS)
    return road_server(url, timeout, max_snap, refresh, reading)
