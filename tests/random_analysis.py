"""What the generators of integrals and of series share: drawing a case, and judging its result."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import comb
from random import Random

import forked
from claims import (
    REFUSALS,
    FalseStatementError,
    check_proof,
    check_refutation,
    compare,
    described,
    is_zero,
    meets,
    random_point,
)
from mpmath import mp
from oracle import DivergentError, Oracle, UnconfirmedError, coordinate, source, symbols
from sage.all import SR
from support import parse, terms_of

from sage_redct import UndefinedSumError, definite_integral, definite_sum, prove_identity

OPERATORS = ["Sn"] * 3 + ["Dt"] * 4 + ["Sn Dt"] + [""] * 2
CANDIDATES = 150
TERMS = 4
# Above this, the differences of a derivative need too many digits.
HIGHEST_DERIVATIVE = 5


@dataclass
class Case:
    head: str
    body: str
    lower: str
    upper: str
    operators: str

    @property
    def variable(self):
        return "k" if self.head == "sum" else "x"

    @cached_property
    def held(self):
        word = "Sum" if self.head == "sum" else "Integral"
        return parse(f"{word}({self.body}, {self.variable}, {self.lower}, {self.upper})")

    @cached_property
    def text(self):
        """For the oracle. Sage cancels factors before the package sees them, so it comes first."""
        return source(self.held)

    def result(self):
        function = definite_sum if self.head == "sum" else definite_integral
        return function(*self.held.operands(), self.operators or None)

    def __str__(self):
        name = "definite_sum" if self.head == "sum" else "definite_integral"
        parts = [*map(str, self.held.operands()), *[f'"{self.operators}"'] * bool(self.operators)]
        return f"{name}({', '.join(parts).replace('+Infinity', 'oo').replace('Infinity', 'oo')})"


def filled(random, text, blocks):
    """The text with each ``{name}`` replaced by a choice from ``blocks[name]``, recursively."""

    def choice(match):
        return f"({filled(random, random.choice(blocks[match[1]]), blocks)})"

    return re.sub(r"\{(\w+)\}", choice, text)


def random_case(seed, head, shapes, blocks):
    """A case from ``shapes``: triples of a weight, a body and a list of ranges."""
    random = Random(seed)
    operators = random.choice(OPERATORS)
    needed = {name[1] for name in operators.split()}
    ((_, body, ranges),) = random.choices(shapes, [weight for weight, *_ in shapes])
    for attempt in range(1, 10**4):
        if attempt % 50 == 0:
            _, body, ranges = random.choice(shapes)
        texts = [filled(random, each, blocks) for each in (body, *random.choice(ranges))]
        case = Case(head, *texts, operators)
        names = set(symbols(*texts)) - {case.variable}
        # Without its shift, n would be a parameter; more than three symbols are slow.
        if not needed <= names or "n" in names - needed or len(names) > 3:
            continue
        with suppress(ValueError, ArithmeticError, RuntimeError):
            if needed <= set(symbols(case.text)) and case.held.operands()[0].has(
                SR.var(case.variable)
            ):
                return case
    raise ValueError("the building blocks allow no case")


def _candidates(case, random):
    names = symbols(case.text)
    for attempt in range(CANDIDATES if names else 1):
        point = random_point(random, [name for name in names if name != "n"])
        # Small indices come first: that is where a range is most often wrong.
        index = random.choice([0, 0, 1, 2, 3, 5]) + random.randint(0, attempt // 15)
        yield point | ({"n": str(index)} if "n" in names else {})


def _shifted(point, steps):
    return point | {"n": str(int(point["n"]) + steps)} if steps else point


class _Judge:
    """The statements of one result. Each method returns whether it confirmed something."""

    def __init__(self, case, result, points):
        self.case, self.result, self.points, self.oracle = case, result, points, Oracle()

    def fail(self, point, message):
        raise FalseStatementError(f"{self.case}\n  at {described(point)}: {message}", self.result)

    def allowed(self, indices, region=()):
        """The points that meet the conditions at all ``indices(point)``, as they stand now."""
        conditions = self.result.conditions()
        for point in self.points:
            if meets(region, point) and all(meets(conditions, each) for each in indices(point)):
                yield point

    def existence(self):
        """This is cheap, so it gets more points than the values do."""
        region = [each for relation in self.result.relations() for each in relation.region]
        confirmed = False
        for point, _ in zip(self.allowed(lambda point: [point], region), range(4), strict=False):
            verdict = Oracle().converges(self.case.text, point)
            if verdict is False:
                self.fail(point, "it does not exist, but all conditions hold")
            confirmed |= bool(verdict)
        return confirmed

    def relation(self, relation):
        # A constant such as cos(t) is a generator of the coefficients, under another name.
        constants = self.result.constants() if hasattr(self.result, "constants") else {}
        terms = [
            (powers.get("Sn", 0), powers.get("Dt", 0), source(coefficient))
            for powers, coefficient in terms_of(relation.operator, constants)
        ]
        shifts, order = (max(term[column] for term in terms) for column in (0, 1))
        right = source(SR(relation.right_hand_side))
        if order > HIGHEST_DERIVATIVE:
            return False

        def derivative(oracle, point, times):
            values = [
                oracle.value(
                    self.case.text,
                    point | ({"t": f"{point['t']} + {step}*{oracle.step}"} if step else {}),
                    order,
                    probing=not step,
                )
                for step in range(times + 1)
            ]
            signed = ((-1) ** (times - j) * comb(times, j) * each for j, each in enumerate(values))
            return mp.fsum(signed) / coordinate(oracle.step) ** times

        def holds(point):
            def summands(oracle):
                return [-oracle.value(right, point)] + [
                    oracle.value(factor, point, 1)
                    * derivative(oracle, _shifted(point, shift), times)
                    for shift, times, factor in terms
                ]

            try:
                is_true, values = is_zero(summands, self.oracle)
            except UnconfirmedError:
                return False
            except DivergentError:
                self.fail(point, f"a sum or an integral in {relation} does not exist")
            if not is_true:
                sides = mp.nstr(mp.fsum(values[1:]), 10), mp.nstr(-values[0], 10)
                self.fail(point, f"the sides of {str(relation)[:400]} are {' and '.join(sides)}")
            return True

        points = self.allowed(
            lambda point: [_shifted(point, step) for step in range(shifts + 1)], relation.region
        )
        # A second point, if the first was cheap or of no use.
        outcomes = [
            holds(point)
            for point, attempt in zip(points, range(2), strict=False)
            if not attempt or self.oracle.budget > 6000
        ]
        return any(outcomes)

    def values(self, what, formulas, exceptions=()):
        """Formulas for some indices; ``None`` says that there is no value."""

        def indices(point):
            return [point | {"n": str(index)} for index in formulas]

        point = next(self.allowed(indices, [each.lhs() != each.rhs() for each in exceptions]), None)
        if point is None:
            return
        for place, formula in zip(indices(point), formulas.values(), strict=True):
            if formula is None:
                if _has_value(self.case, place):
                    self.fail(place, f"{what} is None, but the value exists")
                continue
            answer, details = compare(self.case.text, source(SR(formula)), place, self.oracle)
            if answer in ("different", "divergent"):
                self.fail(place, f"{what} is {str(formula)[:400]}, but {details}")

    def sequence(self):
        """Check the terms and the closed form, and return the latter."""
        self.oracle.budget += 4000
        try:
            with suppress(UndefinedSumError):
                self.values("the term", dict(enumerate(self.result.terms(TERMS))))
            # The search for a closed form is slow for long recurrences.
            form = self.result.closed_form() if self.result.recurrence().order() <= 3 else None
        except REFUSALS:
            return None
        if form:
            start = int(form.valid_from)
            formulas = dict.fromkeys(range(start, start + 3), form.expression)
            self.values("the closed form", formulas, form.exceptions)
        return form


def _has_value(case, point):
    oracle = Oracle()
    with suppress(UnconfirmedError, DivergentError):
        return oracle.converges(case.text, point) and oracle.value(case.text, point) is not None
    return False


def _check_divergence(case, points, error):
    """The claim is about large ``n``, so a witness must converge there, for both parities."""
    verdicts = []
    for point in points[:6]:
        far = [point | {"n": index} for index in ("40", "41")] if "n" in point else [point]
        verdicts.append([Oracle().converges(case.text, each) for each in far])
        witness = point | {"n": "16"} if "n" in point else point
        if all(verdicts[-1]) and _has_value(case, witness):
            raise FalseStatementError(
                f"{case}\n  raises UndefinedSumError: {error}\n"
                f"  but it exists at {described(witness)}"
            )
    return "divergent" if any(False in each for each in verdicts) else "not checkable"


def _verdict(case, value, start):
    try:
        return prove_identity(case.held, value, case.operators or None, start=start)
    except REFUSALS:
        return None


def _check_verdicts(case, result, form, points, random):
    """Only a proof of a wrong value or a refutation of the right one needs the oracle."""
    start, values = 0, [SR(0), SR(random.choice([1, parse("pi/2"), parse("log(2)")]))]
    known = form.expression if form else None
    if form:
        start = int(form.valid_from)
    elif result is not None and case.operators == "Dt":
        ((operator, right),) = result.relations()
        # A relation of order 0 is a closed form too.
        with suppress(ValueError):
            ((_, factor),) = (term for term in terms_of(operator) if not operator.order())
            if set(symbols(source(factor))) <= set(points[0]):
                known = right / factor
    if known is not None:
        values[1] = 2 * known if random.random() < 0.5 else known * (1 + SR(1) / 1000)
    points = [_shifted(point, start) for point in points]
    for value in values[random.random() < 0.3 :] + [known] * (known is not None):
        verdict = _verdict(case, value, start)
        name = f"prove_identity({case.held}, {value}, {case.operators or None!r}, start={start})"
        if verdict:
            check_proof(verdict, case.text, source(value), points, name)
        elif verdict is not None and verdict.status == "disproved" and value is known:
            check_refutation(verdict, case.text, source(value), points[0], ["n"], name)


def check_case(case, seed):
    """The outcome of one case; an ``AssertionError`` for a false statement."""
    random, result, form = Random(f"points {seed}"), None, None
    points = list(_candidates(case, random))
    try:
        result = case.result()
        relations = result.relations()
    except UndefinedSumError as error:
        result, outcome = None, _check_divergence(case, points, error)
    except REFUSALS:
        result, outcome = None, "refused"
    else:
        judge, has_gaps = _Judge(case, result, points), bool(result.gaps())
        exists = judge.existence()
        confirmed = all([judge.relation(each) for each in relations]) if relations else exists  # noqa: C419
        form = judge.sequence() if case.operators == "Sn" else None
        outcome = "checked" + " with gaps" * has_gaps if confirmed else "not checkable"
    if random.random() < 1 / 3:
        _check_verdicts(case, result, form, points, random)
    return outcome


def _warm_up():
    """Fill the tables of mpmath and the lazy imports of Sage once, not in each child."""
    with suppress(Exception):
        check_case(Case("integrate", "x^(n + 1/3)*exp(-x)*log(x)", "0", "oo", "Sn"), 0)
    with suppress(Exception):
        check_case(Case("sum", "binomial(a, k)*t^k/(k + 1)", "0", "oo", "Dt"), 0)
    for digits in (400, 150, 60):
        with mp.workdps(digits):
            mp.gamma(mp.mpf(1) / 3)


def main(case_of, description):
    return forked.run_seeds(
        description, lambda seed: check_case(case_of(seed), seed), case_of, _warm_up
    )
