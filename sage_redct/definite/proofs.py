"""Proving or refuting an identity: an operator for the difference, and enough of its values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from random import Random
from typing import Any

from sage_redct.arithmetic.numbers import to_rational
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.boundary.inner_sums import resolve
from sage_redct.definite.boundary.summation import BoundError
from sage_redct.definite.pointwise.constant_signs import is_surely_nonzero
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import over_classes
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.solving.series_zero_test import germs
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.symbolic import describe, to_symbolic, to_tree
from sage_redct.dfinite.trees import BINDERS, Tree, number, symbol
from sage_redct.errors import (
    LimitExceededError,
    NotDFiniteError,
    NoTelescoperError,
    UndefinedSumError,
)
from sage_redct.operators.generators import Generator, Shift
from sage_redct.operators.interface import read_generators
from sage_redct.progress import showing_progress
from sage_redct.telescoping.display import operator_text

Point = dict[str, Fraction]

# How many points to try for a refutation.
SAMPLES = 10


@dataclass(repr=False)
class Verdict:
    """
    The answer of :func:`prove_identity`. Only a proof is true in a condition.

    - ``status`` -- ``"proved"``, ``"disproved"`` or ``"undecided"``
    - ``steps`` -- the proof, the refutation or the reason, as sentences
    - ``operator`` -- of a proof: it annihilates the difference of the two sides
    - ``point`` -- of a refutation: values at which the sides, or their series, differ

    EXAMPLES::

        sage: n = var("n")
        sage: verdict = prove_identity(2^n, n + 1, "Sn")
        sage: bool(verdict), verdict.status, verdict.point
        (False, 'disproved', {n: 2})
    """

    status: str
    steps: list[str]
    operator: Any = None
    point: dict[Any, Any] | None = None
    _assumptions: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = [f"{self.status.capitalize()}.", *(f"  {step}" for step in self.steps)]
        return "\n".join(lines + [f"assuming that {each}" for each in self._assumptions])

    def assumptions(self) -> list[str]:
        """
        What the verdict takes for granted.

        EXAMPLES::

            sage: k = var("k")
            sage: prove_identity(sum(x^k, k, 0, oo, hold=True), 1/(1 - x), "Dx").assumptions()
            ['abs(x) < 1']
        """
        return list(self._assumptions)


def _undecided(reason: str) -> Verdict:
    return Verdict("undecided", [reason])


def _public(point: Point) -> dict[Any, Any]:
    return {to_symbolic(symbol(name)): to_rational(value) for name, value in point.items()}


@dataclass
class _Claim:
    """That ``left`` equals ``right`` from ``start`` on, with the indices ``fixed`` given values."""

    left: Tree
    right: Tree
    generators: Sequence[Generator]
    start: int
    fixed: Point
    # The variables for which the claim is made at integers only.
    integers: frozenset[str] = frozenset()

    @property
    def difference(self) -> Tree:
        # In ``left - right`` equal terms would cancel, even where they do not exist.
        return Tree("+", (self.left, Tree("*", (number(-1), self.right))))

    @property
    def moving(self) -> list[Generator]:
        """The operators whose variables are still free, the shifts first."""
        free = self.difference.symbols.difference(self.fixed)
        found = (each for each in self.generators if each.variable in free)
        return sorted(found, key=lambda each: not isinstance(each, Shift))

    def decide(self, refute: bool = True) -> Verdict:
        verdict = self._directly() if not self.moving else _undecided("")
        for generator in self.moving:
            attempt = self._by_induction if isinstance(generator, Shift) else self._by_series
            try:
                verdict = attempt(generator)
            except (NotDFiniteError, NoTelescoperError, NotImplementedError, BoundError) as error:
                verdict = _undecided(f"With {generator.name}: {error}.")
            if verdict.status != "undecided":
                break
        is_generic = verdict and not self.fixed and len(self.integers) > 1
        if refute and (verdict.status == "undecided" or is_generic):
            return next(self._refutations(), verdict)
        return verdict

    def _samples(self, symbols: frozenset[str]) -> Iterator[Point]:
        random = Random(0)
        for attempt in range(SAMPLES if symbols else 1):
            yield {
                name: Fraction(self.start + random.randint(attempt // 2, attempt))
                if name in self.integers
                else Fraction(random.randrange(1, 7), 7) + attempt // 4
                for name in sorted(symbols)
            }

    def _refutations(self) -> Iterator[Verdict]:
        """Points at which the sides provably differ."""
        for sample in self._samples(self.difference.symbols.difference(self.fixed)):
            context, point = Context(resolve), self.fixed | sample
            try:
                left, right = (
                    value_at(side, point, context, normal=False) for side in (self.left, self.right)
                )
            except (NotImplementedError, BoundError, LimitExceededError):
                continue
            if (
                left
                and right
                and not context.ledger.assumptions()
                and is_surely_nonzero(left - right)
            ):
                where = "".join(f" at {name} = {value}" for name, value in point.items())
                step = f"The sides are {describe(left)} and {describe(right)}{where}."
                yield Verdict("disproved", [step], point=_public(point))

    def _directly(self) -> Verdict:
        context = Context(resolve)
        value = value_at(self.difference, self.fixed, context)
        if value is None:
            return _undecided("A side does not exist.")
        if not is_zero(value, context):
            return _undecided(
                f"The difference is {describe(value)}, which is not known to be zero."
            )
        step = f"Both sides are {describe(value_at(self.left, self.fixed, context) or value)}."
        return Verdict("proved", [step], _assumptions=context.ledger.assumptions())

    def _equation(self, generator: Generator, context: Context) -> Equation:
        values = {name: number(value) for name, value in self.fixed.items()}
        try:
            pieces = over_classes(
                context, [generator], lambda c: regular(self.difference, c, values)
            )
        except UndefinedTermError as error:
            raise UndefinedSumError(f"a side does not exist: {error}") from None
        support = Piecewise.of(pieces)
        return Equation(*support.annihilator(generator), support)

    def _proof(self, equation: Equation, where: str, steps: list[str], context: Context) -> Verdict:
        for name in sorted(
            self.difference.symbols & self.integers - {equation.variable, *self.fixed}
        ):
            context.ledger.assume(
                f"{name} is generic: it was treated as a parameter, not as an integer"
            )
        text = operator_text(equation.operator, equation.algebra)
        claim = (
            f"{text} annihilates the difference of the two sides"
            if equation.order
            else "The two sides are equal"
        )
        lines = [*(f"{lemma}." for lemma in context.ledger.lemmas), f"{claim}{where}.", *steps]
        return Verdict(
            "proved", lines, equation.sage_operator(), None, context.ledger.assumptions()
        )

    def _by_induction(self, generator: Generator) -> Verdict:
        name, context = generator.variable, Context(resolve)
        equation = self._equation(generator, context)
        first = max(self.start, equation.support.threshold(name))
        steps, derivations = [], [each for each in self.generators if not isinstance(each, Shift)]
        for index in [*range(self.start, first), *equation.free_indices(first)]:
            # The recurrence is for generic values of other shifted variables; so is each case.
            case = replace(
                self, generators=derivations, fixed=self.fixed | {name: Fraction(index)}
            ).decide()
            if not case:
                prefix = [f"At {name} = {index}:"] * (case.status == "undecided")
                return replace(case, steps=[" ".join(prefix + case.steps)])
            steps.append(f"At {name} = {index}: {' '.join(case.steps)}")
            context.ledger.assume(*case.assumptions())
        steps.append(f"So the identity holds for all integers {name} >= {self.start}.")
        return self._proof(equation, f" for {name} >= {first}", steps, context)

    def _vanishes(self, value: Tree, context: Context) -> bool:
        """Whether a coefficient of a series is zero, as a claim in the other derived variables."""
        if is_zero(value, context):
            return True
        derivations = [each for each in self.moving if not isinstance(each, Shift)]
        claim = _Claim(value, number(0), derivations, self.start, {})
        if not claim.moving or not (verdict := claim.decide(refute=False)):
            return False
        context.ledger.assume(*verdict.assumptions())
        return True

    def _by_series(self, generator: Generator) -> Verdict:
        name, context = generator.variable, Context(resolve)
        equation = self._equation(generator, context)
        if not equation.order:
            return self._proof(equation, "", [], context)
        verdict = _undecided(f"No series of the two sides is known at {name} = 0, 1 or -1.")
        for germ in germs(equation.support.formulas[0], equation, self._vanishes):
            near = f"{name} = {germ.point}"
            if germ.term is None:
                context.ledger.absorb(germ.context.ledger)
                orders = ", ".join(map(describe, germ.orders))
                steps = [
                    f"The series at {near} agree up to the last local exponent"
                    + (f", {orders}." if orders else "."),
                    f"So the identity holds right of {near}, and by analytic continuation.",
                ]
                return self._proof(equation, "", steps, context)
            exponent, value = germ.term
            order, excess = describe(exponent), describe(value)
            step = f"At {near} the coefficients of order {order} differ by {excess}"
            explicit = not value.contains(lambda part: part.head in BINDERS)
            for sample in self._samples(value.symbols) if explicit else ():
                found = value_at(value, sample, germ.context, normal=False)
                if found and is_surely_nonzero(found) and self.integers.issubset(self.fixed):
                    context.ledger.absorb(germ.context.ledger)
                    point = _public(self.fixed | sample | {name: Fraction(germ.point)})
                    return Verdict(
                        "disproved", [f"{step}."], None, point, context.ledger.assumptions()
                    )
            verdict = _undecided(f"{step}, which is not known to be zero.")
        return verdict


def prove_identity(
    left: Any, right: Any, operators: Any = None, *, start: int = 0, progress: bool | None = None
) -> Verdict:
    """
    Prove or refute that two expressions, which may hold sums and integrals, are equal.

    The claim is for all integers from ``start`` on in a shifted variable, near a point in a derived
    one, and for generic values of other symbols.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: squares = sum(binomial(n, k)^2, k, 0, n, hold=True)
        sage: prove_identity(squares, binomial(2*n, n), "Sn")
        Proved.
          (n + 1)*Sn - 2*(2*n + 1) annihilates sum(binomial(n, k)^2, k, 0, n) for n >= ...
          (n + 1)*Sn - 2*(2*n + 1) annihilates the difference of the two sides for n >= ...
          At n = 0: Both sides are 1.
          ...
          So the identity holds for all integers n >= 0.
    """
    if not isinstance(start, Integral):
        raise TypeError(f"start must be an integer, not {start!r}")
    generators = read_generators(operators)
    integers = frozenset(each.variable for each in generators if isinstance(each, Shift))
    claim = _Claim(to_tree(left), to_tree(right), generators, int(start), {}, integers)
    with showing_progress(progress):
        return claim.decide()
