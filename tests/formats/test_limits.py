"""Too much is refused in little memory, and damage gives a problem or an InputError and nothing else."""

import io
import json
import re
import tracemalloc
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpuaco.formats import limits, load, read_plan
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from tests.formats.samples import ORDERS, TEXTS, VRPLIB, parsed, refusal, workbook

QUICK = settings(max_examples=120, derandomize=True, deadline=None, database=None)
WORDS = [
    "",
    "0",
    "-1",
    "3",
    "1e400",
    "1e99",
    "9" * 30,
    "nan",
    "inf",
    "1,000",
    "0.5",
    "x",
    '"',
    "\n",
    ";",
    ",",
    "#",
    ":",
]
WORDS += [
    "25:61",
    "9:00",
    "2025-02-30",
    "9999-12-31 23:59",
    "0001-01-01T00:00+05:00",
    "null",
    "[]",
    "{}",
    "true",
    "²",
    "depot",
]
BOOK = {
    "Orders": [["id", "lat", "lon", "weight", "from", "to"], ["a", 52.1, 4.1, 3, "9:00", "12:00"]],
    "Depots": [["id", "lat", "lon"], ["d", 52, 4]],
    "Vehicles": [["id", "count", "capacity", "shift end"], ["van", 2, 9, "17:00"]],
}


def damaged(text):
    pieces = re.split(r"([\s,]+|: )", text)
    edits = st.lists(
        st.tuples(st.integers(0, len(pieces) - 1), st.sampled_from(WORDS)), min_size=1, max_size=3
    )
    return edits.map(
        lambda some: "".join(dict(some).get(at, piece) for at, piece in enumerate(pieces)).encode()
    )


def survives(content, **options):
    try:
        problem = parsed(content, **options)
    except InputError:
        return
    document = problem.to_dict()
    assert Problem.from_dict(json.loads(json.dumps(document, allow_nan=False))).to_dict() == document


def repacked(data, part, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(part) else old.read(name))
    return stream.getvalue()


def understated():
    """A workbook whose directory declares 100 bytes for a sheet of 20 MB."""
    data = bytearray(repacked(workbook(**BOOK), "sheet1.xml", lambda xml: xml + b" " * (20 << 20)))
    entry = data.rindex(b"xl/worksheets/sheet1.xml") - 46
    data[entry + 24 : entry + 28] = (100).to_bytes(4, "little")
    return bytes(data)


@pytest.mark.parametrize("name", TEXTS)
@QUICK
@given(st.data())
def test_damaged_text(name, data):
    survives(data.draw(damaged(TEXTS[name])))


@QUICK
@given(st.binary(max_size=60) | st.text('0123456789 ,;.\n"[]{}:xyid', max_size=60).map(str.encode))
def test_any_bytes(content):
    survives(content)


@QUICK
@given(damaged(",depot,A1,A2\ndepot,0,1,2\nA1,3,0,4\nA2,5,6,0\n"), damaged("Route #1: 1 2\nCost 9\n"))
def test_damaged_matrices_and_plans(matrix, plan):
    survives(ORDERS, durations=matrix)
    with suppress(InputError):
        assert all(route["stops"] for route in read_plan(plan, parsed(VRPLIB)))


@settings(QUICK, max_examples=25)
@given(
    st.sampled_from(list(BOOK)),
    st.integers(0, 5),
    st.sampled_from(WORDS) | st.datetimes() | st.times() | st.booleans(),
)
def test_damaged_workbooks(sheet, column, value):
    survives(workbook(lambda book: book[sheet].cell(2, column + 1, value), **BOOK))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: VRPLIB.replace("DIMENSION : 3", "DIMENSION : 2000000000"), "limit of 1,000,000"),
        (lambda: VRPLIB.replace("CAPACITY : 10", "VEHICLES : 2000000000"), "limit of 1,000,000"),
        (lambda: "DIMENSION : 20000\nEDGE_WEIGHT_SECTION\n1 2 3", "holds 3 numbers"),
        (lambda: "DIMENSION : 20001\nEDGE_WEIGHT_SECTION\n1 2 3", "limit of 20,000"),
        (lambda: "[" * 100_000, "nested deeper"),
        (lambda: "id,x,y" + ",z" * 5000 + "\n", "limit of 1,000"),
        (lambda: repacked(workbook(**BOOK), "sheet1.xml", lambda xml: xml + b" " * (20 << 20)), "unpacks to"),
        (lambda: repacked(workbook(**BOOK), "sheet1.xml", lambda xml: b"<!DOCTYPE a []>" + xml), "entities"),
        (understated, "damaged"),
    ],
    ids=range(9),
)
def test_too_much_is_refused_in_little_memory(make, message):
    content = make()
    parsed(ORDERS)
    tracemalloc.start()
    try:
        assert message in refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


def test_files_and_tables_have_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 2)
    assert "limit of 2" in refusal(ORDERS)
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    assert "unpacked workbook" in refusal(workbook(**BOOK))
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    (tmp_path / "big").write_text(ORDERS)
    with pytest.raises(InputError, match="limit of 10"):
        load(tmp_path / "big")
