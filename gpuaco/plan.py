"""The public `Plan`: the model's `PricedPlan`, with methods to load a stored one and to write reports."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpuaco.model.amendments import amended
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import evaluate
from gpuaco.model.plan import PricedPlan, Run, Unserved
from gpuaco.model.problem import Problem


@dataclass(frozen=True)
class Plan(PricedPlan):
    """Routes that break no hard rule, priced in double precision from the problem's own numbers."""

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], problem: Problem) -> Plan:
        """Re-price a stored plan. One that breaks a hard rule raises `InputError`."""
        checked = evaluate(problem, data)
        for violation in checked.violations:
            if violation.kind != "missing":
                raise InputError(f"the plan does not fit the problem: {violation}")
        try:
            reasons = {str(entry["id"]): str(entry["reason"]) for entry in data.get("unserved", ())}
            run = None if data.get("run") is None else Run.from_dict(data["run"])
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"the plan's 'unserved' or 'run' is malformed: {error}") from None
        unserved = tuple(Unserved(name, reasons.get(name, "it is on no route")) for name in checked.unserved)
        return cls(amended(problem, checked.routes), checked.routes, unserved, checked.cost, run)

    # The writers are imported when they are used, so that a solve does not wait for them to load.

    def write(
        self, path: str | os.PathLike[str], *, tiles: str | None = None, tiles_credit: str | None = None
    ) -> None:
        """Write the plan in the format that the extension names.

        A report loads a base map from the address `tiles` when its reader asks, and shows `tiles_credit`.
        """
        from gpuaco.report import write
        from gpuaco.report.base_map import BaseMap

        write(self, path, BaseMap.checked(tiles, tiles_credit))

    def to_records(self) -> list[dict[str, Any]]:
        """The stop list, as a dict for each row."""
        from gpuaco.report.stop_list import records

        return records(self)

    def to_pandas(self) -> Any:
        """The stop list as a pandas frame."""
        from gpuaco.report.frames import to_pandas

        return to_pandas(self)

    def to_polars(self) -> Any:
        """The stop list as a Polars frame."""
        from gpuaco.report.frames import to_polars

        return to_polars(self)

    def _repr_html_(self) -> str:
        from gpuaco.report.notebook import fragment

        return fragment(self)
