"""Small kernels that test the equipment itself."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
JOB = np.dtype([("values", "u8"), ("total", "u8"), ("size", "i4")], align=True)


def kernel(file, name, *flags):
    import cupy

    options = ("--fmad=false", f"-I{FOLDER}", *flags)
    return cupy.RawModule(code=f'#include "{file}.cu"', options=options).get_function(name)
