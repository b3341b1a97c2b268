"""Road times go where compiled code does, so a missing home or a read-only cache is handled once."""

from gpuaco.native import cache
from gpuaco.roads import store
from gpuaco.roads.store import folder


def test_a_cache_that_cannot_be_written_to_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "candidates", lambda: iter([tmp_path / "file", tmp_path / "next"]))
    assert folder() == tmp_path / "next" / "roads"


def test_with_no_folder_a_store_holds_nothing(monkeypatch):
    monkeypatch.setattr(store, "folder", lambda: None)
    kept, leg = store.Store("unused"), ((4.9, 52.3), (4.8, 52.4))
    kept.forget_old()
    assert kept.line(*leg) is None
