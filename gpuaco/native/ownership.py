"""Whether only trusted users can change a file or a folder. Whoever can change the cache can run code.

The trusted are this user, the administrator, and the owner of gpuaco's own files, who could change those.
"""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

_ANOTHER_OWNER = "it belongs to another user"
_OPEN_TO_OTHERS = "other users can write to it"

if sys.platform == "win32":
    from gpuaco.native import windows_security

    def distrust(path: Path, descriptor: int | None = None) -> str:
        """Why this file or folder cannot be trusted, or "". Windows keeps an open file at its path."""
        owner, writers = windows_security.owner_and_writers(path)
        installer, _ = windows_security.owner_and_writers(Path(__file__))
        if owner not in {windows_security.this_user(), installer, *windows_security.ADMINISTRATORS}:
            return _ANOTHER_OWNER
        return _OPEN_TO_OTHERS if writers & windows_security.ALL_USERS else ""

else:

    def distrust(path: Path, descriptor: int | None = None) -> str:
        """Why this file or folder cannot be trusted, or "". If the file is open, give its descriptor."""
        status = os.stat(path if descriptor is None else descriptor)
        if status.st_uid not in (os.geteuid(), 0) and status.st_uid != os.stat(__file__).st_uid:
            return _ANOTHER_OWNER
        by_group = status.st_mode & stat.S_IWGRP and not _is_private_group(status.st_gid, status.st_uid)
        return _OPEN_TO_OTHERS if by_group or status.st_mode & stat.S_IWOTH else ""

    def _is_private_group(group_id: int, user_id: int) -> bool:
        """Many systems give each user a group of the same name, and let it write to all that they make."""
        import grp
        import pwd

        with suppress(KeyError):
            group, user = grp.getgrgid(group_id), pwd.getpwuid(user_id).pw_name
            return {group.gr_name, *group.gr_mem} == {user}
        return False
