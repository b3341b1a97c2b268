import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from gpuaco.cli import main

# a and b fill a van each: 10 and 20 there and back.
PROBLEM = {
    "depots": [{"id": "depot", "x": 0, "y": 0}],
    "vehicle_types": [{"id": "van", "capacity": 10}],
    "customers": [
        {"id": "a", "x": 3, "y": 4, "demand": 6, "window": [0, 8]},
        {"id": "b", "x": 6, "y": 8, "demand": 6},
    ],
}


@pytest.fixture
def gpuaco(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds problem.json and its best plan, best.sol."""
    monkeypatch.chdir(tmp_path)
    Path("problem.json").write_text(json.dumps(PROBLEM))
    Path("best.sol").write_text("Route #1: 1\nRoute #2: 2\n")

    def run(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return SimpleNamespace(status=status, out=out, err=err, words=" ".join(out.split()))

    return run
