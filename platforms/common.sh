# Sourced by each script here. Sets `work`, an ignored folder of that script's own, and defines two helpers.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$root/build/platforms/$name
python=${GPUACO_PYTHON:-$root/.venv/bin/python}  # has gpuaco's dependencies, and makes the plans to compare with
unset PYTHONPATH PYTHONDONTWRITEBYTECODE
export GPUACO_BROAD_VARIANTS=1
mkdir -p "$work"

# need PROGRAM ADVICE
need() {
  command -v "$1" >/dev/null || { echo "$1 is needed: $2" >&2; exit 2; }
}

# uv, unlike pip, can install for another platform and can choose the oldest versions.
uv() {
  local tools=$root/build/platforms/uv
  if [ ! -x "$tools/bin/uv" ]; then
    "$python" -m venv "$tools"
    "$tools/bin/pip" install --quiet uv
  fi
  "$tools/bin/uv" --quiet "$@"
}
