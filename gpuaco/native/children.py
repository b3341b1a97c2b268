"""The one way to start a child process: a compiler, a batch's worker or the test of a GPU.

A child is a fresh interpreter, as CUDA needs. Unlike one from `multiprocessing`, it never imports the user's
script, and a daemonic process such as a Dask worker may start it. On every platform:

- Messages are pickles on two pipes of their own, so nothing that is printed can get among them.
- Its standard input is empty. On Windows, a thread that waits there keeps libraries such as SciPy from
  loading.
- What it prints is logged at level DEBUG, and the end of that is kept to explain a failure.
- It gets no Ctrl-C, and it ends when its parent does, however that happens.
"""

from __future__ import annotations

import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from typing import IO, Any, NoReturn

from gpuaco.model.errors import BackendError

_STARTUP = os.path.join(os.path.dirname(os.path.abspath(__file__)), "startup.py")
_ISOLATING_FLAGS = {"-E": sys.flags.ignore_environment, "-s": sys.flags.no_user_site}
# A pool of threads for linear algebra would only take time to start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_KEPT_OUTPUT = 4000  # bytes
_EXIT_SECONDS = 2.0
"""How long a child that has closed its pipe gets to end by itself, so that its own status is known."""
_POLL_SECONDS = 0.1
_CLOSED = (EOFError, OSError, pickle.UnpicklingError)


class Child:
    """A process that runs `module.main(parent)`, where `parent.receive()` first gives `request`.

    A thread passes each of its messages to `on_message`, and then None when there will be no more.
    """

    def __init__(
        self,
        module: str,
        request: object,
        on_message: Callable[[Any], object],
        environment: Mapping[str, str] | None = None,
    ) -> None:
        opening = pickle.dumps(_import_path()) + pickle.dumps(request, pickle.HIGHEST_PROTOCOL)
        try:
            self._process, incoming, self._outgoing = _start(module, environment or os.environ)
        except OSError as error:
            raise BackendError(f"cannot start Python as {sys.executable!r}: {error.strerror}") from error
        self._output, self._silent = b"", False
        self._sending = threading.Lock()
        self._printing = _thread(self._keep_output, module)
        _thread(self._listen, opening, incoming, on_message)

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, message: object) -> None:
        """Call this only after the child's first message, which shows that it has its request."""
        self._write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def end(self) -> str:
        """Kill the process if it still runs, and say how it ended and what it printed last."""
        if self._silent:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_SECONDS)
        self._process.kill()
        status = self._process.wait()
        with suppress(OSError):
            self._outgoing.close()
        self._printing.join(_EXIT_SECONDS)
        printed = self._output.decode(errors="replace").replace("\r\n", "\n").strip()
        return f"its process {_describe(status)}" + (f", after printing:\n{printed}" if printed else "")

    def _write(self, data: bytes) -> None:
        with self._sending, suppress(OSError, ValueError):  # the process has ended, which `_listen` reports
            self._outgoing.write(data)
            self._outgoing.flush()

    def _listen(self, opening: bytes, incoming: IO[bytes], on_message: Callable[[Any], object]) -> None:
        try:
            with incoming, suppress(*_CLOSED):
                self._write(opening)  # here, because a long request waits until the child reads it
                while True:
                    on_message(pickle.load(incoming))
        finally:
            self._silent = True
            on_message(None)

    def _keep_output(self, module: str) -> None:
        assert self._process.stdout
        with self._process.stdout as stream:
            for line in stream:
                self._output = (self._output + line)[-_KEPT_OUTPUT:]
                logging.getLogger("gpuaco").debug("%s: %s", module, line.decode(errors="replace").rstrip())


