"""However a file was saved, it gives the same problem."""

import os

import pytest

from gpuaco.formats import load, read
from gpuaco.formats.files import write_atomically
from gpuaco.model.errors import InputError
from tests.formats.samples import NODES, ORDERS, TEXTS, loaded, parsed, refusal, warnings_of

SAVES = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line end": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
    "code fence": lambda text: f"```text\n{text}\n```\n",
}


@pytest.mark.parametrize("name", TEXTS)
def test_every_format_survives_every_way_of_saving(name):
    for how, save in SAVES.items():
        assert parsed(save(TEXTS[name])).to_dict() == parsed(TEXTS[name]).to_dict(), how


@pytest.mark.parametrize("name", ["solomon", "vrplib", "cordeau", "csv"])
def test_a_title_row_changes_nothing(name):
    assert parsed("Plan for week 12, north\n" + TEXTS[name]).to_dict() == parsed(TEXTS[name]).to_dict()


@pytest.mark.parametrize("name", ["solomon", "vrplib", "cordeau", "csv"])
def test_semicolons_with_decimal_commas_change_nothing(name):
    lines = TEXTS[name].splitlines()
    if name == "csv":
        lines = [line.replace(",", ";").replace(".", ",") for line in lines]
    else:
        lines = [";".join(line.split()).replace(".", ",") if line[:1].isdigit() else line for line in lines]
    assert parsed("\n".join(lines)).to_dict() == parsed(TEXTS[name]).to_dict()


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1252", "Café Müller"),
        ("cp1251", "Пекарня"),
        ("gbk", "朝阳门店"),
        ("cp932", "東京ストア"),
        ("cp949", "서울 마트"),
    ],
)
def test_legacy_code_pages_are_read_and_the_guess_is_told(encoding, word):
    data = ORDERS.replace("A1", word).encode(encoding)
    assert parsed(data).customers[0].id == word
    assert "--encoding" in warnings_of(data)
    assert "--encoding" not in warnings_of(data, encoding=encoding)


def test_an_encoding_that_does_not_fit_is_refused():
    assert "line 3" in refusal(ORDERS.replace("A1", "é").encode("cp1252"), encoding="utf-8")
    assert "unknown encoding" in refusal(ORDERS, encoding="klingon")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xlsx"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"dear diary\n", "format is not"),
        (b"Route #1: 1 2\nCost 9\n", "a plan"),
        (b'{"depots": [], "depots": []}', "'depots' is repeated"),
        (b'{"depots": [1 2]}', "line 1, column 15"),
    ],
)
def test_what_is_no_problem_is_named(content, cause):
    assert cause in refusal(content)


def test_paths_and_bytes_agree_whatever_the_extension(tmp_path):
    (tmp_path / "tiny.json").write_text(NODES)
    problem, notes = load(tmp_path / "tiny.json")
    assert (problem.to_dict(), notes) == (parsed(NODES).to_dict(), loaded(NODES)[1])
    with pytest.warns(UserWarning, match="no capacity"):
        read(tmp_path / "tiny.json")


def test_missing_files_folders_and_unknown_options_are_input_errors(tmp_path):
    for path, options, cause in (
        (tmp_path / "absent", {}, "absent: no such file"),
        (tmp_path, {}, "folder"),
        (b"", {"roundnig": "exact"}, "did you mean 'rounding'"),
    ):
        with pytest.raises(InputError, match=cause):
            read(path, **options)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    write_atomically(tmp_path / "plan", "é")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "plan", b"new")
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["é"]
