#!/usr/bin/env bash
# Runs the platform checks and tests/native on Windows x64, under Wine. Arguments replace those of pytest.
name=windows
source "$(dirname "$0")/common.sh"
need wine "apt-get install --no-install-recommends wine wine64"
need micromamba "it installs conda-forge's Python for Windows"

# Wine 8's own C library lacks functions that SciPy needs, so Microsoft's is used, which comes with this Python.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml=;winedbg.exe="
if [ ! -e "$work/venv/Scripts/python.exe" ]; then
  # From 3.12, Python's `platform` module calls a function that Wine 8 lacks.
  micromamba create --yes --quiet --prefix "$work/python" --platform win-64 \
    --override-channels --channel conda-forge python=3.11
  wine winecfg -v win10
  # As for most users, Python then starts through a launcher, which the pipes to a child must survive.
  wine "$work/python/python.exe" -m venv --without-pip "Z:$work/venv" </dev/null 2>&1 | cat
fi
uv pip install --python "$python" --target "$work/venv/Lib/site-packages" --only-binary :all: \
  --python-platform x86_64-pc-windows-msvc --python-version 3.11 \
  --requirements pyproject.toml --extra plot pytest psutil

"$python" -m platforms.reference
[ $# -gt 0 ] || set -- platforms tests/native
# Under Wine, Python cannot start with a file as its standard output, so it is given a pipe.
PYTHONPATH=Z:$root wine "$work/venv/Scripts/python.exe" -m pytest -p no:cacheprovider "$@" </dev/null 2>&1 | cat
