import json
import time

import numpy as np
import pytest

import gpuaco
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Launch
from gpuaco.bench import kernels, meter
from gpuaco.cli import main


def test_the_command_writes_a_table_and_json_with_every_measure(tmp_path, capsys):
    line = "bench --sizes 8 --ants 1,3 --seconds 0.005 --iterations 1 --threads 1 --backend cpu --output"
    assert main([*line.split(), str(tmp_path / "bench.json")]) == 0
    report, table = json.loads((tmp_path / "bench.json").read_text()), capsys.readouterr().out

    found = {(row["measure"], row["backend"], row["ants"]): row for row in report["results"]}
    assert ("rounds", "cpu", 1) not in found
    ours = [("tours", "cpu", 1), ("tours", "cpu", 3), ("steps", "cpu", 3), ("rounds", "cpu", 3)]
    for key in [*ours, ("tours", "numpy", 16)]:
        assert found[key]["per_second"] == pytest.approx(found[key]["count"] / found[key]["seconds"])
        assert f"{found[key]['per_second']:,.0f}" in table
    assert found["batch", "cpu", None]["count"] >= 1
    assert found["solve", "cpu", None]["cost"] > 0
    assert report["parity"]["status"] == "skipped"
    assert report["versions"]["numpy"] == np.__version__
    assert "Against NumPy" in table
    curve = [row for row in report["results"] if row["measure"] == "curve"]
    assert [row["time_limit"] for row in curve] == [0.005, 0.01, 0.04, 0.16]
    assert f"{curve[-1]['cost']:,.2f}" in table.partition("Cost on one core")[2]


def test_counts_are_of_work_that_the_device_did():
    class Counting(CpuDevice):
        def launch(self, launch):
            [jobs] = launch.jobs
            before = jobs["state"]["step"].sum() if launch.kernel == "rebuild" else 0
            super().launch(launch)
            if launch.kernel == "rebuild":
                taken.append(int(jobs["state"]["step"].sum() - before))
            elif launch.kernel == "construct":
                built.append(int((jobs["state"]["best"]["missing"] == 0).sum()))

    taken, built, problem = [], [], gpuaco.generate(12)
    row = kernels.tours(problem, Counting(), 5, 0.002)
    assert row["count"] == sum(built[1:]) == 5 * row["launches"]
    row = kernels.steps(problem, Counting(), 2, 0.002)
    assert row["count"] == sum(taken[-row["launches"] :]) > 0


def test_a_teams_rounds_are_those_that_it_was_launched_for():
    class Counting(CpuDevice):
        def launch(self, launch):
            if launch.kernel == "cooperate":
                ordered.append(int(launch.jobs[0]["orders"]["steps"].sum()))
            super().launch(launch)

    ordered = []
    row = kernels.rounds(gpuaco.generate(40), Counting(), 4, 0.002)
    assert row["count"] == sum(ordered[-row["launches"] :]) > 0
    assert 0 < row["merged_per_round"] <= 4 <= row["steps_per_round"]


def test_the_meter_keeps_transfers_apart_from_kernels(monkeypatch):
    class Idle(CpuDevice):
        def launch(self, launch):
            time.perf_counter()

    ticks = iter(range(100))
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks))
    metered = meter.Meter(Idle())
    buffer = metered.upload(np.arange(4, dtype=np.int32))
    assert buffer.read(4, 4).view(np.int32).tolist() == [1]
    metered.launch(Launch("rebuild", (), []))
    assert metered.take_reading() == meter.Reading(2, 2, 20, 1, 2)


@pytest.mark.parametrize(
    "options", ["--sizes 0", "--sizes a,b", "--ants 1.5", "--seconds 0", "--output no/b.json"]
)
def test_bad_options_are_refused_before_measuring(options, capsys):
    assert main(["bench", *options.split()]) == 2
    assert "Measuring" not in capsys.readouterr().err
