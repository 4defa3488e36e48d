"""Definite sums and integrals, as users see them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from typing import Any

from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from sage_redct.arithmetic.bases import Power
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.chambers import Atlas, Stated
from sage_redct.definite.boundary.equations import (
    Analysis,
    AnalysisByParts,
    Equation,
    analysis_of,
)
from sage_redct.definite.boundary.inner_sums import new_context, without_hidden_zero
from sage_redct.definite.boundary.integration import CONTOUR
from sage_redct.definite.boundary.nested_routes import quickest_analysis, shortest_equation
from sage_redct.definite.display import as_latex, as_text, heading
from sage_redct.definite.numerics.sage_numbers import numerical_value
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.condition_text import Given, Statement, statements_for
from sage_redct.definite.pointwise.conditions import Condition, Kind, Ledger, UnknownError
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.pointwise.spelling import as_in_books
from sage_redct.definite.pointwise.substitutions import with_algebraic_integrands
from sage_redct.definite.premises import Premises, footnotes, read_given, write_given
from sage_redct.definite.proofs import Verdict
from sage_redct.definite.proofs.satisfying import satisfies
from sage_redct.definite.results import ClosedForm, Line, Relation
from sage_redct.definite.solving.brevity import with_merged_powers
from sage_redct.definite.solving.closed_forms import closed_form
from sage_redct.definite.solving.exceptional_values import beyond_roots_of_unity, of_value
from sage_redct.definite.solving.q_closed_forms import q_closed_form
from sage_redct.definite.solving.series_zero_test import vanishes_everywhere
from sage_redct.definite.solving.terms import checked_count, to_value, unroll
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.q_bases import generic_bases, q_bases
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import (
    BINDERS,
    ZERO,
    Tree,
    add,
    base_tree,
    generator_tree,
    symbol,
    tree_of,
)
from sage_redct.errors import TelescopingError, UndefinedSumError
from sage_redct.guessing.shorter import shorter_candidate
from sage_redct.operators.generators import (
    Generator,
    QShift,
    Shift,
    generator_named,
)
from sage_redct.progress import showing_progress
from sage_redct.telescoping import storage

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


def _line_of(stated: Stated) -> Line:
    region = [each.relation for each in statements_for(stated.cell)]
    return Line.of(stated.algebra, stated.operator, stated.right, region)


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
        self._generators, self._progress = generators, progress
        self._integers = tuple(each.variable for each in generators if each.is_index)
        self._typed, held = held, as_in_books(held, frozenset(self._integers))
        self._premises = Premises(given, held.symbols, dict.fromkeys(self._integers, 0))
        self._meant = self._premises.apart_from_indices(held)
        self._held, self._notes = with_algebraic_integrands(self._meant, frozenset(self._integers))
        bases = q_bases(held, [each.variable for each in generators])
        bases += (each.step.base for each in generators if isinstance(each, QShift))
        self._bases = generic_bases(bases)
        self._context = new_context(self._premises.conditions, bases=bases)
        self._equations: list[Equation] = []
        self._regions: dict[str, Statement] = {}
        self._equation, self._value = cache(self._find_equation), cache(self._find_value)
        self._start, self._single = cache(self._find_start), cache(self._find_relations)
        self._atlas, self._walls = cache(self._find_atlas), cache(self._find_walls)

    @contextmanager
    def _deriving(self) -> Iterator[None]:
        """Keep what a step rests on, provided that all conditions still hold at some point."""
        with showing_progress(self._progress), self._context.trying():
            yield
            self._premises.witness(self._context.so_far().conditions)

    def _find_relations(self) -> tuple[Analysis | AnalysisByParts, list[tuple[Vector, Piecewise]]]:
        """With at most one shift."""
        with self._deriving():
            if not self._generators:
                # Even without a telescoper, this says whether the quantity exists.
                try:
                    regular(self._held, Chamber(self._context))
                except UndefinedTermError as error:
                    raise UndefinedSumError(str(error)) from None
            analysis = quickest_analysis(self._held, self._context, self._generators)
            return analysis, [(each, self._cleaned(right)) for each, right in analysis.relations]

    def _find_atlas(self) -> Atlas:
        whole = Cell.orthant(dict.fromkeys(self._integers, 0))
        with self._deriving():
            return Atlas(self._held, self._generators, whole, self._context)

    def _find_walls(self) -> list[Line]:
        atlas = self._atlas()
        with self._deriving():
            return list(map(_line_of, atlas.walls()))

    def _analyse(self) -> None:
        (self._atlas if len(self._integers) > 1 else self._single)()

    def _cleaned(self, right: Piecewise) -> Piecewise:
        """A right-hand side, written as zero if it provably is."""
        generators = right.chambers[0].generators
        if right.is_zero() or right.chambers[0].integers or not generators:
            return without_hidden_zero(right, self._context)
        vanishes = generators[0].is_derivation and vanishes_everywhere(right, generators[0])
        return Piecewise(right.chambers, [ZERO]) if vanishes else right

    def __reduce__(self) -> tuple[Any, ...]:
        names = [generator.full_name for generator in self._generators]
        return _restore, (
            {
                "version": storage.VERSION,
                "held": storage.write_tree(self._typed),
                "generators": names,
                "assuming": [write_given(each) for each in self._premises.given],
            },
        )

    def _repr_(self) -> str:
        try:
            return as_text(self._typed, self._lines, self._footnotes())
        except (TelescopingError, NotImplementedError) as error:
            # A saved object opens even if today's checks refuse what it once stated.
            return f"{heading(self._typed)}, of which nothing is proved: {error}"

    def _footnotes(self) -> list[str]:
        notes = [f"the substitution {note}" for note in self._notes]
        if len(self._integers) > 1:
            notes.append("relations() also has those on the walls between these chambers")
            notes += (
                f"nothing is stated for {', '.join(s.text for s in statements_for(cell))}: {error}"
                for cell, error in self._atlas().omitted
                if len(cell.names) == len(self._integers)
            )
        return notes + footnotes(
            [*(each.text for each in self._statements()), *self._bases], self.gaps()
        )

    def _latex_(self) -> str:
        return as_latex(self._typed, self._lines, self._footnotes())

    @cached_property
    def _lines(self) -> list[Line]:
        """The relations, but for those on walls."""
        self._premises.note_sage()
        if len(self._integers) > 1:
            return list(map(_line_of, self._atlas().chambers))
        (analysis, relations), lines = self._single(), []
        for operator, right in relations:
            region = _inequalities(right)
            if len(self._generators) == len(self._integers) == 1:
                region = [to_symbolic(symbol(self._integers[0])) >= self._relation_start()]
            lines.append(Line.of(analysis.algebra, operator, right.tree(), region))
        return lines

    def relations(self) -> list[Relation]:
        """
        Each generator of the telescopers, with what it makes of the sum or the integral.

        With several shifts there are relations for each chamber, and then for each wall and each
        remaining point, so that every point at which the sum exists lies in the ``region`` of one.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(1/binomial(n, k), k, 0, n, "Sn").relations()
            [((2*n + 2)*Sn - n - 2, 2*n + 2)]
        """
        walls = self._walls() if len(self._integers) > 1 else []
        return [line.relation for line in (*self._lines, *walls)]

    def _find_equation(self, generator: Generator) -> Equation:
        self._analyse()
        with self._deriving():
            if len(self._generators) == 1:
                analysis, relations = self._single()
                return shortest_equation(
                    analysis, relations[0][1], self._held, self._context, self._generators
                )
            others = (Shift(name) for name in self._integers if name != generator.variable)
            analysis = analysis_of(self._held, self._context, (generator,), (generator, *others))
            return analysis.homogeneous(self._cleaned(analysis.relations[0][1]))

    def _operator(self, generator: Generator) -> Any:
        equation = self._equation(generator)
        self._equations.append(equation)
        if len(self._integers) > generator.is_index:
            for each in _inequalities(equation.support):
                text = f"{each}, for the equation in {generator.name}"
                self._regions.setdefault(str(each), Statement(each, text))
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
        self._analyse()
        known = [(each.algebra, each.operator) for each in self._lines if each.is_homogeneous]
        with showing_progress(self._progress):
            return satisfies(
                self._held, self._generators, operator, self._premises, known, self._context.ledger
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
        equation, start = self._sequence(), self._start()

        def terms(count: int) -> dict[int, Tree]:
            return dict(enumerate(map(to_tree, self.terms(start + count)[start:]), start))

        with showing_progress(self._progress):
            found = shorter_candidate(terms, Shift(equation.variable), equation.operator)
        if found is None or not (verdict := self.satisfies(found)):
            return None
        if not set(verdict.gaps()) <= set(self.gaps()):
            return None
        relation = Relation((found, to_symbolic(ZERO)))
        index = to_symbolic(symbol(equation.variable))
        others = (each for each in verdict.conditions() if not each.has(index))
        relation.region = [index >= verdict.valid_from, *others]
        return relation

    def _sequence(self) -> Equation:
        if len(self._integers) != 1:
            raise ValueError("this needs exactly one shifted variable")
        return self._equation(Shift(self._integers[0]))

    def _find_value(self, index: int) -> Tree | None:
        with self._deriving():
            return value_at(self._held, {self._integers[0]: index}, self._context)

    def _holds_at(self, equation: Equation, index: int, right: Tree = ZERO) -> bool:
        """``True`` only if it is proved, with no further gap."""
        context, point = self._context, {equation.variable: index}
        gaps = context.ledger.gaps
        with suppress(NotImplementedError):
            values = [self._value(index + power) for power in range(equation.order + 1)]
            with self._deriving():
                side = value_at(right, point, context)
                terms = (
                    tree_of(value.at(point)) * (values[power] or ZERO)
                    for (power,), value in equation.operator.items()
                )
                if side is None or None in values or not is_zero(add(*terms) - side, context):
                    raise UnknownError
                if not context.ledger.gaps.keys() <= gaps.keys():
                    raise UnknownError
            return True
        return False

    def _relation_start(self) -> int:
        """Where the only relation holds from: its proved range, and some direct checks below it."""
        (analysis, ((operator, right),)), (name,) = self._single(), self._integers
        equation = Equation(analysis.algebra, operator, right)
        start = proved = right.threshold(name) + -right.threshold(name) % len(right.formulas)
        while start > max(proved - MOST_CHECKS, 0):
            if not self._holds_at(equation, start - 1, right.tree()):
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
                raise UndefinedSumError(f"the term of index {index} does not exist")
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
        self._premises.note_sage()
        return {index: to_value(tree) for index, tree in self._given().items() if tree is not None}

    def terms(self, count: int) -> list[Any]:
        """
        The terms of index 0 to ``count - 1``, with ``None`` for those that do not exist.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: definite_sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n, "Sn").terms(5)
            [1, 5, 73, 1445, 33001]
        """
        count = checked_count(count)
        self._premises.note_sage()
        return unroll(self._sequence(), self._given(count), count)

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
        if not self._integers:
            return self._known_value()
        with showing_progress(self._progress):
            equation = self._sequence()
            solve = (
                q_closed_form
                if equation.algebra.field.powers_in(equation.variable)
                else closed_form
            )
            solved = solve(equation, self._start(), self._value)
        if solved is None:
            return None
        result = ClosedForm((to_symbolic(solved.formula(self._held)), Integer(solved.start)))
        provisos, noted = self.assumptions(), self._context.ledger.exceptions
        exceptions = solved.exceptions(self._held, noted, is_unconditional=not provisos)
        exceptions = beyond_roots_of_unity(exceptions, self._context.bases, self._integers[0])
        result.exceptions = [to_symbolic(tree) == 0 for tree in exceptions]
        result._index = to_symbolic(symbol(self._integers[0]))
        result._provisos = tuple(provisos)
        return result

    def _known_value(self) -> ClosedForm | None:
        self._analyse()
        with self._deriving():
            value = value_at(self._held, {}, self._context, normal=False)
        if value is None or value.contains(lambda part: part.head in BINDERS):
            return None
        result = ClosedForm((to_symbolic(with_merged_powers(value)), Integer(0)))
        poles = of_value(value, self._context.so_far().conditions)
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
        self._analyse()
        known, noted = self._context.so_far(), self._context.ledger.exceptions
        possible = (each for each in noted if not known.decide(Condition(Kind.NONZERO, each)))
        return [
            to_symbolic(tree) == 0 for tree in beyond_roots_of_unity(possible, self._context.bases)
        ]

    def constants(self) -> dict[str, Any]:
        """
        What the generated names in the operators stand for.

        EXAMPLES::

            sage: n, k, t = var("n k t")
            sage: definite_sum(binomial(n, k)*cos(t)^k, k, 0, n, "Sn").constants()
            {'cos_t': cos(t)}
        """
        found = [(each.algebra, each.operator) for each in self._lines]
        found += ((each.algebra, each.operator) for each in self._equations)
        powers = (Power(base, name) for base in self._context.bases for name in self._integers)
        return {
            each.name: to_symbolic(base_tree(each.base) ** symbol(each.exponent)) for each in powers
        } | {
            name: to_symbolic(generator_tree(algebra.field, name))
            for algebra, operator in found
            for name in sorted(algebra.field.names_in(operator.polynomials()))
            if name in algebra.field.meanings
        }

    def _statements(self) -> list[Statement]:
        return [*self._premises.statements(self._ledger().conditions), *self._regions.values()]

    def _ledger(self) -> Ledger:
        """Finding where the relations start may add to it."""
        self._lines  # noqa: B018
        return self._context.ledger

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
        return [each.relation for each in self._statements()]

    def gaps(self) -> list[str]:
        """
        The steps that the results so far need, and that are not proved.

        EXAMPLES::

            sage: n = var("n")
            sage: f = sqrt(1 - x)/x^(n + 1)
            sage: definite_integral(f, x, operators="Sn", closed=True).gaps()
            ['the integrand returns to the same branch along the contour']
        """
        return list(self._ledger().gaps)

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
        return [*(each.text for each in self._statements()), *self._bases, *self.gaps()]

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
        if self._typed.arguments[2] == CONTOUR:
            raise ValueError("an integral along any closed contour has no one value")
        return numerical_value(self._meant, prec, point, self._integers)


def _restore(data: dict[str, Any]) -> Definite:
    """Saved files name this function: it must stay here."""
    storage.check_version(data)
    given = [read_given(each) for each in data.get("assuming", ())]
    generators = tuple(map(generator_named, data["generators"]))
    return Definite(storage.read_tree(data["held"]), generators, None, given)
