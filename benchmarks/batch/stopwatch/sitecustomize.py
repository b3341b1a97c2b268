"""With this folder on PYTHONPATH, each batch worker files its CPU time: in the search, and in all."""

import mmap
import os
import struct
import sys
import time


def watch_search(folder: str) -> None:
    from gpuaco.algorithms import colony

    search, spent = colony.ALGORITHM.run, 0.0
    file = os.open(os.path.join(folder, str(os.getpid())), os.O_RDWR | os.O_CREAT)
    os.ftruncate(file, 16)
    page = mmap.mmap(file, 16)

    def timed(*arguments):
        nonlocal spent
        started = time.thread_time()
        yield from search(*arguments)
        spent += time.thread_time() - started
        struct.pack_into("dd", page, 0, spent, time.process_time())

    colony.ALGORITHM = colony.ALGORITHM._replace(run=timed)


if "gpuaco.batch.worker" in sys.orig_argv:
    watch_search(os.environ["STOPWATCH_FOLDER"])
