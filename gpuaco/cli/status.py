"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INCOMPLETE = 3
    """A partial plan, violations, or a batch with either or with a failure."""
    INTERRUPTED = 130
