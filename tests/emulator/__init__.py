"""Test equipment for CUDA kernels with no GPU. Never a back end, and never a source of timings."""
