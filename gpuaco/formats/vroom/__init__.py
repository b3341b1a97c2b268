"""VROOM's JSON: its problems, and its solutions as plans."""

from gpuaco.formats.vroom.problems import looks_like, parse
from gpuaco.formats.vroom.solutions import routes

__all__ = ["looks_like", "parse", "routes"]
