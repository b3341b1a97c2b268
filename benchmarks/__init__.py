"""Measurements of speed and quality. Run each from the repository's root with `python -m benchmarks.NAME`."""
