"""
Recurrences for the sum of a row of the matrix times the cofactors.

With the column moved off the integers no denominator vanishes, so the sum telescopes in one piece.
What is left at its two ends are products of explicit terms and of sequences in ``Lines``.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

from sage_redct.arithmetic.conversion import convert, join
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.boundary.common_telescopers import linear_value
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.determinants.cofactors import Cofactors
from sage_redct.determinants.setting import WIDEST_MARGIN, AnsatzError, Setting
from sage_redct.dfinite.generated_module import GeneratedModule, present
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import ONE, ZERO, Tree, number, symbol
from sage_redct.operators.algebra import Algebra, Orbit
from sage_redct.operators.generators import Generator, Shift
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.restriction import Restriction
from sage_redct.telescoping.search import search


class Term(NamedTuple):
    """A regular formula times a sequence."""

    factor: Tree
    sequence: Vector


def _tensor(first: Vector, second: Vector) -> Vector:
    pairs = first.entries.items(), second.entries.items()
    entries = {(i, j): left * right for i, left in pairs[0] for j, right in pairs[1]}
    return Vector.reduced(first.field, entries, first.denominator * second.denominator)


def by_first_key(vector: Vector) -> dict[Any, Vector]:
    """For one whose keys are pairs."""
    parts: dict[Any, dict[Any, Polynomial]] = {}
    for (first, second), entry in vector.entries.items():
        parts.setdefault(first, {})[second] = entry
    return {
        key: Vector.reduced(vector.field, each, vector.denominator) for key, each in parts.items()
    }


def _scaled(vector: Vector, operator: Vector, key: Any) -> Vector:
    return convert(vector, operator.field).scaled(operator[key])


class Telescoped:
    """``operator``, a polynomial in ``free``, takes the sum to the sum of :meth:`terms`."""

    def __init__(self, form: Tree, free: Generator, cofactors: Cofactors, setting: Setting) -> None:
        self._free, self._cofactors, self._setting = free, cofactors, setting
        bound, own = Shift(setting.column), cofactors.module
        found, guards = present(form, (bound, free), [bound.variable, free.variable])
        field, size = join(cofactors.field, found.module.field), own.rank
        entry, own = found.over(field), own.over(field)

        def product(first: Vector, second: Vector) -> Vector:
            return _tensor(first, second).rekeyed(lambda key: key[0] * size + key[1])

        matrices = {
            g: [product(a, b) for a in rows for b in own.matrices.get(g, own.identity())]
            for g, rows in entry.module.matrices.items()
        }
        summand = Presentation(
            Module(field, entry.module.rank * size, matrices),
            product(entry.vector, convert(cofactors.vector, field)),
        )
        self._functions, problem = found.functions or (), Problem.of(summand, bound, (free,))
        (operator,) = search(problem.algebra, problem.quotient.image).operators
        self._certificate = Restriction(problem, operator)
        self.operator = convert(operator, problem.module.field)
        setting.avoid(guards.polynomials, guards.field)
        setting.avoid(self._certificate.denominators(), self.operator.field)
        setting.avoid((row.denominator for rows in matrices.values() for row in rows), field)

    def _certificate_at(self, position: Tree) -> list[Term]:
        setting, field = self._setting, self.operator.field
        line, size = linear_value(position, field), self._cofactors.module.rank
        steps = range(max(self.operator.entries)[0] + 1)
        for shifted in dict.fromkeys(line.shift(self._free.variable, -step) for step in steps):
            values = (field.fraction(each) for each in self._certificate.denominators())
            on_line = [each.at({setting.column: shifted}).numerator for each in values]
            if not all(on_line):
                raise ZeroDivisionError
            setting.avoid(on_line, field)
        with setting.context.holding():
            factors = [
                regular(f, setting.sizes, {setting.column: position}) for f in self._functions
            ]
        basis = [convert(row, field) for row in self._cofactors.basis_at(position)]
        value = self._certificate.value(line)
        setting.avoid([value.denominator], field)
        parts = by_first_key(value.rekeyed(lambda key: divmod(key, size)))
        return [Term(factors[index], part.times(basis)) for index, part in parts.items()]

    def _end(self, position: Tree, inwards: int) -> tuple[Tree, list[Term]]:
        """The outermost line on which the certificate is holomorphic, and its value there."""
        for step in range(WIDEST_MARGIN):
            with suppress(ZeroDivisionError, UndefinedTermError):
                return position + inwards * step, self._certificate_at(position + inwards * step)
        raise AnsatzError("a certificate has poles on too many lines")

    def terms(self, first: int, entry_at: Callable[[Tree], Tree]) -> Iterator[Term]:
        """The formula holds from the column ``first`` on. ``entry_at`` gives single entries."""
        setting, cofactors, name = self._setting, self._cofactors, self._free.variable
        lower, below = self._end(number(max(first, cofactors.margins.lower)), 1)
        upper, above = self._end(setting.n - cofactors.margins.upper, -1)
        setting.require(upper - lower)
        yield from (*above, *(Term(factor, -sequence) for factor, sequence in below))
        for (power,) in self.operator.entries:
            grown = power * (name == setting.size)
            ends = (setting.n - step - 1 for step in range(int((setting.n - upper).value) + grown))
            for position in [*map(number, range(int(lower.value))), *ends]:
                sequence = cofactors.lines.shifted(cofactors.at(position), grown)
                factor = entry_at(position).at({name: symbol(name) + power})
                yield Term(factor, _scaled(sequence, self.operator, (power,)))


class Combinations:
    """
    ``image`` is what ``operator`` makes of a sum plus ``rest``, if it makes ``known`` of the sum.

    ``rows`` says what ``free`` does to the sequences of the terms.
    """

    def __init__(
        self,
        operator: Vector,
        known: list[Term],
        rest: list[Term],
        free: Generator,
        rows: Mapping[Any, Vector],
        setting: Setting,
    ) -> None:
        sums = [[t for t in terms if t.factor != ZERO and t.sequence] for terms in (known, rest)]
        trees = list(dict.fromkeys([ONE, *(each.factor for terms in sums for each in terms)]))
        integers = [setting.size, setting.row]

        def action(reader: Reader) -> GeneratedModule:
            generated = GeneratedModule(reader.ring, [reader.read(each) for each in trees])
            setting.avoid(reader.ring.guards, reader.field)
            return generated

        symbols = sorted(frozenset[str]().union(*(each.symbols for each in trees)))
        generated = with_reader(action, symbols, [free], integers)
        sequences = [operator, *rows.values(), *(each.sequence for terms in sums for each in terms)]
        fields: dict[Any, Field] = {each.field.names: each.field for each in sequences}
        self.field = field = join(reduce(join, fields.values(), Field(integers)), generated.field)
        factors = dict(
            zip(trees, (convert(each, field) for each in generated.vectors), strict=True)
        )
        self._own = [convert(row, field) for row in generated.module.matrices[free]]
        self._rows, self._free = {key: convert(row, field) for key, row in rows.items()}, free
        setting.avoid((each.denominator for each in [*factors.values(), *self._own]), field)
        first, second = [
            combine(field, (_tensor(factors[f], convert(each, field)).term() for f, each in terms))
            for terms in sums
        ]
        self._setting, self.operator = setting, convert(operator, field)
        self.image = first + Orbit(second, 1, self._step).apply(self.operator)

    def _step(self, _: int, vector: Vector) -> Vector:
        self._setting.avoid([vector.denominator], self.field)
        rows = {(i, key): _tensor(self._own[i], self._rows[key]) for i, key in vector.entries}
        return self._free.act(vector, rows)

    def annihilator(self, vector: Vector) -> Vector:
        self._setting.avoid([vector.denominator], self.field)
        algebra = Algebra(self.field, (self._free,))
        return search(algebra, Orbit(vector, 1, self._step).__getitem__).operators[0]
