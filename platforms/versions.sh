#!/usr/bin/env bash
# Runs the whole suite on other versions: versions.sh oldest|newest [arguments of pytest]
#   oldest  the oldest Python and the oldest version of each dependency that pyproject.toml allows
#   newest  conda-forge's newest Python, and the newest dependencies
name=${1:-}
case $name in
  oldest | newest) shift ;;
  *) echo "usage: $0 oldest|newest [arguments of pytest]" >&2; exit 2 ;;
esac
source "$(dirname "$0")/common.sh"
need micromamba "it installs conda-forge's Python"

wanted=python
[ "$name" = newest ] || wanted=python=$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)
if [ ! -x "$work/venv/bin/python" ]; then
  micromamba create --yes --quiet --prefix "$work/python" --override-channels --channel conda-forge "$wanted"
  "$work/python/bin/python" -m venv "$work/venv"
fi
tested=$work/venv/bin/python

: >"$work/pins.txt"
if [ "$name" = oldest ]; then
  uv pip compile --python "$tested" --resolution lowest-direct --only-binary :all: \
    --extra plot --extra cluster --output-file "$work/pins.txt" pyproject.toml
fi
uv pip install --python "$tested" --upgrade --constraints "$work/pins.txt" --editable '.[dev]'
"$tested" --version
"$tested" -m pip list --format freeze | xargs
"$tested" -m pytest -p no:cacheprovider -n auto --maxprocesses 8 --dist loadfile "$@"
