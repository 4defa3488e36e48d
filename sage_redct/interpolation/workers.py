"""Where tasks run: in this process, in processes forked for one job, or on the user's executor."""

import multiprocessing
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from sage_redct.interpolation.forks import Forks

# A job of fewer seconds is not worth the start of processes.
LEAST_COST = 0.7
# The tasks that wait on an executor of unknown size: at first, and at most.
FIRST_QUEUE, LONGEST_QUEUE = 8, 256

_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


@contextmanager
def running_on(executor: Executor | None) -> Iterator[None]:
    """Send the tasks of the jobs inside to ``executor``."""
    if executor is not None and not isinstance(executor, Executor):
        hint = "; use its get_executor()" * hasattr(executor, "get_executor")
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}{hint}")
    token = _executor.set(executor)
    try:
        yield
    finally:
        _executor.reset(token)


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def on_one_thread() -> Any:
    """A context. Our matrices are small, and the threads of BLAS would only fight the workers."""
    return _libraries().limit(limits=1, user_api="blas")


def _perform(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with on_one_thread():
        return function(*arguments)


class Workers:
    """Runs tasks on ``executor``, whose number of workers is ``size`` if that is known."""

    def __init__(self, executor: Executor | None = None, size: int | None = 1) -> None:
        self._executor, self._size = executor, size
        # Into how many tasks to cut work that costs more when it is cut.
        self.parts = size or FIRST_QUEUE

    def map(
        self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]
    ) -> Generator[Any, None, None]:
        """The results in order. The tasks may be endless; closing this cancels those that wait."""
        waiting: deque[tuple[tuple[Any, ...], Future[Any] | None]] = deque()
        try:
            for count, task in enumerate(tasks):
                waiting.append((task, self._submit(function, task)))
                if len(waiting) > self._ahead(count):
                    yield self._result(function, *waiting[0])
                    waiting.popleft()
            while waiting:
                yield self._result(function, *waiting[0])
                waiting.popleft()
        finally:
            for _, future in waiting:
                if future is not None:
                    future.cancel()

    def _ahead(self, submitted: int) -> int:
        if self._executor is None:
            return 0
        return self._size or min(FIRST_QUEUE + submitted // 4, LONGEST_QUEUE)

    def _submit(self, function: Callable[..., Any], task: tuple[Any, ...]) -> Future[Any] | None:
        try:
            return self._executor.submit(_perform, function, task) if self._executor else None
        except (RuntimeError, OSError):
            # The executor is broken or shut down, or the system has no process to spare.
            self._executor = None
            return None

    @staticmethod
    def _result(
        function: Callable[..., Any], task: tuple[Any, ...], future: Future[Any] | None
    ) -> Any:
        """A task that was lost is done here, where a true error shows again."""
        if future is not None:
            try:
                return future.result()
            except Exception:  # Each executor has its own errors for a dead worker.
                pass
        return function(*task)


def _cores() -> int:
    from sage.parallel.ncpus import ncpus

    if multiprocessing.current_process().daemon:
        return 1
    # Unless told otherwise, the `sage` script sets one thread, and this number for parallel work.
    wanted = os.environ.get("SAGE_NUM_THREADS_PARALLEL", "")
    return int(wanted) if ncpus() == 1 and wanted.isdigit() else int(ncpus())


@contextmanager
def workers_for(cost: float) -> Iterator[Workers]:
    """Our own processes are killed on the way out, whatever the reason is."""
    if (executor := _executor.get()) is not None:
        yield Workers(executor, getattr(executor, "_max_workers", None))
        return
    size = min(_cores(), int(2 * cost / LEAST_COST))
    if size < 2:
        yield Workers()
        return
    with Forks(size) as forks:
        yield Workers(forks, size)
