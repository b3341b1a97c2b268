"""Problems and plans as files. The format is recognised from the content."""

from gpuaco.formats.context import WARNING
from gpuaco.formats.plans import read_plan
from gpuaco.formats.reading import load, read

__all__ = ["WARNING", "load", "read", "read_plan"]
