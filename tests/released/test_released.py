"""What users wrote against a release, or stored with one, still works.

The files here were written by releases, and are never edited. A new format version gets a folder beside
`version-1`, and a release adds its lines to `interface.txt`.
"""

import dataclasses
import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer

import gpuaco
from gpuaco.algorithms import NAMES
from gpuaco.algorithms.registry import find
from gpuaco.cli import app, main

HERE = Path(__file__).parent
PROBLEMS = sorted(HERE.glob("version-*/problems/*.json"))


def interface():
    """A line for each name, argument, flag and parameter. An argument's line has its position, if any."""
    for name in gpuaco.__all__:
        yield name
        value = getattr(gpuaco, name)
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            for position, given in enumerate(inspect.signature(value).parameters.values()):
                yield f"{name} {given.name}" + f" {position}" * (given.kind == given.POSITIONAL_OR_KEYWORD)
    for name, command in typer.main.get_command(app.build([])).commands.items():
        flags = (
            flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)
        )
        yield from (f"gpuaco {name} {flag}" for flag in flags if flag.startswith("-"))
    for name in NAMES:
        yield from (f"algorithm {name} {field.name}" for field in dataclasses.fields(find(name).params))


def within(old, new):
    """Whether all that the old JSON says, the new says too."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def test_the_interface_only_grows():
    assert set((HERE / "interface.txt").read_text().splitlines()) - set(interface()) == set()


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_a_stored_problem_and_its_plans_open_whole(path):
    problem, plans = gpuaco.read(path), path.parents[1] / "batch"
    assert within(json.loads(path.read_text()), problem.to_dict())
    stored = json.loads((plans / path.name).read_text())
    for key in ("input", "input_digest", "settings_digest"):
        del stored["run"][key]
    assert within(stored, gpuaco.Plan.from_dict(stored, problem).to_dict())
    solution = gpuaco.read_plan(path.parents[1] / "plans" / f"{path.stem}.sol", problem)
    assert gpuaco.evaluate(problem, solution).distance == pytest.approx(stored["distance"])


@pytest.mark.parametrize("version", sorted(HERE.glob("version-*")), ids=lambda path: path.name)
def test_a_stored_batch_has_nothing_left_to_do(version, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(version, tmp_path / "copy"))
    settings = "--iterations 5 --seed 3 --set ants=2 --objective cost"
    main(f"batch problems --out batch {settings}".split())
    assert f"Skipped {len(list(version.glob('problems/*')))} already done" in capsys.readouterr().out
    for path in (version / "batch").iterdir():
        assert Path("batch", path.name).read_bytes() == path.read_bytes()
