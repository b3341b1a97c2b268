"""gpuaco convert"""

from pathlib import Path
from typing import Annotated

from typer import Option

from gpuaco.cli import display
from gpuaco.cli.destinations import protect
from gpuaco.cli.options import ProblemFile, ProblemOptions
from gpuaco.model.errors import InputError
from gpuaco.report.outputs import check_writable


def convert(
    file: ProblemFile,
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The .json file to write.")],
    reading: ProblemOptions,
) -> None:
    """Write a problem in any format as gpuaco's JSON, with the options applied."""
    from gpuaco.formats.files import write_atomically
    from gpuaco.report.json_text import dumps
    from gpuaco.report.summary import problem_facts

    protect([file, *reading.inputs()], output)
    if output.suffix.lower() != ".json":
        raise InputError(f"{output}: convert writes JSON, so the name must end in .json")
    check_writable(output)
    problem, notes = reading.load(file)
    write_atomically(output, dumps(problem.to_dict()))
    display.facts([*problem_facts(problem), *notes, ("Wrote", str(output))])
