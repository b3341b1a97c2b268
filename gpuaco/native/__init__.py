"""Numba-compiled code over plain memory, laid out as the CUDA kernels see it."""
