"""The compilers that kernel tests need, and the cache of what they produce."""

import functools
import hashlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.emulator.errors import BuildError

ROOT = Path(__file__).resolve().parents[2]


def run(command, source=None):
    done = subprocess.run([str(word) for word in command], input=source, capture_output=True, text=True)
    if done.returncode:
        raise BuildError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


@functools.cache
def version(tool):
    return run([tool, "--version"])


@functools.cache
def cuda_packages():
    found = importlib.metadata.distributions()
    return sorted(
        {f"{d.name} {d.version}" for d in found if (d.name or "").startswith(("cupy", "nvidia-cuda"))}
    )


def library(name):
    """The path of a library that ships with g++, or None."""
    path = run(["g++", f"-print-file-name={name}"]).strip()
    return path if os.path.isabs(path) else None


@functools.cache
def missing(tool):
    """Why "g++", "sanitizers", "cupy", "nvrtc" or "nvcc" cannot be used here, or None if it can."""
    if tool == "g++":
        if sys.platform != "linux":
            return "the kernel emulator needs Linux"
        return None if shutil.which("g++") else "g++ is not installed"
    if tool == "sanitizers":
        absent = missing("g++") or not (library("libasan.so") and library("libubsan.so"))
        return "g++ with libasan and libubsan is not installed" if absent else None
    if tool == "nvcc":
        return None if shutil.which("nvcc") else "nvcc is not on the PATH"
    if not any(name.startswith("cupy") for name in cuda_packages()):
        return "CuPy is not installed: add the cuda12 or cuda13 extra"
    if tool == "nvrtc":
        from cupy.cuda import nvrtc

        try:
            nvrtc.getVersion()
        except (ImportError, OSError, RuntimeError) as error:
            return f"NVRTC cannot be loaded: {error}"
    return None


def cached(suffix, key, make):
    """The file that `make(path)` writes, made once for each key. Safe among parallel test processes."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("GPUACO_KERNEL_TEST_CACHE") or home / "gpuaco-kernel-tests")
    path = folder / (hashlib.sha256(repr(key).encode()).hexdigest()[:32] + suffix)
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            make(Path(scratch) / path.name)
            os.replace(Path(scratch) / path.name, path)
    return path
