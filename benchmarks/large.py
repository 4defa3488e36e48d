"""The problems that need interpolation: their time by phase, and the checks of their answers."""

import json
import logging
import os
import resource
from collections import Counter
from contextlib import contextmanager, suppress
from functools import partial
from math import factorial
from pathlib import Path
from time import perf_counter

from sage.all import GF

from benchmarks import cases, problems
from sage_redct import LimitExceededError, telescoping_ideal

# By column of the table, the phases that the package reports. The others come before these.
PARTS = {
    "planning": (),
    "sampling": ("sampling",),
    "interpolation": ("interpolating", "converting"),
    "exact check": ("checking",),
}
TOO_LARGE = ("hermite-5", "2f1-product")
HOPELESS = ("binomial(n, k)^1000", "binomial(1000*n, k)", "k^5000*binomial(n, k)")


def load():
    return json.loads(Path(__file__).with_name("large.json").read_text())


class DegreesKnownError(Exception):
    """Stops a run at the report of the answer's size."""


class _Clock(logging.Handler):
    def __init__(self, stop_at_degrees):
        super().__init__()
        self.seconds, self._stop = Counter(), stop_at_degrees
        self._part, self._since = "planning", perf_counter()

    def enter(self, phase):
        now = perf_counter()
        self.seconds[self._part] += now - self._since
        self._part = next((part for part, own in PARTS.items() if phase in own), "planning")
        self._since = now

    def emit(self, record):
        if record.levelno == logging.DEBUG:
            self.enter(record.getMessage())
        elif self._stop:
            raise DegreesKnownError(record.getMessage())


@contextmanager
def listening(stop_at_degrees=False):
    logger, clock = logging.getLogger("sage_redct"), _Clock(stop_at_degrees)
    level = logger.level
    logger.addHandler(clock)
    logger.setLevel(logging.DEBUG)
    try:
        yield clock
    finally:
        logger.removeHandler(clock)
        logger.setLevel(level)


def _values(operator, prime, point):
    """The coefficients of an operator in one generator, at a point modulo a prime."""
    names = operator.base_ring().variable_names()
    values = [GF(prime)(point[name]) for name in names]
    terms = {key if isinstance(key, int) else key[0]: c for key, c in operator.dict().items()}
    found = {key: c.numerator().change_ring(GF(prime))(*values) for key, c in terms.items()}
    return [found.get(power, 0) for power in range(max(found) + 1)]


def has_fingerprint(problem, ideal):
    values = _values(ideal.gen(), problem["prime"], problem["at"])
    return [each / values[-1] for each in values] == problem["monic"]


def _annihilates_grz(r, ideal, prime=2**61 - 1):
    def total(n):
        terms = (
            factorial(r * n - (r - 1) * k)
            // (factorial(n - k) ** r * factorial(k))
            * (-factorial(r)) ** k
            for k in range(n + 1)
        )
        return sum(terms)

    values = _values(ideal.gen(), prime, {"n": 3})
    return len(values) == r + 1 and not sum(c * total(3 + i) for i, c in enumerate(values))


def _solving(problem, is_right, workers=None):
    function = problems.function(problem)
    if workers:
        os.environ["SAGE_NUM_THREADS"] = os.environ["SAGE_NUM_THREADS_PARALLEL"] = str(workers)

    def compute():
        with listening() as clock:
            ideal = telescoping_ideal(function, **problems.options(problem))
            clock.enter("converting")
            ideal.gens()
            clock.enter("")
        return ideal, clock.seconds

    def check(result):
        own, child = (resource.getrusage(who).ru_maxrss // 1024 for who in (0, -1))
        ideal, seconds = result
        memory = {"all_megabytes": own + child * (workers or os.cpu_count())}
        return {"correct": ideal.is_proved() and is_right(ideal), **seconds, **memory}

    return compute, check


def reported_degrees(problem):
    with listening(stop_at_degrees=True):
        try:
            telescoping_ideal(problems.function(problem), **problems.options(problem))
        except DegreesKnownError as message:
            return str(message)
    return ""


def are_its_degrees(problem, message):
    listed = message.replace(" degree ", " ").split(", ")
    expected = [f"{degree} in {name}" for name, degree in problem["degrees"].items()]
    return sorted(listed) == sorted([f"order {problem['order']}", *expected])


def _is_refused(text):
    with suppress(LimitExceededError):
        telescoping_ideal(problems.expression(text), "k", "Sn")
        return False
    return True


def tasks():
    for problem in load():
        name, is_right = problem["id"], partial(has_fingerprint, problem)
        if name in TOO_LARGE:
            pair = partial(reported_degrees, problem), partial(are_its_degrees, problem)
            yield f"{name}, until its degrees show", lambda pair=pair: pair
        else:
            yield name, partial(_solving, problem, is_right)
        if name.startswith("banana"):
            yield f"{name}, one worker", partial(_solving, problem, is_right, 1)
    grz = {"expression": cases.grz(30), "sum_over": "k", "operators": "Sn"}
    yield "grz-30", partial(_solving, grz, partial(_annihilates_grz, 30))
    text = "*".join(f"legendre_P(k, {name})" for name in "xyzwv")
    five = {"expression": text, "sum_over": "k", "operators": "Dx Dy Dz Dw Dv"}
    yield "5 Legendre polynomials", partial(_solving, five, lambda ideal: ideal.verify())
    for text in HOPELESS:
        yield f"`{text}`, until it is refused", lambda t=text: (partial(_is_refused, t), bool)
