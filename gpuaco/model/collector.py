"""Pausing Python's garbage collector while a large problem or plan is built."""

import gc


class CollectorPaused:
    """Customers and stops hold no reference cycles, and looking for cycles doubles the time to make many."""

    def __enter__(self) -> None:
        self._enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._enabled:
            gc.enable()
