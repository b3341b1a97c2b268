"""Run Python with the CuPy double installed: python -m tests.emulator MODE ARGUMENTS..."""

import os
import sys

from tests.emulator.build import MODES
from tests.emulator.cupy_double import environment

if len(sys.argv) < 3 or sys.argv[1] not in MODES:
    sys.exit(f"{__doc__}\nMODE is one of {', '.join(MODES)}")
variables = environment(mode=sys.argv[1]) | {"GPUACO_EMULATOR": sys.argv[1]}
os.execve(sys.executable, [sys.executable, *sys.argv[2:]], variables)
