"""Sequences given by one regular formula in each residue class, and operators that kill them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, coefficients
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.pointwise.denominators import avoid_zeros, note_leading_part
from sage_redct.definite.pointwise.integer_regions import Chamber, Piece, SectionError
from sage_redct.dfinite.generated_module import GeneratedModule
from sage_redct.dfinite.reader import Reader, formula_of, with_reader
from sage_redct.dfinite.trees import ONE, ZERO, Tree, add, call, multiply, power, symbol
from sage_redct.operators.algebra import Algebra, Monomial
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.search import search


def simplified(tree: Tree) -> Tree:
    """A regular formula with similar terms merged; ``ZERO`` is a proof that it vanishes."""
    if tree.rational is not None:
        return tree
    return formula_of(tree).tree()


def in_class(name: str, residue: int, period: int) -> Tree:
    """1 where a variable is in a residue class, and 0 elsewhere."""
    n = symbol(name)
    if period <= 2:
        return ONE if period == 1 else (1 + (-1) ** residue * power(-1, n)) / 2
    return call("kronecker_delta", n - period * call("floor", n / period), residue)


def period_index(name: str, period: int) -> Tree:
    return symbol(name) if period == 1 else call("floor", symbol(name) / period)


@dataclass
class Piecewise:
    """For each class ``n = period * m + residue``, a formula in ``m``, which is named ``n``."""

    chambers: list[Chamber]
    formulas: list[Tree]

    @staticmethod
    def of(pieces: Sequence[Piece[Tree]]) -> "Piecewise":
        formulas = []
        for chamber, tree in pieces:
            scaled = {
                n: period * symbol(n) + residue for n, (residue, period) in chamber.classes.items()
            }
            formulas.append(tree.at(scaled))
        return Piecewise([piece.chamber for piece in pieces], formulas)

    def simplified(self) -> "Piecewise":
        """With similar terms merged. That can need a smaller region."""

        def merged(chamber: Chamber, tree: Tree) -> Tree:
            def action(reader: Reader) -> Tree:
                formula = reader.read(tree)
                denominators = [value.denominator for value in formula.terms.values()]
                _avoid_in_class(denominators + reader.ring.guards, reader, chamber)
                return formula.tree()

            return with_reader(
                action,
                sorted(tree.symbols),
                chamber.generators,
                chamber.integers,
                chamber.context.bases,
            )

        return Piecewise(self.chambers, list(map(merged, self.chambers, self.formulas)))

    def is_zero(self) -> bool:
        return all(formula == ZERO for formula in self.formulas)

    def conditions(self) -> dict[Tree, Fraction]:
        """The linear forms, with the least values from which all formulas hold."""
        found: dict[Tree, Fraction] = {}
        for chamber in self.chambers:
            for form, least in chamber.conditions.items():
                found[form] = max(least, found.get(form, least))
        return found

    def threshold(self, name: str) -> int:
        return max(chamber.threshold(name) for chamber in self.chambers)

    def tree(self) -> Tree:
        """One expression. Each formula is finite from the start of the first whole period."""
        terms = []
        for chamber, formula in zip(self.chambers, self.formulas, strict=True):
            classes = chamber.classes.items()
            value = formula.at({name: period_index(name, period) for name, (_, period) in classes})
            terms.append(multiply(value, *(in_class(name, *pair) for name, pair in classes)))
        return add(*terms)

    def _make_room(self, name: str, steps: int) -> None:
        """Shrink the chambers, so that the formulas still hold some steps further on."""
        for form, least in self.conditions().items():
            for chamber in self.chambers:
                chamber.is_nonnegative(form.at({name: symbol(name) + steps}) - least)

    def forms(self) -> list[Tree]:
        """Those that are at least 0 where all formulas hold."""
        return [form - least for form, least in self.conditions().items()]

    def annihilator(self, generator: Generator) -> tuple[Algebra, Vector]:
        """An operator that kills the sequence on the chambers, which shrink as needed."""
        name, first = generator.variable, self.chambers[0]
        periods = {other: period for other, (_, period) in first.classes.items()}
        period = periods.get(name, 1)
        for other in (other for other in periods if other != name and periods[other] > 1):
            raise SectionError(other, periods[other])

        def action(reader: Reader) -> tuple[Algebra, Vector]:
            generated = GeneratedModule(
                reader.ring, [reader.read(formula) for formula in self.formulas]
            )
            field, module = generated.field, generated.module
            orbits = [module.orbit(vector) for vector in generated.vectors]

            def image(monomial: Monomial) -> Vector:
                if period == 1:
                    return orbits[0][monomial]
                # In each class, the term that is some steps ahead lies in another class.
                parts = []
                for residue in range(period):
                    steps, ahead = divmod(residue + monomial[0], period)
                    moved = {
                        key: _in_class(reader, c, name, residue, period)
                        for key, c in orbits[ahead][steps,].items()
                    }
                    parts.append(Vector.of(reader.field, moved).over(field).tagged(residue).term())
                return combine(field, parts)

            algebra = Algebra(field, (generator,))
            (operator,) = search(algebra, image).operators
            rows = [*generated.vectors, *module.matrices[generator]]
            guards = reader.ring.guards + [reader.field.embed(row.denominator) for row in rows]
            for chamber in self.chambers:
                _avoid_in_class(guards, reader, chamber)
            note_leading_part(operator, generator, first)
            if generator.is_index:
                self._make_room(name, max(operator.entries)[0] + period - 1)
            return algebra, operator

        symbols = sorted(frozenset().union(*(formula.symbols for formula in self.formulas)))
        return with_reader(action, symbols, [generator], first.integers, first.context.bases)


def _in_class(
    reader: Reader, value: RationalFunction, name: str, residue: int, period: int
) -> RationalFunction:
    """With ``(n - residue)/period`` for ``n``. The field gets the roots of powers it needs."""
    field = reader.field

    def moved(polynomial: Polynomial, powers: list[str]) -> RationalFunction:
        if not powers:
            return field.fraction(polynomial).at({name: (field.generator(name) - residue) / period})
        (base, _, denominator), total = field.powers[powers[0]], field.zero
        for count, part in enumerate(coefficients(polynomial, field.index[powers[0]])):
            if part:
                slope = Fraction(count, denominator * period)
                scale = reader.constants.power_of(base, {name: slope, "": -residue * slope})
                total += scale * moved(part, powers[1:])
        return total

    above, below = (
        moved(field.embed(p), field.powers_in(name)) for p in (value.numerator, value.denominator)
    )
    return above / below


def _avoid_in_class(polynomials: list[Polynomial], reader: Reader, chamber: Chamber) -> None:
    """``avoid_zeros`` for polynomials in the quotients of the variables by their periods."""
    field = reader.field
    for name, (residue, period) in chamber.classes.items():
        if period > 1:
            values = (
                _in_class(reader, field.fraction(p), name, residue, period) for p in polynomials
            )
            polynomials = [each.numerator for each in values]
    avoid_zeros(polynomials, field, chamber)
