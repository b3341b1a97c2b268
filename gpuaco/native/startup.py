"""The script that every child process runs: `python startup.py MODULE READER WRITER`. See `children.py`.

It opens the two pipes to the parent, takes over the parent's import path, and calls `MODULE.main(parent)`.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import traceback
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location


def _descriptor(argument: str) -> int:
    """The file descriptor of an inherited pipe, which this process's own children will not inherit."""
    number = int(argument)
    if sys.platform == "win32":
        import msvcrt

        number = msvcrt.open_osfhandle(number, os.O_NOINHERIT)
    os.set_inheritable(number, False)
    return number


def _import_this_gpuaco() -> None:
    """Import the copy that holds this script, even if the path leads to another or to none."""
    package = os.path.dirname(os.path.dirname(__file__))
    spec = spec_from_file_location("gpuaco", os.path.join(package, "__init__.py"))
    if "gpuaco" not in sys.modules and spec and spec.loader:
        sys.modules["gpuaco"] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules["gpuaco"])


def _run(module: str, reader: str, writer: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when this process stops
    incoming, outgoing = os.fdopen(_descriptor(reader), "rb"), os.fdopen(_descriptor(writer), "wb")
    status = 1
    try:
        sys.path[:] = pickle.load(incoming)
        _import_this_gpuaco()
        from gpuaco.native.children import Parent

        import_module(module).main(Parent(incoming, outgoing))
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        # A normal exit takes seconds after compiling, and may hang after a CUDA error.
        os._exit(status)


if __name__ == "__main__":
    _run(*sys.argv[1:])
