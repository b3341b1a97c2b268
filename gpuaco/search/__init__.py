"""The parts of the search that run on the host."""
