"""Reads who owns a file on Windows and who may change it. Users and groups are given by their SIDs."""

from __future__ import annotations

import ctypes
import functools
import sys
from ctypes import byref, c_void_p, wintypes
from pathlib import Path

assert sys.platform == "win32"

ADMINISTRATORS = {"S-1-5-18", "S-1-5-32-544"}
"""The system itself, and the group of administrators."""
ALL_USERS = {"S-1-1-0", "S-1-5-4", "S-1-5-11", "S-1-5-32-545", "S-1-5-32-546"}
"""The groups Everyone, Interactive, Authenticated Users, Users and Guests."""

_EVERYONE = "S-1-1-0"
_FILE_OBJECT, _OWNER_AND_DACL = 1, 0x1 | 0x4
_ACCESS_ALLOWED, _INHERIT_ONLY = 0, 0x8
# FILE_WRITE_DATA, FILE_APPEND_DATA, WRITE_DAC, WRITE_OWNER, GENERIC_ALL and GENERIC_WRITE
_RIGHTS_TO_CHANGE = 0x2 | 0x4 | 0x40000 | 0x80000 | 0x10000000 | 0x40000000
_THIS_PROCESS, _TOKEN_QUERY, _TOKEN_USER = -1, 0x8, 1

_security = ctypes.WinDLL("advapi32", use_last_error=True)
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)


class _Entry(ctypes.Structure):
    """An ACCESS_ALLOWED_ACE, whose SID begins at `sid`."""

    _fields_ = (
        ("kind", ctypes.c_uint8),
        ("flags", ctypes.c_uint8),
        ("size", ctypes.c_uint16),
        ("rights", ctypes.c_uint32),
        ("sid", ctypes.c_uint32),
    )


def owner_and_writers(path: Path) -> tuple[str, set[str]]:
    owner, entries, descriptor = c_void_p(), c_void_p(), c_void_p()
    if code := _security.GetNamedSecurityInfoW(
        str(path), _FILE_OBJECT, _OWNER_AND_DACL, byref(owner), None, byref(entries), None, byref(descriptor)
    ):
        raise ctypes.WinError(code)
    try:
        # A file system without access control, such as FAT, may give neither.
        return _text(owner) if owner else _EVERYONE, _writers(entries) if entries else {_EVERYONE}
    finally:
        _kernel.LocalFree(descriptor)


@functools.cache
def this_user() -> str:
    token, size = wintypes.HANDLE(), wintypes.DWORD()
    user = (c_void_p * 32)()  # a TOKEN_USER, which starts with the address of the SID, and room for that SID
    _check(_security.OpenProcessToken(wintypes.HANDLE(_THIS_PROCESS), _TOKEN_QUERY, byref(token)))
    try:
        _check(_security.GetTokenInformation(token, _TOKEN_USER, user, ctypes.sizeof(user), byref(size)))
    finally:
        _kernel.CloseHandle(token)
    return _text(c_void_p(user[0]))


def _writers(entries: c_void_p) -> set[str]:
    writers, index, pointer = set(), 0, ctypes.POINTER(_Entry)()
    while _security.GetAce(entries, index, byref(pointer)):
        entry, index = pointer.contents, index + 1
        applies = entry.kind == _ACCESS_ALLOWED and not entry.flags & _INHERIT_ONLY
        if applies and entry.rights & _RIGHTS_TO_CHANGE:
            writers.add(_text(c_void_p(ctypes.addressof(entry) + _Entry.sid.offset)))
    return writers


def _text(sid: c_void_p) -> str:
    text = wintypes.LPWSTR()
    _check(_security.ConvertSidToStringSidW(sid, byref(text)))
    try:
        return str(text.value)
    finally:
        _kernel.LocalFree(text)


def _check(succeeded: int) -> None:
    if not succeeded:
        raise ctypes.WinError(ctypes.get_last_error())
