"""Left Gröbner bases for degrevlex."""

from collections.abc import Iterable
from itertools import combinations

from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.algebra import (
    Algebra,
    Monomial,
    degrevlex,
    divides,
    leading_monomial,
    normalized,
    raised,
)
from sage_redct.progress import report
from sage_redct.settings import check_limit


class Divisors:
    """Nonzero operators to reduce by. The normal form of each monomial is computed once."""

    def __init__(
        self, algebra: Algebra, operators: Iterable[Vector], is_limited: bool = True
    ) -> None:
        """A saved basis is not limited: it may have been found under a raised limit."""
        self.algebra, self.operators, self._is_limited = algebra, list(operators), is_limited
        self.leading = [leading_monomial(operator) for operator in self.operators]
        self._forms: dict[Monomial, Vector] = {}

    def is_standard(self, monomial: Monomial) -> bool:
        return not any(divides(leading, monomial) for leading in self.leading)

    def _rewritten(self, monomial: Monomial) -> Vector | Monomial:
        """An equivalent of a reducible monomial in smaller ones, or a form needed first."""
        if monomial in self.leading:
            operator = self.operators[self.leading.index(monomial)]
            return Vector.unit(self.algebra.field, monomial) - operator.monic(monomial)
        lowered = [(i, raised(monomial, i, -1)) for i, power in enumerate(monomial) if power]
        index, lower = next(pair for pair in reversed(lowered) if not self.is_standard(pair[1]))
        return self.algebra.step(index, self._forms[lower]) if lower in self._forms else lower

    def form(self, monomial: Monomial) -> Vector:
        """The normal form of a monomial."""
        forms, pending = self._forms, [monomial]
        rewritten: dict[Monomial, Vector] = {}
        while pending:
            current = pending[-1]
            if current in forms:
                pending.pop()
            elif self.is_standard(current):
                forms[current] = Vector.unit(self.algebra.field, current)
            elif current not in rewritten:
                result = self._rewritten(current)
                if isinstance(result, Vector):
                    rewritten[current] = result
                    pending.extend(result.entries)
                else:
                    pending.append(result)
            else:
                forms[current] = rewritten[current].times(forms)
        return forms[monomial]

    def reduce(self, operator: Vector) -> Vector:
        return operator.times({monomial: self.form(monomial) for monomial in operator.entries})

    def unbounded_generators(self) -> list[str]:
        """The names of the generators of which no power is a leading monomial."""
        return [
            generator.name
            for index, generator in enumerate(self.algebra.generators)
            if not any(sum(leading) == leading[index] for leading in self.leading)
        ]

    def staircase(self) -> list[Monomial]:
        """The standard monomials in increasing order; there must be finitely many."""
        found = list(filter(self.is_standard, [self.algebra.identity]))
        for monomial in found:
            above = (raised(monomial, index) for index in range(len(monomial)))
            found.extend([m for m in above if m not in found and self.is_standard(m)])
            if self._is_limited:
                check_limit("rank", len(found), "a lower bound for the rank of the ideal")
        return sorted(found, key=degrevlex)

    def _lifted(self, index: int, monomial: Monomial) -> Vector:
        """The normal form of ``monomial`` reached from the leading monomial of one operator."""
        vector = self.form(self.leading[index])
        for position, (low, high) in enumerate(zip(self.leading[index], monomial, strict=True)):
            for _ in range(high - low):
                vector = self.reduce(self.algebra.step(position, vector))
        return vector

    def obstruction(self) -> Vector | None:
        """The first S-polynomial that does not reduce to zero, if there is one."""
        pairs = {
            (i, j): tuple(map(max, self.leading[i], self.leading[j]))
            for i, j in combinations(range(len(self.leading)), 2)
        }
        settled: set[frozenset[int]] = set()
        for (first, second), multiple in sorted(pairs.items(), key=lambda p: degrevlex(p[1])):
            # Buchberger's chain criterion.
            chained = any(
                divides(leading, multiple)
                and {frozenset((first, third)), frozenset((second, third))} <= settled
                for third, leading in enumerate(self.leading)
            )
            if not chained:
                left, right = self._lifted(first, multiple), self._lifted(second, multiple)
                if left != right:
                    return combine(self.algebra.field, [left.term(), (-right).term()])
            settled.add(frozenset((first, second)))
        return None


def _interreduced(algebra: Algebra, operators: Iterable[Vector]) -> Divisors:
    """Generators of the same ideal, none of which reduces any monomial of another."""
    pending = [operator for operator in operators if operator]
    done = Divisors(algebra, [])
    while pending:
        pending.sort(key=lambda operator: degrevlex(leading_monomial(operator)), reverse=True)
        operator = pending.pop()
        if not all(map(done.is_standard, operator.entries)):
            operator = done.reduce(operator)
        if operator:
            leading = degrevlex(leading_monomial(operator))
            smaller = sum(degrevlex(monomial) < leading for monomial in done.leading)
            pending.extend(done.operators[smaller:])
            done = Divisors(algebra, [*done.operators[:smaller], normalized(operator)])
    return done


def groebner_basis(algebra: Algebra, operators: Iterable[Vector]) -> Divisors:
    """The reduced basis, in increasing order of leading monomials."""
    basis = _interreduced(algebra, operators)
    while (obstruction := basis.obstruction()) is not None:
        report("Gröbner basis")
        basis = _interreduced(algebra, [*basis.operators, obstruction])
    return basis


def trimmed(algebra: Algebra, operators: list[Vector]) -> Divisors:
    """The operators over their variables, in order, and only those constants that they contain."""
    field = algebra.field
    used = field.names_in(p for operator in operators for p in operator.polynomials())
    constants = [name for name in field.meanings if name in used]
    variables = [generator.variable for generator in algebra.generators] + sorted(field.variables)
    radicals = [name for name in constants if name in field.moduli]
    smaller = field.with_names([*radicals, *variables, *constants])
    operators = [normalized(operator.over(smaller)) for operator in operators]
    return Divisors(Algebra(smaller, algebra.generators), operators)
