"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

from gpuaco.cli import terminal
from gpuaco.cli.groups import spread
from gpuaco.version import __version__

COMMANDS = (
    "solve",
    "replan",
    "check",
    "simulate",
    "batch",
    "compare",
    "generate",
    "convert",
    "compile",
    "bench",
    "doctor",
)
"""Each command is the function of that name in the module of that name."""


def build(arguments: list[str]) -> typer.Typer:
    """The application. Only the command being run is imported, since start-up time counts."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(gpuaco)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        app.command(name)(spread(getattr(import_module(f"gpuaco.cli.{name}"), name)))
    return app


def show_version(wanted: bool) -> None:
    if wanted:
        terminal.out(f"gpuaco {__version__}")
        raise typer.Exit


def gpuaco(
    version: Annotated[
        bool,
        typer.Option("--version", callback=show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Vehicle routing with time windows, by ant colonies on GPUs and CPUs."""
