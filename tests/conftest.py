import os
from pathlib import Path

import pytest

from tests.emulator.fixtures import emulate, gpu  # noqa: F401

# Tests mix the rules at random, and each mix would be compiled. test_variants.py turns this off.
os.environ["GPUACO_BROAD_VARIANTS"] = "1"

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the public benchmark data is not in ../shared/data")
    return DATA
