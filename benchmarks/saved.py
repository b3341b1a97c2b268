"""Results that an earlier race saved, to stand beside those of solvers that run now."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

from benchmarks.standings import Result, Row

SEEDLESS = ("vroom", "ortools", "lkh")


@dataclass(frozen=True)
class Saved:
    results: list[Result]

    @classmethod
    def read(cls, path: Path, name: str, running: list[str]) -> Saved:
        """The file's results on the set `name`, less those of the solvers that are `running` again."""
        results = [json.loads(line) for line in path.read_text().splitlines() if line.strip()]
        kept = [
            r
            for r in results
            if r.get("set") == name and r["solver"] not in running and r["status"] != "absent"
        ]
        if not kept:
            raise ValueError(f"{path} has no other solver's results on {name}")
        return cls(kept)

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(result["solver"] for result in self.results))

    def row(self, problem: Result, seed: int) -> Row:
        """Each solver's latest result on this problem and seed, or on any seed if it takes none."""
        absent = problem | {"status": "absent", "seconds": 0.0}
        row = {label: absent | {"solver": label} for label in self.labels}
        for result in self.results:
            same = all((result.get(key) or None) == (value or None) for key, value in problem.items())
            if same and (result["seed"] == seed or result["solver"].startswith(SEEDLESS)):
                row[result["solver"]] = result
        return {label: result | {"seed": seed} for label, result in row.items()}
