"""Routes from a plan file: our JSON, or .sol."""

from __future__ import annotations

from typing import Any

from gpuaco.formats import jsontext, sol, vroom
from gpuaco.formats.context import Context
from gpuaco.formats.files import Source, blame, content, name_of
from gpuaco.formats.text import decode
from gpuaco.model.document import check_version
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem


def read_plan(path: Source, problem: Problem, *, encoding: str | None = None) -> list[Any]:
    """The routes in a plan file, for `evaluate` and `solve(initial=)`."""
    with blame(name_of(path, "the plan")):
        text = decode(content(path), Context(encoding=encoding))
        return (
            _routes(jsontext.parse(text), problem) if jsontext.looks_like(text) else sol.parse(text, problem)
        )


def _routes(document: Any, problem: Problem) -> list[Any]:
    if isinstance(document, dict):
        if "routes" not in document:
            hint = (
                "; it looks like a problem, which goes first"
                if "customers" in document or "jobs" in document
                else ""
            )
            raise InputError(f'this is not a plan: it has no "routes"{hint}')
        if "code" in document and "summary" in document:
            return vroom.routes(document, problem)
        check_version(document)
        document = document["routes"]
    if not isinstance(document, list):
        raise InputError('"routes" must be a list')
    return document
