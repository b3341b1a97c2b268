"""Writes the problems of the platform checks, and this machine's plans for them to compare with.

Run `python -m platforms.reference` on Linux x86-64. The files go to build/platforms/reference.
"""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import gpuaco
from gpuaco.native import library
from gpuaco.packed.roads import MOST_TABULATED
from gpuaco.report.outputs import WRITERS

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "build" / "platforms" / "reference"
SEED, THREADS = 7, 2
CASES = {
    "hard-windows": ("colony", 10),
    "route-limits": ("colony", 5),
    "soft-windows": ("colony", 3),
    "full-model": ("colony", 3),
    "on-the-globe": ("colony", 3),
    "no-matrix": ("colony", 1),
    "a-paper": ("haco", 3),
}
"""The algorithm and the iterations for each problem."""
WRITTEN = "on-the-globe"
"""The case whose plan is written in every format. GeoJSON needs its latitudes and longitudes."""


def problems() -> dict[str, gpuaco.Problem]:
    plain, examples = gpuaco.generate(60, seed=1), ROOT / "examples"
    van = replace(plain.vehicle_types[0], max_duration=450, max_stops=9, duration_cost=0.5)
    preferring = [replace(c, window=None, preferred=c.window, late_cost=2) for c in plain.customers]
    return {
        "hard-windows": plain,
        "route-limits": replace(plain, vehicle_types=[van]),
        "soft-windows": replace(plain, customers=preferring),
        "full-model": gpuaco.read(examples / "full_model.json"),
        "on-the-globe": gpuaco.read(examples / "orders.csv", depot="52.37,4.90", capacity=800),
        "no-matrix": gpuaco.generate(MOST_TABULATED + 100),
        "a-paper": plain,
    }


def main() -> None:
    os.environ["GPUACO_BROAD_VARIANTS"] = "1"
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    for name, problem in problems().items():
        (path := FOLDER / f"{name}.json").write_text(json.dumps(problem.to_dict()))
        algorithm, iterations = CASES[name]
        plan = gpuaco.solve(
            gpuaco.read(path),
            algorithm=algorithm,
            iterations=iterations,
            seed=SEED,
            threads=THREADS,
            backend="cpu",
        )
        for suffix in WRITERS if name == WRITTEN else [".json"]:
            plan.write(FOLDER / f"{name}-plan{suffix}")
    (FOLDER / "libraries.json").write_text(json.dumps(list(library._loaded)))


if __name__ == "__main__":
    main()
