"""Plans as files for people: stop lists, maps, plots and the HTML report."""

from gpuaco.report.outputs import check_output, write

__all__ = ["check_output", "write"]
