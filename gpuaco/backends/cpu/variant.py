"""The variant being compiled. A problem pays only for the features it uses."""

from gpuaco.native.marks import FLAGS

LIMITS = "limits" in FLAGS or "walk" in FLAGS
"""Several load dimensions, skills, priorities, and limits or costs on distance and duration."""

WALK = "walk" in FLAGS
"""Soft windows, variances and speed profiles, which take a walk along the route to price."""

SPANS = LIMITS and not WALK

SPARSE = "sparse" in FLAGS
"""Legs are computed from coordinates, with no matrix."""
