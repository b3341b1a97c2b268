"""Installs the CuPy double as Python starts, in processes run under cupy_double.environment()."""

import json
import os

from tests.emulator import cupy_double

installation = cupy_double.installed(**json.loads(os.environ[cupy_double.SETTINGS]))
machine = installation.__enter__()
