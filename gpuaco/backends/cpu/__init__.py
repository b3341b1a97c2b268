"""The CPU back end: a Numba twin of each kernel."""
