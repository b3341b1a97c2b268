"""The checks on each part of a problem, which `normalise` runs in turn."""
