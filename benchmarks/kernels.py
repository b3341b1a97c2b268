"""What each kernel uses on each architecture, and how busy its lanes are. Needs no GPU; times nothing."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gpuaco
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cuda import CudaDevice
from gpuaco.backends.cuda_shape import TRAIL_THREADS
from gpuaco.backends.device import run
from gpuaco.backends.trails import Trails
from gpuaco.model.adjust import adjust
from gpuaco.packed.layout import RELAXED
from gpuaco.packed.pack import pack
from gpuaco.search.candidates import candidate_trails
from gpuaco.search.teams import set_rounds
from tests.emulator import cupy_double, nvidia, tools
from tests.emulator.program import Activity

_WARM_STEPS, _STEPS = 1500, 300
_TEAM, _ROUNDS = 16, 8


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.kernels", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: kernels/*.cu")
    parser.add_argument(
        "--sm", nargs="+", type=int, choices=nvidia.ARCHITECTURES, default=nvidia.ARCHITECTURES
    )
    parser.add_argument("--shared", type=int, default=0, help="dynamic shared bytes in construct and rebuild")
    parser.add_argument("--activity", action="store_true", help="count active lanes in the emulator instead")
    parser.add_argument("--customers", type=int, default=100, help="of the problem for --activity")
    args = parser.parse_args(argv)
    if reason := tools.missing("g++" if args.activity else "nvrtc"):
        parser.error(reason)
    files = args.files or sorted(nvidia.KERNELS.glob("*.cu"))
    rows = _activity(args.customers) if args.activity else _resources(files, args.sm, args.shared)
    headings = next(rows)
    print(_line(headings), "|---" * len(headings) + "|", sep="\n")
    for row in rows:
        print(_line(row), flush=True)


def _line(cells: list[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _resources(files: list[Path], architectures: list[int], shared: int) -> Iterator[list[object]]:
    yield [
        "kernel",
        "flags",
        "sm",
        "registers",
        "spills out/in, B",
        "stack, B",
        "shared, B",
        "warps/SM",
        "occupancy",
    ]
    for path in files:
        shape = (TRAIL_THREADS, 0) if path.stem == "trails" else (32, shared * (path.stem != "cooperate"))
        for flags in nvidia.variants(path):
            for usage in (
                usage for sm in architectures for usage in nvidia.compile_with_nvrtc(path, sm, flags)
            ):
                yield [
                    usage.kernel,
                    " ".join(flags),
                    usage.architecture,
                    usage.registers,
                    f"{usage.spill_stores} / {usage.spill_loads}",
                    usage.stack,
                    usage.shared + shape[1],
                    usage.resident_warps(*shape),
                    f"{usage.occupancy(*shape):.0%}",
                ]


def _activity(customers: int) -> Iterator[list[object]]:
    yield ["work", "windows", "lanes active", "most idle lanes at"]
    hard = gpuaco.generate(customers)
    for windows, problem in (("hard", hard), ("soft", adjust(hard, soft_windows=True))):
        for work, activity in _counts(problem):
            idlest = ", ".join(f"{line} ({part:.0%})" for line, part, _ in activity.idlest(3))
            yield [work, windows, f"{activity.share:.0%}", idlest]


def _counts(problem: gpuaco.Problem) -> Iterator[tuple[str, Activity]]:
    """Of one ant, or one team. Rebuilding is counted once its plan is good, since steps then end sooner."""
    with cupy_double.installed(mode="activity") as machine:

        def take() -> Activity:
            taken = [program.take_activity() for program in machine.programs]
            return max(taken, key=lambda activity: activity.issued.total())

        device, packed = CudaDevice(0), pack(problem)
        on_device = DeviceProblem(device, packed)
        ants, trails = Ants(on_device, 1, [0]), candidate_trails(on_device)
        heuristics = np.zeros((packed.customer_count, packed.customer_count + 2), np.float32)
        run(
            Trails(on_device, None, heuristics, exponent=1, scan=packed.customer_count).construct(ants),
            device,
        )
        yield "construct, dense trails", take()
        run(trails.construct(ants), device)
        yield "construct, candidate lists", take()
        run(trails.update(keep=0.7, deposits=[(int(ants.orders["plan"][0]), 1.0, 0.3)]), device)
        yield "trails", take()
        ants.state["mode"], ants.state["temperature"] = RELAXED, 0.5 * packed.typical_cost
        for steps in (_WARM_STEPS, _STEPS):
            take()
            ants.orders["steps"] = steps
            device.launch(ants.launch("rebuild"))
        yield "rebuild", take()
        team = Ants(on_device, 1, [0], _TEAM)
        team.give_all([ants.routes(0)])
        team.state["mode"], team.state["temperature"] = RELAXED, ants.state["temperature"]
        team.orders["steps"] = _ROUNDS
        set_rounds([team])
        device.launch(team.launch("cooperate"))
        yield "cooperate", take()


if __name__ == "__main__":
    main()
