#!/bin/sh
# The images' install steps: install.sh PREFIX EXTRAS, from the repository's root.
# PREFIX gets a virtual environment and, in PREFIX/cache, the compiled search.
set -eu
umask 022  # any user may read the cache, and only its owner may write to it, since it holds code
prefix=$1 extras=$2
"${PYTHON:-python3}" -m venv "$prefix"
"$prefix/bin/pip" install --no-cache-dir ".[$extras]"
# The image may run on another processor than the one that builds it, and must have the code for any problem.
GPUACO_PORTABLE=1 GPUACO_BROAD_VARIANTS=1 GPUACO_CACHE="$prefix/cache" \
    "$prefix/bin/gpuaco" compile --algorithm all --backend cpu
