"""The layout of a VRPLIB file: `KEY : value` lines, and sections of numbers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats.context import Context
from gpuaco.formats.spaced import Line, is_number, lines, plain
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_PER_VEHICLE = ["CAPACITY", "VEHICLES_DEPOT", "VEHICLES_FIXED_COST", "VEHICLES_MAX_DISTANCE"]
_PER_VEHICLE += ["VEHICLES_MAX_DURATION", "VEHICLES_UNIT_DISTANCE_COST"]
_PER_VEHICLE += ["VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS"]
_PER_NODE = ["NODE_COORD", "DISPLAY_DATA", "DEMAND", "LINEHAUL", "SERVICE_TIME", "TIME_WINDOW", "PRIZE"]
_PER_NODE += ["BACKHAUL", "RELEASE_TIME"]
KEYS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", "SCALE"}
KEYS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", *_PER_VEHICLE}
SECTIONS = {f"{name}_SECTION" for name in [*_PER_NODE, *_PER_VEHICLE]}
SECTIONS |= {"EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"}
SECTIONS |= {"PICKUP_AND_DELIVERY_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"}
_UNSUPPORTED = {"FIXED_EDGES": "fixed edges", "EDGE_DATA": "edge lists"}
# Starting at a line end lets the search skip through a matrix at the speed of memchr.
_WORDED = re.compile(r"\n[ \t\"]*+(?!(?:nan|inf|infinity)\b)([^\W\d][^\n]*)", re.I)
_ENTRY = re.compile(r"(\w+)[\s\"]*([:=]?)(.*)")
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Section:
    name: str
    line: int
    body: str
    """From the end of the section's own line to the next keyword."""

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {self.name} {cause}")

    def rows(self) -> Iterator[Line]:
        return lines(self.body, self.line)

    def numbers(self) -> NDArray[np.float64]:
        """Every number in the section, however the lines are broken."""
        body = re.sub(r"#.*", "", self.body) if "#" in self.body else self.body
        parts, start = [np.empty(0)], 0
        while start < len(body):
            end = body.find("\n", start + _CHUNK) + 1 or len(body)
            chunk, start = body[start:end].replace("\n", " "), end
            try:
                if not chunk.isspace():
                    parts.append(np.loadtxt([chunk], ndmin=1))
            except ValueError:
                line, word = next(
                    (line, word)
                    for line in self.rows()
                    for word in line.words
                    if not (is_number(word) and word.isascii())
                )
                raise line.error(
                    f"{self.name} holds {quoted(word)}, which is not a number; correct it"
                ) from None
        return np.concatenate(parts)

    def line_of(self, position: int) -> Line:
        """The line that holds entry `position` of `numbers()`."""
        for line in self.rows():
            position -= len(line.words)
            if position < 0:
                break
        return line


@dataclass
class Document:
    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)

    def word(self, key: str) -> str:
        return self.keys[key].words[0].upper() if key in self.keys else ""

    def single(self, key: str) -> Line | None:
        line = self.keys.get(key)
        if line and len(line.words) != 1:
            raise line.error(f"{key} must be one number, not {quoted(' '.join(line.words))}")
        return line

    def amount(self, key: str) -> float | None:
        return line.amount(0, key) if (line := self.single(key)) else None

    def whole(self, key: str) -> int | None:
        return line.whole(0, key) if (line := self.single(key)) else None


def split(text: str, context: Context) -> Document:
    text = "\n" + plain(text, context)
    document, refused = Document(), []
    number, position = 0, 0
    found = _WORDED.finditer(text)
    match = next(found, None)
    while match:
        number += text.count("\n", position, match.start() + 1)
        position, following = match.start() + 1, next(found, None)
        body = text[match.end() : following.start() if following else len(text)]
        entry = _ENTRY.match(match[1])
        assert entry is not None
        name, value = entry[1].upper(), entry[3].strip(' \t,;":')
        line = Line(number, value.split())
        if name == "EOF":
            if extra := next(lines(text[match.end() :].strip(',;"'), number), None):
                raise extra.error("there is more after EOF; remove it, or move EOF to the end")
            break
        if feature := _UNSUPPORTED.get(name.removesuffix("_SECTION")):
            refused.append(f"line {number}: {name} is not supported: {feature}; remove it to plan without")
        elif name.endswith("_SECTION"):
            _check_new(name, line, SECTIONS, document)
            document.sections[name] = Section(name, number, value + body)
        elif name in KEYS or document.keys or document.sections or (entry[2] and entry[1].isupper()):
            if not entry[2] and not entry[3].startswith((",", ";")):
                raise line.error(f"expected KEY : value, but there is no colon in {quoted(match[1])}")
            _add_key(name, line, body, document)
        else:
            context.note(f"Line {number} was read as a title: {quoted(match[1])}")
        match = following
    if refused:
        raise InputError("; ".join(refused[:5]))
    return document


def _add_key(name: str, line: Line, body: str, document: Document) -> None:
    if stray := next(lines(body, line.number), None):
        raise stray.error(
            f"these values are in no section: {quoted(' '.join(stray.words))}; "
            "put the section's name above them"
        )
    if name == "COMMENT" or (name == "NAME" and not line.words):
        return
    _check_new(name, line, KEYS, document)
    if not line.words:
        raise line.error(f"{name} has no value; give one, or remove the line")
    words = line.words if name == "NAME" else " ".join(line.words).partition("#")[0].split() or ["#"]
    document.keys[name] = Line(line.number, words)


def _check_new(name: str, line: Line, known: set[str], document: Document) -> None:
    if name not in known:
        near = difflib.get_close_matches(name[:60], sorted(known), 1, 0.8)
        raise line.error(
            f"{quoted(name)} is not supported" + (f"; did you mean {near[0]}?" if near else "; remove it")
        )
    if name in document.keys or name in document.sections:
        raise line.error(f"{name} is given twice; keep one")
