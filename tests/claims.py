"""What results and verdicts claim, judged by the oracle at points that meet their conditions."""

import operator
from math import gcd

from mpmath import mp
from oracle import DivergentError, Oracle, UnconfirmedError, coordinate, source, symbols
from sage.all import SR

from sage_redct import TelescopingError

REFUSALS = (TelescopingError, NotImplementedError)
# With a denominator for each symbol, no small integer relation holds: the points are generic.
DENOMINATORS = {"a": 7, "b": 5, "t": 11}
OTHER_DENOMINATORS = (13, 17, 19, 23, 29, 31, 37, 41)
MARGIN = 1e-3


class FalseStatementError(AssertionError):
    """The package said something that two numerical methods contradict."""

    def __init__(self, message, result=None):
        gaps = result.gaps() if result is not None else []
        self.outcome = "FALSE WITH GAPS" if gaps else "FALSE"
        if result is not None:
            message += f"\n  conditions: {result.conditions()}" + f"\n  gaps: {gaps}" * bool(gaps)
        super().__init__(message)


def described(point):
    return ", ".join(f"{name} = {value}" for name, value in sorted(point.items())) or "no point"


def _holds(condition, point, oracle):
    relation = condition.operator()
    left, right = (oracle.value(source(side), point) for side in condition.operands())
    if relation is operator.ne:
        return abs(left - right) > MARGIN
    if abs(left - right) < 1e-15:
        return relation is operator.eq or (
            relation in (operator.le, operator.ge) and abs(mp.im(left)) < 1e-15
        )
    if relation is operator.eq or max(abs(mp.im(left)), abs(mp.im(right))) > 1e-15:
        return False
    # The oracle cannot be trusted very near the boundary.
    return abs(left - right) > MARGIN and relation(mp.re(left), mp.re(right))


def meets(conditions, point):
    """Whether all conditions surely hold. An order relation needs real sides."""
    oracle = Oracle()
    try:
        return all(each is True or _holds(SR(each), point, oracle) for each in conditions)
    except (UnconfirmedError, DivergentError):
        return False


def _fraction(random, denominator):
    size = random.choice([0.3, 1, 1, 1, 3, 3, 9])
    while True:
        numerator = random.choice([1, 1, -1]) * random.randint(1, int(size * denominator) + 1)
        if gcd(numerator, denominator) == 1:
            return f"{numerator}/{denominator}"


def random_point(random, names):
    """Generic values: of either sign, small or large, real, complex or imaginary."""
    point = {}
    for index, name in enumerate(names):
        denominator = DENOMINATORS.get(name) or OTHER_DENOMINATORS[index % 8]
        real, imaginary = _fraction(random, denominator), _fraction(random, denominator)
        choices = [real] * 8 + [f"{real} + {imaginary}*I"] * 7 + [f"{imaginary}*I"]
        point[name] = random.choice(choices)
    return point


def is_zero(summands, oracle):
    """
    Whether ``summands(oracle)`` add up to zero, and their values; ``UnconfirmedError`` if unclear.

    The answer is no only if both methods find the same sum.
    """
    sums = []
    for careful in (False, True):
        with mp.workdps(150):
            values = summands(Oracle(True) if careful else oracle)
            sums.append(mp.fsum(values))
            # The derivative of a constant is a single summand, and all noise.
            if abs(sums[-1]) <= 1e-7 * max(*map(abs, values), 1e-20):
                return True, values
    rough, fine = sums
    if abs(rough - fine) < abs(fine) / 1000:
        return False, values
    if abs(fine) < abs(rough) / 1000 and abs(fine) < 1e-10:
        # All summands are zero, and only the noise differs.
        return True, values
    raise UnconfirmedError("the two methods disagree")


def compare(left, right, point, oracle=None):
    """Of two formulas: "equal", "different", "divergent" or "unknown", and the details."""
    oracle = oracle or Oracle()

    def sides(method):
        return [method.value(left, point), -method.value(right, point)]

    try:
        is_equal, values = is_zero(sides, oracle)
    except DivergentError as error:
        return "divergent", f"a sum or an integral does not exist ({error})"
    except UnconfirmedError as error:
        return "unknown", str(error)
    if is_equal:
        return "equal", "the sides are equal"
    return "different", f"the sides are {mp.nstr(values[0], 10)} and {mp.nstr(-values[1], 10)}"


def check_proof(verdict, left, right, points, case, enough=2):
    """That a proved identity is true at some ``points``. Returns at how many that was confirmed."""
    conditions, confirmed, tried = verdict.conditions(), 0, []
    for point in points:
        if point in tried or not meets(conditions, point):
            continue
        tried.append(point)
        answer, details = compare(left, right, point)
        if answer in ("different", "divergent"):
            message = f"{case}\n  is proved, but at {described(point)} {details}"
            raise FalseStatementError(message, verdict)
        confirmed += answer == "equal"
        if confirmed >= enough or len(tried) - confirmed >= 3:
            break
    return confirmed


def check_refutation(verdict, left, right, default, integers, case):
    """That an identity does fail at the point of its refutation. Returns whether that is sure."""
    point = default | {str(name): source(value) for name, value in (verdict.point or {}).items()}
    point = {name: point[name] for name in symbols(left, right)}
    answer, details = compare(left, right, point)
    if answer == "different":
        return True
    # A refutation by series speaks of the values just right of its point.
    nearby = {
        name: value if name in integers else f"{value} + 1/{37 + 4 * index}"
        for index, (name, value) in enumerate(point.items())
    }
    beside, _ = compare(left, right, nearby)
    if beside == "different":
        return True
    at_origin = any(not coordinate(point[name]) for name in point.keys() - set(integers))
    if beside == "equal" and (answer == "divergent" or (answer == "unknown" and at_origin)):
        details = "the sides are equal just right of it"
    elif answer == "unknown" or (answer, beside) == ("divergent", "unknown"):
        return False
    message = f"{case}\n  is disproved at {described(point)}, but {details}\n  {verdict.steps}"
    raise FalseStatementError(message)
