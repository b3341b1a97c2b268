#!/usr/bin/env bash
# Runs the platform checks on Linux aarch64, under qemu-user, from Debian. Arguments replace those of pytest.
# Compiling under qemu is slow, so most libraries are cross-compiled, unless COMPILE_UNDER_QEMU=all.
name=aarch64
source "$(dirname "$0")/common.sh"
need qemu-aarch64 "apt-get install --no-install-recommends qemu-user"
need apt-get "Python for aarch64 comes from Debian's packages"

system=$work/system
arm_python=$system/usr/bin/python-under-qemu
if [ ! -x "$arm_python" ]; then
  # apt gets a state of its own, so nothing is installed on this machine.
  mkdir -p "$work"/apt/{state/lists,cache/archives}/partial "$system"
  : >"$work/apt/state/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o "APT::Sandbox::User=$(id -un)"
    -o "Dir::State=$work/apt/state" -o "Dir::State::status=$work/apt/state/status" -o "Dir::Cache=$work/apt/cache")
  "${apt[@]}" update
  "${apt[@]}" install --yes --download-only --no-install-recommends python3 libstdc++6
  for package in "$work"/apt/cache/archives/*.deb; do dpkg --extract "$package" "$system"; done
  [ -e "$system/lib" ] || ln -s usr/lib "$system/lib"
  # -0 makes this wrapper sys.executable, so that child processes run under qemu too.
  printf '#!/bin/sh\nexec qemu-aarch64 -cpu neoverse-n1 -L "%s" -0 "$0" "%s/usr/bin/python3" "$@"\n' \
    "$system" "$system" >"$arm_python"
  chmod +x "$arm_python"
fi
version=$("$arm_python" -c 'import sys; print(*sys.version_info[:2], sep=".")')
# Cross-compiled code is stored under llvmlite's version, so both sides need the same.
llvmlite=$("$python" -c 'import llvmlite; print(llvmlite.__version__)')
uv pip install --python "$python" --target "$work/site" --only-binary :all: --compile-bytecode \
  --python-platform aarch64-manylinux_2_28 --python-version "$version" \
  --requirements pyproject.toml --extra plot pytest psutil "llvmlite==$llvmlite"

"$python" -m platforms.reference
export GPUACO_CACHE=$work/cache
on_arm() { PYTHONPATH=$root:$work/site "$arm_python" "$@"; }
if [ "${COMPILE_UNDER_QEMU:-}" != all ]; then
  on_arm -m platforms.cross_compile describe >"$work/target.json"
  "$python" -m platforms.cross_compile "$work/target.json"
fi
[ $# -gt 0 ] || set -- platforms
on_arm -m pytest -p no:cacheprovider "$@"
