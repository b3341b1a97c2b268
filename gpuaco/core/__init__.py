"""The search's arithmetic, written once: compiled by Numba for the CPU, and translated to CUDA C++.

docs/kernels.md describes the subset of Python that these modules are written in.
"""
