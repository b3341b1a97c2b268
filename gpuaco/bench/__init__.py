"""The throughput benchmark behind `gpuaco bench`."""
