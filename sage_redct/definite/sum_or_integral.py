"""Definite sums and integrals, as users see them."""

from __future__ import annotations

from functools import cache, cached_property
from numbers import Integral
from typing import Any

from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from sage_redct.definite.asymptotics.singularities import Kind, loci
from sage_redct.definite.boundary.equations import Analysis, Equation, quantity_of
from sage_redct.definite.boundary.inner_sums import resolve, without_hidden_zero
from sage_redct.definite.boundary.integration import CONTOUR
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.results import ClosedForm, Relation
from sage_redct.definite.solving.closed_forms import closed_form
from sage_redct.definite.solving.series_zero_test import germs
from sage_redct.definite.solving.terms import to_value, unroll
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.symbolic import describe, to_symbolic
from sage_redct.dfinite.trees import ZERO, Tree, add, symbol, tree_of
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.generators import (
    Derivation,
    Generator,
    Shift,
    generator_named,
)
from sage_redct.operators.groebner import trimmed
from sage_redct.operators.interface import to_sage
from sage_redct.progress import showing_progress
from sage_redct.telescoping import storage
from sage_redct.telescoping.display import operator_text

# How many indices below its proved range a relation is checked at, to print a wider one.
MOST_CHECKS = 12


def _inequalities(support: Piecewise) -> list[Any]:
    """The region, rounded to whole periods where the formulas need that."""
    periods = {symbol(name): period for name, (_, period) in support.chambers[0].classes.items()}
    conditions = support.conditions().items()
    return [
        to_symbolic(form) >= int(least + -least % periods.get(form, 1))
        for form, least in conditions
    ]


