"""Where compiled code is kept, and what is not trusted."""

import errno
import os
import sys
from pathlib import Path

import filelock
import pytest

from gpuaco.native import cache, ownership

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes and no user numbers")
linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems have their own cache folders")
STRANGER = 54321


@pytest.fixture
def stored(home):
    cache.store(cache.writable_folder(), "name", b"code")
    assert list(cache.find("name")) == [b"code"]
    return home / "cache" / "name"


def make_read_only(monkeypatch, folder):
    """By a stand-in, because modes do not bind the administrator."""
    scratch_file = cache._scratch_file

    def refusing(where, content):
        if where == folder:
            raise OSError(errno.EROFS, "Read-only file system")
        return scratch_file(where, content)

    monkeypatch.setattr(cache, "_scratch_file", refusing)


@linux
def test_the_cache_is_in_the_users_cache_folder_unless_another_is_named(home, monkeypatch):
    monkeypatch.setenv("HOME", str(home))
    assert cache.writable_folder() == home / "cache"
    monkeypatch.setenv("GPUACO_CACHE", "~/named")
    assert cache.writable_folder() == home / "named"
    monkeypatch.delenv("GPUACO_CACHE")
    assert cache.writable_folder() == home / "xdg" / "gpuaco"
    monkeypatch.delenv("XDG_CACHE_HOME")
    assert cache.writable_folder() == home / ".cache" / "gpuaco"


@linux
@pytest.mark.parametrize("named", ["", "~/named"])
def test_with_no_home_the_cache_is_temporary_and_not_in_the_current_folder(home, monkeypatch, named):
    (home / "here").mkdir()
    monkeypatch.chdir(home / "here")
    monkeypatch.setenv("GPUACO_CACHE", named)
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert cache.writable_folder() == home / "temporary" / f"gpuaco-{os.geteuid()}"
    assert os.listdir() == []


def test_a_read_only_cache_serves_what_it_has_and_the_next_folder_takes_the_rest(stored, monkeypatch, caplog):
    make_read_only(monkeypatch, stored.parent)
    assert (list(cache.find("name")), caplog.text) == ([b"code"], "")
    folder = cache.writable_folder()
    assert f"{stored.parent} (Read-only file system), so {folder} is used" in caplog.text
    cache.store(folder, "other", b"more")
    assert list(cache.find("other")) == [b"more"]


def test_a_cache_that_can_be_written_to_hides_those_after_it(home):
    own = list(cache.candidates())[1]
    own.mkdir(parents=True)
    cache.store(own, "name", b"code")
    assert (cache.read(own, "name"), list(cache.find("name"))) == (b"code", [])


def test_with_no_usable_folder_there_is_one_warning(home, monkeypatch, caplog):
    monkeypatch.setattr(cache, "candidates", lambda: iter([home / "adding.py"]))
    assert [cache.writable_folder(), cache.writable_folder()] == [None, None]
    assert caplog.text.count("(it is not a folder) or anywhere else") == 1


@linux
@pytest.mark.parametrize("state", ["usable", "read-only", "nowhere"])
def test_cupy_keeps_its_kernels_at_home_or_else_beside_our_code_or_else_in_memory(home, monkeypatch, state):
    monkeypatch.setattr(os, "environ", {"HOME": str(home), "GPUACO_CACHE": str(home / "cache")})
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    if state != "usable":
        make_read_only(monkeypatch, home / ".cupy" / "kernel_cache")
    if state == "nowhere":
        monkeypatch.setattr(cache, "candidates", lambda: iter([]))
    cache.place_cupy_cache()
    expected = {"read-only": str(home / "cache" / "cupy"), "nowhere": os.path.dirname(cache.__file__)}
    assert os.environ.get("CUPY_CACHE_DIR") == expected.get(state)
    assert ("CUPY_CACHE_IN_MEMORY" in os.environ) == (state == "nowhere")


def test_a_damaged_or_renamed_file_is_not_trusted(stored):
    stored.with_name("other").write_bytes(stored.read_bytes())
    stored.write_bytes(stored.read_bytes()[:-1])
    assert [*cache.find("name"), *cache.find("other")] == []


@posix
@pytest.mark.parametrize("part", ["file", "folder"])
@pytest.mark.parametrize("right", [0o002, 0o020])
def test_what_others_can_write_to_is_not_trusted(stored, part, right, monkeypatch, caplog):
    monkeypatch.setattr(ownership, "_is_private_group", lambda *_: False)
    path = stored if part == "file" else stored.parent
    path.chmod(path.stat().st_mode | right)
    assert list(cache.find("name")) == []
    assert f"Ignoring the compiled code in {path}: other users can write to it" in caplog.text
    assert (cache.writable_folder() == stored.parent) == (part == "file")


@posix
@pytest.mark.parametrize("part", ["file", "folder"])
def test_what_belongs_to_a_stranger_is_not_trusted_unless_gpuaco_does_too(stored, part, home, monkeypatch):
    if os.geteuid():
        pytest.skip("only root can give a file away")
    os.chown(stored if part == "file" else stored.parent, STRANGER, -1)
    assert list(cache.find("name")) == []
    os.chown(home / "adding.py", STRANGER, -1)
    monkeypatch.setattr(ownership, "__file__", str(home / "adding.py"))
    assert list(cache.find("name")) == [b"code"]


@posix
@pytest.mark.parametrize(
    ("group", "members", "trusted"), [("me", [], True), ("me", ["you"], False), ("staff", [], False)]
)
def test_a_group_may_write_only_if_it_is_the_owners_alone(stored, monkeypatch, group, members, trusted):
    import grp
    import pwd

    monkeypatch.setattr(grp, "getgrgid", lambda number: grp.struct_group((group, "", number, members)))
    monkeypatch.setattr(pwd, "getpwuid", lambda number: pwd.struct_passwd(("me", "", number, 0, "", "", "")))
    stored.parent.chmod(0o775)
    assert bool(list(cache.find("name"))) == trusted


@posix
@pytest.mark.parametrize("umask", [0o000, 0o077])
def test_the_cache_trusts_what_it_writes_under_any_umask(home, umask):
    before = os.umask(umask)
    try:
        cache.store(cache.writable_folder(), "name", b"code")
    finally:
        os.umask(before)
    assert cache.read(home / "cache", "name") == b"code"
    assert os.listdir(home / "cache") == ["name"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has access control lists of this kind")
@pytest.mark.parametrize(("rights", "trusted"), [("FR", True), ("FW", False), ("FA", False)])
def test_on_windows_what_everyone_can_write_to_is_not_trusted(stored, rights, trusted):
    import ctypes

    from gpuaco.native.windows_security import this_user

    security, descriptor = ctypes.WinDLL("advapi32"), ctypes.c_void_p()
    rules = f"D:(A;;FA;;;{this_user()})(A;;{rights};;;WD)"  # WD is Everyone
    assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
        rules, 1, ctypes.byref(descriptor), None
    )
    assert security.SetFileSecurityW(str(stored), 4, descriptor)  # 4 is DACL_SECURITY_INFORMATION
    assert bool(list(cache.find("name"))) == trusted


def test_a_lock_is_held_and_work_goes_on_where_none_can_be_made(home):
    with cache.locked(home, "name"), pytest.raises(filelock.Timeout):
        filelock.FileLock(home / "name.lock").acquire(timeout=0)
    with cache.locked(Path(home, "adding.py"), "name"):
        assert (home / "adding.py").is_file()
