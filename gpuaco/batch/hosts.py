"""Spreads the host work of a GPU's problems over processes, since one interpreter cannot keep a card busy.

The worker keeps the card, and launches for them all. Each host process reads, packs, searches, prices and
formats its own problems, with a `Merger` on a `RemoteDevice`.
"""

from __future__ import annotations

import functools
import queue
import threading
from collections.abc import Callable, Sequence
from typing import Any

from gpuaco.backends.device import Device
from gpuaco.batch.jobs import BatchOptions, Job
from gpuaco.batch.launcher import Launcher, Request
from gpuaco.batch.merging import first_capacity
from gpuaco.batch.remote import DeviceServer
from gpuaco.model.errors import BackendError
from gpuaco.native.children import Child

MODULE = "gpuaco.batch.host"


class _Host:
    """The worker's end of one host process. It stands between that process's server and the launcher."""

    process: Child

    def __init__(self, hosts: Hosts, capacity: int) -> None:
        self._hosts, self.capacity, self.held, self.expected = hosts, capacity, 0, 0
        self.unsent: list[Any] | None = []
        """Messages that wait for the process to start; None once it has."""
        self.server = DeviceServer(hosts.device, self, self._send_answers, hosts.fail)

    def submit(self, request: Request) -> None:
        self._hosts.launcher.submit(request)

    def expect(self, count: int) -> None:
        self.expected = count
        self._hosts.launcher.expect(sum(host.expected for host in self._hosts.members))

    def _send_answers(self, answers: list[tuple[int, Any]]) -> None:
        self.process.send(("answers", answers))


class Hosts:
    """It has the methods and the messages of a `Merger`, and also passes on its processes' logs."""

    def __init__(
        self,
        device: Device,
        options: BatchOptions,
        reason: str,
        count: int,
        stop: threading.Event,
        send: Callable[[str, Any], None],
    ) -> None:
        self.device, self.launcher = device, Launcher(device, options.settings, stop)
        self._send, self._failure, self._lock = send, list[BaseException](), threading.Lock()
        capacity = first_capacity(options.settings, device.workers, count)
        self.members = [_Host(self, capacity) for _ in range(count)]
        self._reported = 0
        with self._lock:
            for host in self.members:
                request = device.name, device.workers, count, reason, options
                host.process = Child(MODULE, request, functools.partial(self._receive, host))

    def add(self, jobs: Sequence[Job]) -> None:
        """Each goes to the process with the most room."""
        shares: dict[_Host, list[Job]] = {}
        with self._lock:
            for job in jobs:
                host = min(self.members, key=lambda host: host.held - host.capacity)
                host.held += 1
                shares.setdefault(host, []).append(job)
        for host, share in shares.items():
            self._tell(host, ("jobs", share))

    def interrupt(self) -> None:
        for host in self.members:
            self._tell(host, ("stop", None))

    def fail(self, failure: BaseException) -> None:
        self._failure.append(failure)
        self.launcher.close()

    def serve(self) -> None:
        """Launches until something fails, and raises that. The death of any process is the worker's."""
        launched: queue.SimpleQueue[bool] = queue.SimpleQueue()
        threading.Thread(target=self._report, args=(launched,), name="gpuaco-reports", daemon=True).start()
        try:
            while self.launcher.launch():
                launched.put(True)
        finally:
            launched.put(False)
            self.launcher.close()
        if self._failure:
            raise self._failure[0]

    def _report(self, launched: queue.SimpleQueue[bool]) -> None:
        """Reads plans and answers the hosts, while the card goes on with the next launch."""
        try:
            while launched.get():
                for host in self.members:
                    host.server.report_launches()
        except BaseException as failure:
            self.fail(failure)

    def _tell(self, host: _Host, message: object) -> None:
        with self._lock:
            if host.unsent is not None:
                host.unsent.append(message)
                return
        host.process.send(message)

    def _receive(self, host: _Host, message: tuple[str, Any] | None) -> None:
        try:
            if host.unsent is not None:
                with self._lock:
                    for unsent in host.unsent:
                        host.process.send(unsent)
                    host.unsent = None
            self._act(host, *(message or ("error", f"a host process failed: {host.process.end()}")))
        except BaseException as failure:
            self.fail(failure)

    def _act(self, host: _Host, subject: str, content: Any) -> None:
        match subject:
            case "operations":
                host.server.serve(content)
            case "error":
                raise BackendError(content)
            case "capacity":
                with self._lock:
                    host.capacity, before = content, self._reported
                    self._reported = sum(member.capacity for member in self.members)
                    if self._reported != before:
                        self._send("capacity", self._reported)
            case _:
                with self._lock:
                    host.held -= subject == "result"
                self._send(subject, content)