class Definite(SageObject):
    """
    The type that :func:`definite_sum` and :func:`definite_integral` return.

    Shifted variables run over the integers from 0, and other symbols are generic.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: S = definite_sum(binomial(n, k)^2, k, 0, n, "Sn")
        sage: loads(dumps(S)).terms(4)
        [1, 2, 6, 20]
    """

    def __init__(
        self, held: Tree, generators: tuple[Generator, ...], progress: bool | None = None
    ) -> None:
        self._held, self._generators, self._progress = held, generators, progress
        self._integers = tuple(each.variable for each in generators if isinstance(each, Shift))
        self._context = Context(resolve)
        self._equation, self._value = cache(self._find_equation), cache(self._find_value)
        self._start = cache(self._find_start)
        with showing_progress(progress):
            if not generators:
                # Even without a telescoper, this says whether the quantity exists.
                quantity_of(held, ()).value(Chamber(self._context))
            self._analysis = self._analysed(generators, generators)
            self._relations = [
                (operator, self._cleaned(right)) for operator, right in self._analysis.relations
            ]

    def _analysed(self, free: tuple[Generator, ...], moving: tuple[Generator, ...]) -> Analysis:
        integers = tuple(each.variable for each in moving if isinstance(each, Shift))
        return Analysis(quantity_of(self._held, integers), self._context, free, moving)

    def _cleaned(self, right: Piecewise) -> Piecewise:
        """A right-hand side, written as zero if it provably is."""
        generators = right.chambers[0].generators
        if right.is_zero() or right.chambers[0].integers or not generators:
            return without_hidden_zero(right, self._context)
        found = loci(right.formulas[0], generators[0].variable, right.chambers[0])
        if any(locus.kind is not Kind.POLE for locus in found):
            # Its series at one point would say nothing beyond the next branch point.
            return right
        equation = Equation(*right.annihilator(generators[0]), right)
        germ = next(germs(right.formulas[0], equation), None)
        if germ is None or germ.term or germ.context.ledger.assumptions():
            return right
        return Piecewise(right.chambers, [ZERO])

    def __reduce__(self) -> tuple[Any, ...]:
        names = [generator.name for generator in self._generators]
        return _restore, (
            {
                "version": storage.VERSION,
                "held": storage.write_tree(self._held),
                "generators": names,
            },
        )

    def _described(self) -> str:
        body, index, lower, upper = map(describe, self._held.arguments)
        if self._held.arguments[2] == CONTOUR:
            return f"Integral of {body} in {index} along a closed contour"
        kind = "Sum" if self._held.head == "sum" else "Integral"
        return f"{kind} of {body} for {index} from {lower} to {upper}"

    def _lines(self, latex: bool) -> list[tuple[str, Any, list[Any]]]:
        lines = []
        for (operator, _), relation in zip(self._relations, self.relations(), strict=True):
            # The right-hand side belongs to the trimmed operator, whose sign may differ.
            basis = trimmed(self._analysis.telescopers.algebra, [operator])
            text = operator_text(basis.operators[0], basis.algebra, latex)
            lines.append((text, relation.right_hand_side, relation.region))
        return lines

    def _repr_(self) -> str:
        lines = [self._described() + (", which satisfies" if self._relations else "")]
        for operator, right, region in self._lines(latex=False):
            text = str(right) if len(str(right)) <= 500 else "... (see relations())"
            lines.append(
                f"  ({operator}) S = {text}"
                + (f"  for {', '.join(map(str, region))}" if region else "")
            )
        return "\n".join(lines + [f"assuming that {each}" for each in self.assumptions()])

    def _latex_(self) -> str:
        closed = self._held.arguments[2] == CONTOUR
        body, index = (to_symbolic(each)._latex_() for each in self._held.arguments[:2])
        lines = [
            "S = " + (rf"\oint {body}\,d{index}" if closed else to_symbolic(self._held)._latex_())
        ]
        for operator, right, region in self._lines(latex=True):
            where = rf" \qquad ({', '.join(each._latex_() for each in region)})" if region else ""
            text = right._latex_() if len(str(right)) <= 500 else r"\cdots"
            lines.append(rf"\left({operator}\right) S = {text}{where}")
        lines += [rf"\text{{assuming that {each}}}" for each in self.assumptions()]
        return (
            r"\begin{array}{l} \displaystyle " + r" \\ \displaystyle ".join(lines) + r" \end{array}"
        )

    @cached_property
    def _public_relations(self) -> list[Relation]:
        relations = []
        for operator, right in self._relations:
            basis = trimmed(self._analysis.telescopers.algebra, [operator])
            # Putting the variables in order can change the sign of the operator.
            sign = 1 if basis.operators[0] == operator.over(basis.algebra.field) else -1
            side = to_symbolic(sign * right.tree())
            relations.append(Relation((to_sage(basis.operators[0], basis.algebra), side)))
            relations[-1].region = _inequalities(right)
            if len(self._generators) == len(self._integers) == 1:
                relations[-1].region = [
                    to_symbolic(symbol(self._integers[0])) >= self._relation_start()
                ]
        return relations

    def relations(self) -> list[Relation]:
        """
        Each generator of the telescopers, with what it makes of the sum or the integral.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(1/binomial(n, k), k, 0, n, "Sn").relations()
            [((2*n + 2)*Sn - n - 2, 2*n + 2)]
        """
        return list(self._public_relations)

    def _chosen(self, kind: type[Generator], variable: Any) -> Generator:
        word = "shift" if kind is Shift else "derivation"
        found = [each for each in self._generators if isinstance(each, kind)]
        if variable is not None:
            found = [each for each in found if str(variable) in (each.variable, each.name)]
        if len(found) != 1:
            raise ValueError(
                f"name the variable of the {word}"
                if found
                else f"there is no such {word} among the operators"
            )
        return found[0]

    def _find_equation(self, generator: Generator) -> Equation:
        with showing_progress(self._progress):
            if len(self._generators) == 1:
                return self._analysis.homogeneous(self._relations[0][1])
            others = (Shift(name) for name in self._integers if name != generator.variable)
            analysis = self._analysed((generator,), (generator, *others))
            return analysis.homogeneous(self._cleaned(analysis.relations[0][1]))

    def _operator(self, generator: Generator) -> Any:
        equation = self._equation(generator)
        if len(self._integers) > isinstance(generator, Shift):
            region = ", ".join(map(str, _inequalities(equation.support)))
            self._context.ledger.assume(f"{region}, for the equation in {generator.name}")
        return equation.sage_operator()

    def recurrence(self, variable: Any = None) -> Any:
        """
        One homogeneous operator that annihilates the sequence from :meth:`valid_from` on.

        It is the least telescoper, times an annihilator of the right-hand side unless that is zero.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(2*n, k), k, 0, n, "Sn").recurrence()
            (n + 2)*Sn^2 + (-8*n - 10)*Sn + 16*n + 8
        """
        return self._operator(self._chosen(Shift, variable))

    def differential_equation(self, variable: Any = None) -> Any:
        """
        One homogeneous differential operator that annihilates the sum or the integral.

        EXAMPLES::

            sage: k = var("k")
            sage: definite_sum(x^k/factorial(k)^2, k, 0, oo, "Dx").differential_equation()
            x*Dx^2 + Dx - 1
        """
        return self._operator(self._chosen(Derivation, variable))

    def _sequence(self) -> Equation:
        if len(self._integers) != 1:
            raise ValueError("this needs exactly one shifted variable")
        return self._equation(Shift(self._integers[0]))

    def _find_value(self, index: int) -> Tree | None:
        return value_at(self._held, {self._integers[0]: index}, self._context)

    def _holds_at(self, equation: Equation, index: int, side: Tree | None = ZERO) -> bool:
        values = [self._value(index + power) for power in range(equation.order + 1)]
        if side is None or None in values:
            return False
        terms = (
            tree_of(value.at({equation.variable: index})) * (values[power] or ZERO)
            for (power,), value in equation.operator.items()
        )
        return is_zero(add(*terms) - side, self._context)

    def _relation_start(self) -> int:
        """Where the only relation holds from: its proved range, and some direct checks below it."""
        ((operator, right),), (name,) = self._relations, self._integers
        equation = Equation(self._analysis.telescopers.algebra, operator, right)
        start = proved = right.threshold(name) + -right.threshold(name) % len(right.formulas)
        while start > max(proved - MOST_CHECKS, 0):
            if not self._holds_at(
                equation, start - 1, value_at(right.tree(), {name: start - 1}, self._context)
            ):
                break
            start -= 1
        return start

    def _find_start(self) -> int:
        equation = self._sequence()
        start = equation.support.threshold(equation.variable)
        while start > 0 and self._holds_at(equation, start - 1):
            start -= 1
        return start

    def valid_from(self) -> Any:
        """
        The least `n \\ge 0` from which all terms exist and :meth:`recurrence` holds.

        For integrals and series without a closed form, it is the least that we can prove.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: S = definite_sum(binomial(n, 2*k), k, 0, oo, "Sn")
            sage: S.recurrence(), S.valid_from()
            (Sn - 2, 1)
        """
        return Integer(self._start())

    def _given(self, count: int | None = None) -> dict[int, Tree | None]:
        indices = [*range(self._start()), *self._sequence().free_indices(self._start())]
        given = {index: self._value(index) for index in indices if count is None or index < count}
        for index, value in given.items():
            if value is None and index >= self._start():
                raise UndefinedSumError(
                    f"the term of index {index} does not exist, against the assumptions"
                )
        return given

    def initial_values(self) -> dict[int, Any]:
        """
        By index, every term that exists and that :meth:`recurrence` does not determine.

        These are the terms before :meth:`valid_from`, the first ones from there, and those where
        the leading coefficient vanishes.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, k)*binomial(k, 3), k, 0, n, "Sn").initial_values()
            {0: 0, 3: 1}
        """
        return {index: to_value(tree) for index, tree in self._given().items() if tree is not None}

    def terms(self, count: int) -> list[Any]:
        """
        The terms of index 0 to ``count - 1``, with ``None`` for those that do not exist.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n, "Sn").terms(5)
            [1, 5, 73, 1445, 33001]
        """
        if not isinstance(count, Integral) or count < 0:
            raise ValueError(f"the number of terms must be a nonnegative integer, not {count!r}")
        return unroll(self._sequence(), self._given(int(count)), int(count))

    def closed_form(self) -> ClosedForm | None:
        """
        The sequence as a combination of hypergeometric terms, perhaps interlaced, or ``None``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, 2*k), k, 0, oo, "Sn").closed_form()
            1/2*2^n for n >= 1
            sage: definite_sum(binomial(n, k)^3, k, 0, n, "Sn").closed_form() is None
            True
        """
        with showing_progress(self._progress):
            solved = closed_form(self._sequence(), self._start(), self._value)
        if solved is None:
            return None
        result = ClosedForm((to_symbolic(solved.tree), Integer(solved.start)))
        fixed = [
            tree
            for tree in self._context.ledger.exceptions
            if tree.symbols <= self._held.symbols - set(self._integers)
        ]
        result.exceptions = [
            to_symbolic(tree) == 0 for tree in dict.fromkeys(solved.exceptions + fixed)
        ]
        result._index = to_symbolic(symbol(self._integers[0]))
        return result

    def exceptional_parameters(self) -> list[Any]:
        """
        Equations at whose solutions the results may fail.

        One that holds an index counts for each of its values in the range.

        EXAMPLES::

            sage: n, k, a = var("n k a")
            sage: S = definite_sum(binomial(n, k)/(k + a), k, 0, n, "Sn")
            sage: (k + a == 0) in S.exceptional_parameters()
            True
        """
        return [to_symbolic(tree) == 0 for tree in self._context.ledger.exceptions]

    def assumptions(self) -> list[str]:
        """
        What the results so far take for granted. It is empty only if all is proved.

        EXAMPLES::

            sage: k = var("k")
            sage: definite_sum(x^k/factorial(k), k, 0, oo, "Dx").assumptions()
            []
            sage: definite_sum(binomial(2*k, k)*x^k, k, 0, oo, "Dx").assumptions()
            ['abs(4*x) < 1']
        """
        if len(self._integers) > 1:
            chambers = [chamber for _, right in self._relations for chamber in right.chambers]
            self._context.ledger.assume(", ".join(map(str, _inequalities(Piecewise(chambers, [])))))
        return self._context.ledger.assumptions()


def _restore(data: dict[str, Any]) -> Definite:
    """Saved files name this function: it must stay here."""
    storage.check_version(data)
    return Definite(
        storage.Loader().tree(data["held"]), tuple(map(generator_named, data["generators"]))
    )
