"""The problems that have yet to go to a worker."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence

from gpuaco.batch.work import Item

MOST_BYTES = 64 << 20
"""Of input read ahead, and of input that one worker holds, unless a single problem is larger."""


class Feed:
    """Reads ahead only as far as it is asked to, so memory does not grow with the batch's length."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._source = iter(items)
        self.waiting: deque[Item] = deque()
        self.exhausted = False
        """Whether all that is left is in `waiting`."""
        self._bytes = 0

    def fill(self, count: int) -> None:
        while not self.exhausted and len(self.waiting) < count and self._bytes < MOST_BYTES:
            item = next(self._source, None)
            if item is None:
                self.exhausted = True
            else:
                self.waiting.append(item)
                self._bytes += len(item.payload)

    def peek(self) -> Item | None:
        self.fill(1)
        return self.waiting[0] if self.waiting else None

    def take(self) -> Item:
        item = self.waiting.popleft()
        self._bytes -= len(item.payload)
        return item

    def put_back(self, items: Sequence[Item]) -> None:
        self.waiting.extendleft(reversed(items))
        self._bytes += sum(len(item.payload) for item in items)
