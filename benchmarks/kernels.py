"""What each kernel uses on each GPU architecture, by NVRTC. Needs no GPU, and measures no speed."""

from __future__ import annotations

import argparse
from pathlib import Path

from tests.emulator import nvidia, tools


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.kernels", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: kernels/*.cu")
    parser.add_argument(
        "--sm", nargs="+", type=int, choices=nvidia.ARCHITECTURES, default=nvidia.ARCHITECTURES
    )
    parser.add_argument("--threads", type=int, default=32, help="per block")
    parser.add_argument("--shared", type=int, default=0, help="bytes of dynamic shared memory per block")
    args = parser.parse_args(argv)
    if reason := tools.missing("nvrtc"):
        parser.error(reason)
    print(
        "| kernel | flags | sm | registers | spills out/in, B | stack, B | shared, B | warps/SM | occupancy |"
    )
    print("|---" * 9 + "|")
    for path in args.files or sorted(nvidia.KERNELS.glob("*.cu")):
        for flags in nvidia.variants(path):
            usages = [usage for sm in args.sm for usage in nvidia.compile_with_nvrtc(path, sm, flags)]
            for usage in sorted(usages, key=lambda usage: usage.kernel):
                print(_row(usage, flags, args.threads, args.shared), flush=True)


def _row(usage: nvidia.Usage, flags: tuple[str, ...], threads: int, shared: int) -> str:
    cells = [
        usage.kernel,
        " ".join(flags),
        usage.architecture,
        usage.registers,
        f"{usage.spill_stores} / {usage.spill_loads}",
        usage.stack,
        usage.shared + shared,
        usage.resident_warps(threads, shared),
        f"{usage.occupancy(threads, shared):.0%}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    main()
