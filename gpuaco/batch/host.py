"""A host process, which solves jobs on the GPU of the worker that started it. See `hosts.py`.

It receives ("jobs", a list), ("stop", None) and ("answers", from the `DeviceServer`). It sends the messages
of a worker, and ("operations", for the `DeviceServer`).
"""

from __future__ import annotations

import threading
from typing import Any

from gpuaco.batch.merging import Merger
from gpuaco.batch.remote import RemoteDevice
from gpuaco.batch.solver import Connection, JobSolver, preload
from gpuaco.native.children import Parent


def main(parent: Parent) -> None:
    with Connection(parent) as worker:
        preload()
        name, workers, hosts, reason, options = parent.receive()
        device = RemoteDevice(name, workers, lambda operations: worker.send("operations", operations))
        solver = JobSolver(options, reason)

        def send(subject: str, content: object) -> None:
            if subject == "result":
                device.flush()  # a launch may be waiting to hear that this solve will ask for no more
            worker.send(subject, content)

        merger = Merger(device, options.settings, solver.solve, solver.stop, send, device, hosts)
        actions: dict[str, Any] = {"jobs": merger.add, "answers": device.receive}
        parent.listen(lambda message: actions.get(message[0], lambda _: solver.stop.set())(message[1]))
        threading.Thread(target=device.send_launches, name="gpuaco-launches", daemon=True).start()
        merger.serve()
