"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INCOMPLETE = 3
    """A plan is partial or breaks a rule, or a batch has a partial plan or a failure."""
    INTERRUPTED = 130
