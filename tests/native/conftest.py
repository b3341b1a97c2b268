import pytest

from gpuaco.native import cache, library
from tests.native.samples import ADDING


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder on the import path with the module `adding`, and with every place where a cache can be."""
    (tmp_path / "adding.py").write_text(ADDING)
    (tmp_path / "temporary").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("GPUACO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path / "xdg"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(library, "_loaded", {})
    cache._warn_once.cache_clear()
    return tmp_path
