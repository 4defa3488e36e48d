"""
An executor on forked processes, which may be killed at any moment.

Python's own process pools share one pipe for all results, and hang if a worker dies while writing.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any


def _serve(connection: Connection, inherited: list[Connection]) -> None:
    """Leave Ctrl-C to the parent. End on any failure, such as the end of the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What the parent does between the tasks holds all the workers up.
    os.nice(5)
    for other in inherited:
        other.close()
    with suppress(Exception):
        while True:
            function, arguments = connection.recv()
            connection.send(function(*arguments))


class Forks(Executor):
    """A task that raises, or whose process has died, ends with ``EOFError`` or ``OSError``."""

    def __init__(self, size: int) -> None:
        self._size, self._threads = size, ThreadPoolExecutor(size)
        self._processes: list[Any] = []
        self._connections: list[Connection] = []
        self._idle: SimpleQueue[Connection] = SimpleQueue()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        self._connections.append(ours)
        with theirs:
            process = context.Process(target=_serve, args=(theirs, self._connections), daemon=True)
            self._processes.append(process)
            process.start()
        self._idle.put(ours)

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        connection = self._idle.get()
        try:
            connection.send((function, arguments))
            return connection.recv()
        finally:
            self._idle.put(connection)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        # All forks come before the first thread.
        while len(self._processes) < self._size:
            self._start()
        return self._threads.submit(self._call, function, arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Running tasks are stopped too."""
        started = [process for process in self._processes if process.pid is not None]
        for process in started:
            process.kill()
        for process in started:
            process.join()
        self._threads.shutdown(cancel_futures=True)
        for connection in self._connections:
            connection.close()
