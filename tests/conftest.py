from pathlib import Path

import pytest

from tests.emulator.fixtures import emulate, gpu  # noqa: F401

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the public benchmark data is not in ../shared/data")
    return DATA
