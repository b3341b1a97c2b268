"""gpuaco generate"""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from gpuaco.cli import terminal
from gpuaco.model.errors import InputError
from gpuaco.report import json_text, text
from gpuaco.report.outputs import check_writable


def generate(
    customers: Annotated[int, Option(metavar="N", min=0, help="Customers in each problem.")],
    out: Annotated[
        str, Option("--out", "-o", metavar="PATH", help="A .json file for one problem, or a folder.")
    ],
    count: Annotated[int, Option(metavar="K", min=1, help="How many problems, each with the next seed.")] = 1,
    seed: Annotated[int, Option(metavar="N", min=0, help="Seed of the first problem.")] = 0,
) -> None:
    """Write random problems with time windows. Each has a complete plan."""
    from gpuaco.formats.files import write_atomically
    from gpuaco.model.generate import generate as draw

    path = Path(out)
    one_file = path.suffix.lower() == ".json" and not out.endswith(("/", os.sep)) and not path.is_dir()
    if one_file and count > 1:
        raise InputError(f"{path}: with --count {count}, --out must name a folder")
    if one_file:
        check_writable(path)
    for k in range(count):
        problem = draw(customers, seed + k)
        if k == 0 and not one_file:
            _make_folder(path)
        write_atomically(
            path if one_file else path / f"{problem.name}.json", json_text.dumps(problem.to_dict())
        )
    terminal.out(f"Wrote {text.count(count, 'problem')} of {text.count(customers, 'customer')} to {path}")


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None
