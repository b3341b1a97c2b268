import json
import os

import pytest

from gpuaco.model.errors import InputError
from gpuaco.report import check_output, outputs
from tests.report import plans


@pytest.mark.parametrize("name", plans.unusual())
def test_unusual_plans_can_be_written(name, tmp_path):
    plan = plans.unusual()[name]
    names = ["plan.csv", "plan.html", "plan.json", "plan.sol", "plan.xlsx"]
    if name in ("no routes", "one spot", "no coordinates"):
        names.insert(-1, "plan.svg")
    for file in names:
        plan.write(tmp_path / file)
    assert sorted(os.listdir(tmp_path)) == names
    assert json.loads((tmp_path / "plan.json").read_text()) == plan.to_dict()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.pdf", "must be one of .json"),
        ("missing/plan.json", "there is no folder"),
        ("folder.json", "it is a folder"),
        ("x" * 300 + ".json", "cannot be written"),
        ("plan.geojson", "needs lat and lon"),
    ],
    ids=range(5),
)
def test_an_impossible_output_is_refused_with_its_cause(name, cause, tmp_path):
    (tmp_path / "folder.json").mkdir()
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, plans.morning().problem)
    assert os.listdir(tmp_path) == ["folder.json"]


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"gpuaco\[plot\]"):
        check_output(tmp_path / "plan.PNG")
