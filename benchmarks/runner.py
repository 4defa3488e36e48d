"""Runs one measurement in a process of its own, under a cap."""

import json
import os
import resource
import select
import signal
from time import perf_counter

# A cap is for the timed part; preparing and checking get this much more.
GRACE_SECONDS = 60


def _child(task, cap, pipe):
    try:
        compute, check = task()
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
        signal.alarm(cap)
        start = perf_counter()
        answer = compute()
        seconds = perf_counter() - start
        signal.alarm(0)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        verdict = check(answer)
        details = verdict if isinstance(verdict, dict) else {"correct": bool(verdict)}
        result = {"seconds": seconds, "megabytes": megabytes, **details}
    except Exception as error:  # A peer may fail in any way, and that is its result.
        result = {"error": f"{type(error).__name__}: {error}"[:120]}
    os.write(pipe, json.dumps(result).encode())


def measure(task, cap):
    """
    ``task()`` prepares, and returns the function to time and the check of its answer.

    The child is a fork, so its peak memory includes Sage's own.
    """
    reading, writing = os.pipe()
    child = os.fork()
    if not child:
        try:
            _child(task, cap, writing)
        finally:
            os._exit(0)
    os.close(writing)
    ready, _, _ = select.select([reading], [], [], cap + GRACE_SECONDS)
    data = os.read(reading, 1 << 16) if ready else b""
    os.close(reading)
    if not data:
        os.kill(child, signal.SIGKILL)
    _, status = os.waitpid(child, 0)
    if data:
        return json.loads(data)
    timed_out = not ready or (os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGALRM)
    return {"capped": cap} if timed_out else {"error": "the process died"}
