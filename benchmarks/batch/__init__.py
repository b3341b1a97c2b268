"""Benchmarks of batches. Each needs a quiet machine and takes under three minutes on two cores."""
