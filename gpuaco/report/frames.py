"""The stop list as a pandas or Polars frame. Neither library is a requirement."""

from __future__ import annotations

from datetime import UTC
from importlib import import_module
from typing import Any

from gpuaco.model.plan import PricedPlan
from gpuaco.report import stop_list

_COUNTS = ("route", "stop")


def to_pandas(plan: PricedPlan) -> Any:
    pandas = _library("pandas")
    columns, kinds = _columns(plan)
    types = {"count": "Int64", "number": "float64", "text": "string"}
    return pandas.DataFrame(
        {
            name: pandas.to_datetime(values)
            if kinds[name] == "date"
            else pandas.array(values, types[kinds[name]])
            for name, values in columns.items()
        }
    )


def to_polars(plan: PricedPlan) -> Any:
    polars = _library("polars")
    columns, kinds = _columns(plan)
    origin = plan.problem.clock.origin
    moment = polars.Datetime("us", "UTC" if origin and origin.tzinfo else None)  # it has no fixed offsets
    types = {"count": polars.Int64, "number": polars.Float64, "text": polars.String, "date": moment}
    return polars.DataFrame(columns, {name: types[kind] for name, kind in kinds.items()})


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(f"to_{name} needs {name}: install it, or use to_records") from error


def _columns(plan: PricedPlan) -> tuple[dict[str, list[Any]], dict[str, str]]:
    """Each column's values and kind. The kind does not depend on the values, which may all be missing."""
    records, clock = stop_list.records(plan), plan.problem.clock
    details = set(stop_list.detail_headings(plan.problem).values())
    texts = {*stop_list.TEXTS, *details}
    columns, kinds = {}, {}
    for name in stop_list.headings(plan):
        columns[name] = [record[name] for record in records]
        if name in stop_list.TIMES and name not in details:
            kinds[name] = {"number": "number", "clock": "text", "iso": "date"}[clock.kind]
        else:
            kinds[name] = "count" if name in _COUNTS else "text" if name in texts else "number"
        if kinds[name] == "date" and clock.offsets:  # a column has one zone
            columns[name] = [moment and moment.astimezone(UTC) for moment in columns[name]]
    return columns, kinds
