"""Sartori and Buriol's format for pickup and delivery: keys, then NODES, then EDGES with travel minutes."""

from __future__ import annotations

import re

from gpuaco.formats import limits, pairs, vrplib_travel
from gpuaco.formats.context import Context
from gpuaco.formats.spaced import Line, lines
from gpuaco.formats.text import quoted
from gpuaco.formats.vrplib_syntax import Document, Section
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem, Travel, VehicleType

_SAMPLE = 1 << 16
_SIZE = re.compile(r"^[ \t]*+SIZE[ \t]*:", re.M)
_NODES, _EDGES, _EOF = (re.compile(rf"\n[ \t]*+{word}[ \t]*$", re.M) for word in ("NODES", "EDGES", "EOF"))
_KEYS = ("NAME", "TYPE", "SIZE", "ROUTE-TIME", "CAPACITY")
_REMARKS = ("LOCATION", "COMMENT", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")
"""These say how the instance was generated."""


def looks_like(text: str) -> bool:
    return bool(_SIZE.search(text, 0, _SAMPLE) and _NODES.search(text, 0, _SAMPLE))


def parse(text: str, context: Context) -> Problem:
    header, nodes, edges = _split(text)
    size = header.whole("SIZE") or 0
    limits.at_most(size, limits.MATRIX_SIDE, "nodes in SIZE")
    limits.check_lines(nodes.body)
    rows = list(nodes.rows())
    if len(rows) != size:
        raise nodes.error(f"lists {len(rows):,} nodes, but SIZE is {size:,}; make them agree")
    parts = pairs.parts(rows, ("lat", "lon"))
    if [place["id"] for place in parts["depots"] + parts["customers"]] != list(map(str, range(size))):
        raise nodes.error(f"must number its nodes 0 to {size - 1}, in the order of EDGES")
    minutes = edges.numbers()
    if len(minutes) != size * size:
        raise edges.error(f"holds {len(minutes):,} numbers, but a SIZE of {size} needs {size * size:,}")
    vrplib_travel.check_weights(minutes, edges)
    opens, closes = parts["depots"][0]["window"]
    longest = header.amount("ROUTE-TIME")
    vehicle = VehicleType(
        "vehicle",
        capacity=header.amount("CAPACITY"),
        max_duration=longest if longest and longest < closes - opens else None,
    )
    context.note("Routes are priced by their travel time, so the plan's distances are minutes")
    return Problem(
        vehicle_types=[vehicle],
        travel=Travel(durations=minutes.reshape(size, size)),
        name=" ".join(header.keys["NAME"].words) if "NAME" in header.keys else context.stem,
        **parts,
    )


def _split(text: str) -> tuple[Document, Section, Section]:
    nodes = _NODES.search(text)
    assert nodes is not None
    if not (edges := _EDGES.search(text, nodes.end())):
        raise InputError("there is no EDGES after NODES; add the matrix of travel times")
    end = _EOF.search(text, edges.end())
    if end and (extra := next(lines(text[end.end() :], text.count("\n", 0, end.end()) + 1), None)):
        raise extra.error("there is more after EOF; remove it, or move EOF to the end")
    return (
        _header(text[: nodes.start()]),
        Section("NODES", text.count("\n", 0, nodes.end()) + 1, text[nodes.end() : edges.start()]),
        Section(
            "EDGES", text.count("\n", 0, edges.end()) + 1, text[edges.end() : end.start() if end else None]
        ),
    )


def _header(text: str) -> Document:
    header = Document()
    for line in lines(text):
        key, _, value = (part.strip() for part in " ".join(line.words).partition(":"))
        if key not in (*_KEYS, *_REMARKS):
            raise line.error(f"{quoted(key)} is not supported; remove it")
        if key in header.keys:
            raise line.error(f"{key} is given twice; keep one")
        if key in _KEYS:
            if not value:
                raise line.error(f"{key} has no value; give one, or remove the line")
            header.keys[key] = Line(line.number, value.split())
    if header.word("TYPE") not in ("", "PDPTW"):
        raise header.keys["TYPE"].error(
            f"TYPE {quoted(header.word('TYPE'))} is not supported here; use PDPTW"
        )
    return header
