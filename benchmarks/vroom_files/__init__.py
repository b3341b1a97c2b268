"""gpuaco beside VROOM on random files in VROOM's own format."""
