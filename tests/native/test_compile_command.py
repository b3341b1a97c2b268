"""`gpuaco compile` leaves nothing for a solve to compile."""

import contextlib
import json
import sys
from dataclasses import replace

import pytest

import gpuaco
from gpuaco.algorithms import NAMES
from gpuaco.cli import compile as command
from gpuaco.cli import main
from gpuaco.native import cache, library
from gpuaco.packed.roads import MOST_TABULATED
from tests.batch.samples import soft


@pytest.fixture
def compiled(monkeypatch):
    """The libraries that the command asks for, with a stand-in for the compiler."""
    keys = set()
    monkeypatch.setattr(library, "build", lambda group, folder: keys.update(group))
    monkeypatch.setattr(library, "cached", lambda key: b"code" if key in keys else None)
    return keys


class Asked(Exception):
    pass


def needed(problem, **options):
    """The libraries that a solve prepares."""

    def stop(keys):
        raise Asked(*keys)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Asked) as asked:
        patch.setattr(library, "prepare", stop)
        gpuaco.solve(problem, iterations=1, backend="cpu", **options)
    return set(asked.value.args)


def with_vehicles(problem, **changes):
    return replace(problem, vehicle_types=[replace(problem.vehicle_types[0], **changes)])


def test_with_broad_variants_it_covers_every_algorithm_rule_and_size(home, compiled):
    assert main(["compile", "--algorithm", "all", "--backend", "cpu"]) == 0
    used = set()
    for plain in map(gpuaco.generate, (5, MOST_TABULATED + 1)):
        reloading = with_vehicles(plain, reload_depots=[plain.depots[0].id])
        for problem in (plain, with_vehicles(plain, max_duration=10_000), soft(plain), reloading):
            for algorithm in NAMES:
                with contextlib.suppress(gpuaco.InputError):  # it refuses this kind of problem
                    used |= needed(problem, algorithm=algorithm, initial=[[plain.customers[0].id]])
    assert used == set(compiled)


def test_otherwise_it_covers_the_usual_rules_and_says_how_to_get_more(home, compiled, monkeypatch, capsys):
    monkeypatch.delenv("GPUACO_BROAD_VARIANTS")
    assert main(["compile", "--threads", "3"]) == 0
    plain = gpuaco.generate(5)
    untimed = gpuaco.Problem(
        depots=[gpuaco.Depot(id="d", x=0, y=0)],
        vehicle_types=[gpuaco.VehicleType(id="v")],
        customers=[gpuaco.Customer(id="c", x=1, y=1)],
    )
    usual = (plain, untimed, with_vehicles(plain, duration_cost=1), soft(plain))
    assert set().union(*map(needed, usual)) == compiled
    assert "GPUACO_BROAD_VARIANTS=1" in capsys.readouterr().out


def test_a_file_gets_its_own_variant_under_its_options_and_only_once(home, compiled, monkeypatch, capsys):
    monkeypatch.delenv("GPUACO_BROAD_VARIANTS")
    path = home / "problem.json"
    path.write_text(json.dumps(gpuaco.generate(5).to_dict()))
    for _ in range(2):
        assert main(["compile", str(path), "--travel-variance", "0.1"]) == 0
    assert needed(gpuaco.read(path, travel_variance=0.1)) == compiled
    assert capsys.readouterr().out.splitlines()[1] == f"All {len(compiled)} libraries are in the cache"


def test_what_it_compiles_is_in_the_named_folder_and_a_failure_to_keep_it_is_an_error(home, monkeypatch):
    monkeypatch.setattr(command, "_libraries", lambda *_: [("adding", ())])
    assert main(["compile", "--backend", "cpu"]) == 0
    assert cache.read(home / "cache", library.file_name(("adding", ())))
    monkeypatch.setenv("GPUACO_CACHE", str(home / "full"))
    monkeypatch.setattr(library, "build", lambda *_: None)
    assert main(["compile", "--backend", "cpu"]) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="the emulator needs POSIX")
def test_on_a_gpu_it_compiles_the_kernels_of_each_variant(home, compiled, emulate, monkeypatch):
    emulate()
    prepared = []
    monkeypatch.setattr("gpuaco.backends.cuda.CudaDevice.prepare", lambda _, flags: prepared.append(flags))
    assert main(["compile"]) == 0
    assert set(prepared) == {flags for module, flags in compiled if module == "gpuaco.core.twins"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone.json", "gone.json: no such file"),
        ("--algorithm best", "no algorithm 'best'"),
        ("--algorithm all --algorithm best", "no algorithm 'best'"),
        ("--threads 0", "threads"),
        ("--backend tpu", "no back end"),
        ("--soft-windows", "need a FILE"),
        ("--backend cpu", "GPUACO_CACHE: cannot keep compiled code in"),
    ],
)
def test_bad_usage_is_refused_before_any_work(home, compiled, monkeypatch, capsys, line, message):
    monkeypatch.setenv("GPUACO_CACHE", str(home / "adding.py"))
    assert (main(["compile", *line.split()]), compiled) == (2, set())
    assert message in capsys.readouterr().err
