"""Vehicle routing with time windows, by ant colonies on GPUs and CPUs."""
