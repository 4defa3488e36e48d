"""Long runs in forked children, so that a hang or a crash costs one case only."""

import faulthandler
import gc
import os
import pickle
import resource
import signal
import tempfile
import traceback
from argparse import ArgumentParser
from collections import Counter

FAILURES = ("FALSE", "FALSE WITH GAPS", "INTERNAL ERROR", "TIME-OUT", "CRASH")


def parser(description, seconds):
    result = ArgumentParser(description=description)
    result.add_argument("--processes", "-j", type=int, default=1)
    result.add_argument("--seconds", type=int, default=seconds, help="the CPU cap of a child")
    result.add_argument("--verbose", "-v", action="store_true", help="print every outcome")
    return result


def _outcome(action, task):
    try:
        return action(task), ""
    except Exception as error:
        if outcome := getattr(error, "outcome", None):
            return outcome, str(error)
        frames = traceback.extract_tb(error.__traceback__)[::-1]
        lines = [f'  File "{each.filename}", line {each.lineno} in {each.name}' for each in frames]
        return "INTERNAL ERROR", "\n".join([f"  {error!r}"[:300], *lines[:3]])


def _start(action, task, seconds):
    file = tempfile.TemporaryFile()  # noqa: SIM115
    if child := os.fork():
        return child, (task, file)
    try:
        # At the cap the child writes its stack, which tells a slow oracle from a slow package.
        faulthandler.register(signal.SIGXCPU, file, chain=True)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
        pickle.dump(_outcome(action, task), file)
        file.flush()
    finally:
        os._exit(0)


def run(action, tasks, processes, seconds):
    """For each task as it ends: the task, its outcome, a message, and its CPU time."""
    # Otherwise the collector of each child would copy all of Sage's pages.
    gc.freeze()
    waiting, running = list(tasks)[::-1], {}
    while waiting or running:
        while waiting and len(running) < processes:
            running.update([_start(action, waiting.pop(), seconds)])
        child, status, usage = os.wait4(-1, 0)
        if child not in running:
            continue
        task, file = running.pop(child)
        with file:
            file.seek(0)
            data = file.read()
        spent, code = usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status)
        if data and not code:
            yield task, *pickle.loads(data), spent
        elif code in (-signal.SIGKILL, -signal.SIGXCPU) and spent > seconds - 1:
            stack = data.decode(errors="replace").splitlines()
            own = [line for line in stack if "File" in line and "site-packages" not in line]
            yield task, "TIME-OUT", "\n".join(own[:3]), spent
        else:
            yield task, "CRASH", f"exit code {code}", spent


def run_seeds(description, check, case_of, warm_up):
    """The command line of a generator. It returns whether any case failed."""
    arguments = parser(description, 20)
    arguments.add_argument("count", type=int)
    arguments.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    options, counts, total = arguments.parse_args(), Counter(), 0
    # Sage's lazy imports are then done once, not in each child.
    warm_up()
    seeds = range(options.first, options.first + options.count)
    for seed, outcome, message, seconds in run(check, seeds, options.processes, options.seconds):
        counts[outcome] += 1
        total += seconds
        if outcome in FAILURES or options.verbose:
            head = f"seed {seed}, {outcome}, {seconds:.1f} s: {case_of(seed)}"
            print(f"{head}\n{message}".rstrip(), flush=True)
    for outcome, number in counts.most_common():
        print(f"{number:6}  {outcome}")
    print(f"{total / options.count:.2f} s of CPU a case")
    return any(counts[each] for each in FAILURES)
