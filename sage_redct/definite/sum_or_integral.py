"""Definite sums and integrals, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from sage_redct.arithmetic.bases import Power
from sage_redct.definite.boundary.integration import CONTOUR
from sage_redct.definite.display import as_latex, as_text, heading
from sage_redct.definite.findings import Findings, inequalities
from sage_redct.definite.numerics.sage_numbers import numerical_value
from sage_redct.definite.pointwise.condition_text import Given, Statement
from sage_redct.definite.pointwise.conditions import Condition, Kind
from sage_redct.definite.premises import footnotes
from sage_redct.definite.proofs import Verdict
from sage_redct.definite.proofs.satisfying import satisfies
from sage_redct.definite.results import ClosedForm, Relation
from sage_redct.definite.saved_findings import read_findings, read_problem, write_findings
from sage_redct.definite.solving.brevity import with_merged_powers
from sage_redct.definite.solving.closed_forms import closed_form
from sage_redct.definite.solving.exceptional_values import beyond_roots_of_unity, of_value
from sage_redct.definite.solving.q_closed_forms import q_closed_form
from sage_redct.definite.solving.terms import checked_count, to_value, unroll
from sage_redct.definite.solving.zero_test import value_at
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import (
    BINDERS,
    ZERO,
    Tree,
    base_tree,
    generator_tree,
    symbol,
)
from sage_redct.errors import TelescopingError
from sage_redct.guessing.shorter import shorter_candidate
from sage_redct.operators.generators import (
    Generator,
    Shift,
)
from sage_redct.saving import saved_as
from sage_redct.settings import limits_at_least


def _chosen(found: list[Generator], word: str, variable: Any) -> Generator:
    if variable is not None:
        found = [each for each in found if str(variable) in (each.variable, each.name)]
    if len(found) > 1:
        raise ValueError(f"name the variable of the {word}")
    if not found:
        raise ValueError(f"there is no such {word} among the operators")
    return found[0]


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
        self,
        held: Tree,
        generators: tuple[Generator, ...],
        progress: bool | None = None,
        given: Sequence[Given] = (),
    ) -> None:
        self._findings, self._generators = Findings(held, generators, progress, given), generators

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("definite", write_findings(self._findings))

    def _identity(self) -> tuple[Any, ...]:
        own = self._findings
        return own.typed, self._generators, {each.statement.text for each in own.premises.given}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Definite) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._findings.typed)

    def _repr_(self) -> str:
        try:
            return as_text(self._findings.typed, self._findings.lines, self._footnotes())
        except (TelescopingError, NotImplementedError) as error:
            # A saved object opens even if today's checks refuse what it once stated.
            return f"{heading(self._findings.typed)}, of which nothing is proved: {error}"

    def _footnotes(self) -> list[str]:
        notes = [f"the substitution {note}" for note in self._findings.notes]
        if len(self._findings.integers) > 1:
            notes.append("relations() also has those on the walls between these chambers")
            notes += self._findings.omitted
        return notes + footnotes(
            [*(each.text for each in self._findings.statements()), *self._findings.bases],
            self.gaps(),
        )

    def _latex_(self) -> str:
        return as_latex(self._findings.typed, self._findings.lines, self._footnotes())

    def relations(self) -> list[Relation]:
        """
        Each generator of the telescopers, with what it makes of the sum or the integral.

        With several shifts there are relations for each chamber, and then for each wall and each
        remaining point, as far as they are found. Each holds in its ``region``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(1/binomial(n, k), k, 0, n, "Sn").relations()
            [((2*n + 2)*Sn - n - 2, 2*n + 2)]
        """
        walls = self._findings.walls if len(self._findings.integers) > 1 else []
        return [line.relation for line in (*self._findings.lines, *walls)]

    def _operator(self, generator: Generator) -> Any:
        equation = self._findings.equation(generator)
        self._findings.asked.append(generator)
        if len(self._findings.integers) > generator.is_index:
            for each in inequalities(equation.support):
                text = f"{each}, for the equation in {generator.name}"
                self._findings.regions.setdefault(str(each), Statement(each, text))
        return equation.sage_operator()

    def recurrence(self, variable: Any = None) -> Any:
        """
        One homogeneous operator that annihilates the sequence from :meth:`valid_from` on.

        It is the telescoper of :meth:`relations`, times an annihilator of the right-hand side. For
        a nested binomial sum, a shorter one may come from its generating function.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(2*n, k), k, 0, n, "Sn").recurrence()
            (n + 2)*Sn^2 + (-8*n - 10)*Sn + 16*n + 8
        """
        shifts = [each for each in self._generators if each.is_discrete]
        indices = [each for each in shifts if each.is_index and variable is None]
        return self._operator(_chosen(indices or shifts, "shift", variable))

    def differential_equation(self, variable: Any = None) -> Any:
        """
        One homogeneous differential operator that annihilates the sum or the integral.

        EXAMPLES::

            sage: k = var("k")
            sage: definite_sum(x^k/factorial(k)^2, k, 0, oo, "Dx").differential_equation()
            x*Dx^2 + Dx - 1
        """
        return self._operator(
            _chosen([g for g in self._generators if g.is_derivation], "derivation", variable)
        )

    def satisfies(self, operator: Any) -> Verdict:
        """
        Prove or refute that an operator annihilates the sum or the integral.

        With one shift, a proof has the index from which that holds as ``valid_from``, and a
        refutation is for every start.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: S = definite_sum(binomial(n, 2*k), k, 0, n)
            sage: verdict = S.satisfies("Sn^2 - 4"); verdict.status, verdict.valid_from
            ('proved', 1)
            sage: S.satisfies("Sn - 3").status
            'disproved'
        """
        self._findings.analyse()
        known = [
            (each.algebra, each.operator) for each in self._findings.lines if each.is_homogeneous
        ]
        with self._findings.running():
            return satisfies(
                self._findings.held,
                self._generators,
                operator,
                self._findings.premises,
                known,
                self._findings.context.ledger,
            )

    def shorter_equation(self) -> Relation | None:
        """
        A proved recurrence of lower order than :meth:`recurrence`, if guessing finds one.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: S = definite_sum((-1)^k*binomial(n, k)*binomial(3*k, n), k, 0, n)
            sage: S.recurrence().order(), S.shorter_equation(), S.shorter_equation().region
            (2, (Sn + 3, 0), [n >= 0])
        """
        equation, start = self._findings.sequence(), self._findings.start

        def terms(count: int) -> dict[int, Tree]:
            return dict(enumerate(map(to_tree, self.terms(start + count)[start:]), start))

        with self._findings.running():
            found = shorter_candidate(terms, Shift(equation.variable), equation.operator)
        if found is None or not (verdict := self.satisfies(found)):
            return None
        if not set(verdict.gaps()) <= set(self.gaps()):
            return None
        relation = Relation((found, to_symbolic(ZERO)))
        index = to_symbolic(symbol(equation.variable))
        others = (each for each in verdict.conditions() if set(each.variables()) != {index})
        relation.region = [index >= verdict.valid_from, *others]
        return relation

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
        return Integer(self._findings.start)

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
        self._findings.premises.note_sage()
        return {
            index: to_value(tree)
            for index, tree in self._findings.given().items()
            if tree is not None
        }

    def terms(self, count: int) -> list[Any]:
        """
        The terms of index 0 to ``count - 1``, with ``None`` for those that do not exist.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n, "Sn").terms(5)
            [1, 5, 73, 1445, 33001]
        """
        count = checked_count(count)
        self._findings.premises.note_sage()
        with self._findings.running():
            return unroll(self._findings.sequence(), self._findings.given(count), count)

    def closed_form(self) -> ClosedForm | None:
        """
        The sequence in hypergeometric terms and harmonic numbers, perhaps interlaced, or ``None``.

        Conjugate powers are written as Fibonacci and Lucas numbers, or as cosines and sines.
        Without a shift, it is the value of the series or the integral.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, 2*k), k, 0, oo, "Sn").closed_form()
            2^(n - 1) for n >= 1
            sage: definite_sum(harmonic_number(k), k, 1, n, "Sn").closed_form()
            (n + 1)*harmonic_number(n) - n for n >= 0
            sage: definite_sum(binomial(n - k, k), k, 0, n, "Sn").closed_form()
            fibonacci(n + 1) for n >= 0
            sage: definite_sum(1/binomial(2*k, k), k, 0, oo).closed_form()
            2/27*sqrt(3)*pi + 4/3
            sage: definite_sum(binomial(n, k)^3, k, 0, n, "Sn").closed_form() is None
            True
        """
        if not self._findings.integers:
            return self._known_value()
        with self._findings.running():
            equation = self._findings.sequence()
            solve = (
                q_closed_form
                if equation.algebra.field.powers_in(equation.variable)
                else closed_form
            )
            solved = solve(equation, self._findings.start, self._findings.value)
        if solved is None:
            return None
        result = ClosedForm(
            (to_symbolic(solved.formula(self._findings.held)), Integer(solved.start))
        )
        provisos, noted = self.assumptions(), self._findings.context.ledger.exceptions
        exceptions = solved.exceptions(self._findings.held, noted, is_unconditional=not provisos)
        exceptions = beyond_roots_of_unity(
            exceptions, self._findings.context.bases, self._findings.integers[0]
        )
        result.exceptions = [to_symbolic(tree) == 0 for tree in exceptions]
        result._index = to_symbolic(symbol(self._findings.integers[0]))
        result._provisos = tuple(provisos)
        return result

    def _known_value(self) -> ClosedForm | None:
        self._findings.analyse()
        with self._findings.deriving():
            value = value_at(self._findings.held, {}, self._findings.context, normal=False)
        if value is None or value.contains(lambda part: part.head in BINDERS):
            return None
        result = ClosedForm((to_symbolic(with_merged_powers(value)), Integer(0)))
        poles = of_value(value, self._findings.context.so_far().conditions)
        found = [*self.exceptional_parameters(), *(to_symbolic(each) == 0 for each in poles)]
        result.exceptions, result._index = list({str(each): each for each in found}.values()), None
        result._provisos = tuple(self.assumptions())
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
        self._findings.analyse()
        known, noted = self._findings.context.so_far(), self._findings.context.ledger.exceptions
        possible = (each for each in noted if not known.decide(Condition(Kind.NONZERO, each)))
        return [
            to_symbolic(tree) == 0
            for tree in beyond_roots_of_unity(possible, self._findings.context.bases)
        ]

    def constants(self) -> dict[str, Any]:
        """
        What the generated names in the operators stand for.

        EXAMPLES::

            sage: n, k, t = var("n k t")
            sage: definite_sum(binomial(n, k)*cos(t)^k, k, 0, n, "Sn").constants()
            {'cos_t': cos(t)}
        """
        found = [(each.algebra, each.operator) for each in self._findings.lines]
        asked = map(self._findings.equation, self._findings.asked)
        found += ((each.algebra, each.operator) for each in asked)
        powers = (
            Power(base, name)
            for base in self._findings.context.bases
            for name in self._findings.integers
        )
        return {
            each.name: to_symbolic(base_tree(each.base) ** symbol(each.exponent)) for each in powers
        } | {
            name: to_symbolic(generator_tree(algebra.field, name))
            for algebra, operator in found
            for name in sorted(algebra.field.names_in(operator.polynomials()))
            if name in algebra.field.meanings
        }

    def conditions(self) -> list[Any]:
        """
        The relations under which the results so far hold. They all hold at some point.

        Those with ``<`` or ``>`` say that their sides are real, too.

        EXAMPLES::

            sage: k, a = var("k a")
            sage: definite_sum(binomial(2*k, k)*x^k, k, 0, oo, "Dx").conditions()
            [abs(x) < (1/4)]
            sage: definite_integral(x^a*exp(-x), x, 0, oo).conditions()
            [real_part(a) > -1]
        """
        return [each.relation for each in self._findings.statements()]

    def gaps(self) -> list[str]:
        """
        The steps that the results so far need, and that are not proved.

        EXAMPLES::

            sage: n = var("n")
            sage: f = sqrt(1 - x)/x^(n + 1)
            sage: definite_integral(f, x, operators="Sn", closed=True).gaps()
            ['the integrand returns to the same branch along the contour']
        """
        return list(self._findings.ledger().gaps)

    def assumptions(self) -> list[str]:
        """
        The :meth:`conditions` and the :meth:`gaps` as text, and that a base is no root of unity.

        EXAMPLES::

            sage: k = var("k")
            sage: definite_sum(x^k/factorial(k), k, 0, oo, "Dx").assumptions()
            []
            sage: definite_sum(binomial(2*k, k)*x^k, k, 0, oo, "Dx").assumptions()
            ['abs(x) < 1/4']
        """
        return [
            *(each.text for each in self._findings.statements()),
            *self._findings.bases,
            *self.gaps(),
        ]

    def numerical_value(self, prec: int = 53, **point: Any) -> Any:
        """
        The value to ``prec`` bits, by summation or quadrature. Keywords give the symbols.

        It uses none of the results above, so it can check them. Its accuracy is estimated.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(x^k/(k + n), k, 1, oo, "Sn").numerical_value(n=0, x=1/2)
            0.693147180559945
            sage: definite_integral(sin(x)/x, x, 0, oo).numerical_value(80)
            1.5707963267948966192313
        """
        if self._findings.typed.arguments[2] == CONTOUR:
            raise ValueError("an integral along any closed contour has no one value")
        return numerical_value(self._findings.meant, prec, point, self._findings.integers)


def _restore(data: dict[str, Any]) -> Definite:
    """Files of format 1 name this function: it must stay here. They hold no findings."""
    with limits_at_least(data.get("limits", {})):
        result = Definite(*read_problem(data))
        if "lines" in data:
            read_findings(data, result._findings)
    return result