class Call(Child):
    """A child that answers its request with one message, through `Parent.answer`."""

    def __init__(self, module: str, request: object, environment: Mapping[str, str] | None = None) -> None:
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        super().__init__(module, request, self._messages.put, environment)

    def result(self) -> Any:
        """Wait for the answer, and end the process. With no answer, raise BackendError to say why."""
        try:
            while True:
                with suppress(queue.Empty):  # on Windows, Ctrl-C cannot interrupt an endless wait
                    answer = self._messages.get(timeout=_POLL_SECONDS)
                    break
        finally:
            ending = self.end()
        if answer is None:
            raise BackendError(ending)
        return answer


class Parent:
    """A child's end of the pipes. Using it after the parent has gone ends the child."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            with self._sending:
                self._outgoing.write(data)
                self._outgoing.flush()
        except OSError:
            _exit_orphaned()

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except _CLOSED:
            _exit_orphaned()

    def listen(self, on_message: Callable[[Any], object]) -> None:
        """Receive all further messages in a thread, which notices the parent's death even during work."""

        def forward() -> None:
            while True:
                on_message(self.receive())

        _thread(forward)

    def answer(self, function: Callable[[Any], object]) -> None:
        """Serve a `Call`: send back `function(request)`."""
        request = self.receive()
        self.listen(lambda _: None)
        self.send(function(request))


def _exit_orphaned() -> NoReturn:
    os._exit(1)


def _thread(target: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=target, args=arguments, name="gpuaco-pipe", daemon=True)
    thread.start()
    return thread


def _import_path() -> list[str]:
    """`sys.path` without the current folder, and without what is not a string, which imports ignore too.

    The folder that holds gpuaco comes last, since it may be the current one and hold the dependencies too.
    """
    beside_gpuaco = os.path.dirname(os.path.dirname(os.path.dirname(_STARTUP)))
    return [*(str(entry) for entry in sys.path if isinstance(entry, str) and entry), beside_gpuaco]


def _pipe() -> tuple[int, int]:
    """A pipe that is not on descriptors 0 to 2, which are free in a process that has closed its streams."""
    with ExitStack() as stack:
        while min(ends := os.pipe()) <= 2:
            for end in ends:
                stack.callback(os.close, end)
        return ends


def _start(
    module: str, environment: Mapping[str, str]
) -> tuple[subprocess.Popen[bytes], IO[bytes], IO[bytes]]:
    """The process, the pipe from it and the pipe to it."""
    with ExitStack() as childs_ends, ExitStack() as on_failure:
        childs_reader, writer = _pipe()
        childs_ends.callback(os.close, childs_reader)
        outgoing = on_failure.enter_context(open(writer, "wb"))
        reader, childs_writer = _pipe()
        childs_ends.callback(os.close, childs_writer)
        incoming = on_failure.enter_context(open(reader, "rb"))
        pipes, options = _inheriting([childs_reader, childs_writer])
        flags = [flag for flag, is_set in _ISOLATING_FLAGS.items() if is_set]
        process = subprocess.Popen(
            [sys.executable or "", *flags, "-P", "-u", _STARTUP, module, *map(str, pipes)],
            env=_ONE_THREAD | dict(environment) | {"PYTHONIOENCODING": "utf-8:backslashreplace"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **options,
        )
        on_failure.pop_all()
    return process, incoming, outgoing


def _inheriting(descriptors: list[int]) -> tuple[list[int], dict[str, Any]]:
    """The child's numbers for these pipes, and the options of `Popen` that give it them and no Ctrl-C."""
    if sys.platform == "win32":
        import msvcrt

        handles = list(map(msvcrt.get_osfhandle, descriptors))
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return handles, {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW,
        }
    return descriptors, {"pass_fds": descriptors, "process_group": 0}


def _describe(status: int) -> str:
    if status >= 0:
        # Windows reports a crash as a status such as 0xC0000005, which is known by that spelling.
        return f"ended with status {status}" if status < 2**31 else f"ended with status 0x{status:X}"
    meaning = "killed, perhaps for lack of memory" if status == -9 else signal.strsignal(-status)
    return f"was ended by signal {-status} ({meaning})"
