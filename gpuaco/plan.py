"""The public `Plan`: the model's `PricedPlan`, with methods to load a stored one and to write reports."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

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
        return cls(problem, checked.routes, unserved, checked.cost, run)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plan in the format that the extension names."""
        from gpuaco.report import write  # here, so that a solve does not wait for the writers to load

        write(self, path)
