"""
Proved bounds on the degree, or the pole order, of a solution ``g`` of ``Delta(g) = t``.

The coefficients of ``g`` in a local basis satisfy a recurrence. Once its leading matrix is
nonsingular, by EG-eliminations (Abramov 1999), the top coefficient of ``g`` is either forced by
``t`` or sits at an integer root of the determinant. The main variable doubles as the index ``s``,
or for a q-shift as a power of ``q`` with that exponent.
"""

from collections.abc import Hashable, Mapping
from random import Random

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.partial_fractions import digits
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    integer_roots,
    remove_factor,
    shift,
)
from sage_redct.arithmetic.powers import power_roots
from sage_redct.arithmetic.relations import dependencies, determinant
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.dfinite.module import Matrix
from sage_redct.operators.generators import Generator

# A component and a digit.
Key = tuple[int, int]
# The basis element of size s of an unknown goes to the sum, over outputs and offsets m, of
# recurrence[unknown][output][m](s) times the basis element of size s + m of the output.
Recurrence = dict[Key, dict[Key, dict[int, Polynomial]]]


class GrowthBound:
    """
    The bound at one place. *Size* is the degree at infinity, and the pole order elsewhere.

    The unknown ``h`` is ``g`` over the denominators of the matrix, whose sizes are ``scales``.
    """

    def __init__(
        self,
        field: Field,
        recurrence: Recurrence,
        scales: Mapping[Key, int],
        step: Step | None = None,
    ) -> None:
        self._field, self._recurrence, self._step = field, recurrence, step
        self._inputs, self._outputs = _balanced_weights(recurrence, scales)
        self._lag = 0
        leading = [self._equation(output, 1) for output in self._outputs]
        if dependencies(leading):
            leading = self._eliminate()
        self._roots = _singular_integers(field, leading, step)

    def weight(self, component: int) -> int:
        """The size in this component of ``t`` that counts as level zero."""
        return min(weight for key, weight in self._outputs.items() if key[0] == component)

    def sizes(self, target_sizes: Mapping[int, int]) -> dict[int, int]:
        """A bound for each component of ``h``, given one for each component of ``t``."""
        level = max(target_sizes[key[0]] - weight for key, weight in self._outputs.items())
        level = max([level + self._lag, *self._roots])
        result: dict[int, int] = {}
        for key, weight in self._inputs.items():
            size = level + weight
            result[key[0]] = max(size, result.get(key[0], size))
        return result

    def _shifted(self, vector: Vector, amount: int) -> Vector:
        """With ``amount`` added to ``s``."""
        polynomials = vector.polynomials()
        if self._step is None:
            return vector.with_polynomials([shift(each, 0, amount) for each in polynomials])
        name = self._field.names[0]
        return vector.with_polynomials(self._field.dilated(polynomials, name, self._step, amount))

    def _equation(self, output: Key, depth: int | None = None) -> Vector:
        """The coefficient of an output at level s, in the unknowns at the levels s + height."""
        terms = []
        for unknown, weight in self._inputs.items():
            for offset, value in self._recurrence[unknown].get(output, {}).items():
                height = self._outputs[output] - weight - offset
                if depth is None or height < depth:
                    term = Vector(self._field, {(height, unknown): value})
                    terms.append(self._shifted(term, height + weight))
        if self._step is None:
            return Vector(self._field, {k: e for term in terms for k, e in term.entries.items()})
        return combine(self._field, [term.term() for term in terms])

    def _eliminate(self) -> Matrix:
        """Combine and shift equations until their leading parts are independent."""
        field = self._field
        equations = [(0, self._equation(output)) for output in self._outputs]
        while True:
            equations.sort(key=lambda pair: pair[0])
            rows = [equation for _, equation in equations]
            leading = [row.restricted(lambda key: key[0] == 0) for row in rows]
            found = dependencies(leading)
            if not found:
                self._lag = equations[-1][0]
                return leading
            for index, relation in found.items():
                # Only polynomial multipliers: dividing by one in s would hide its roots.
                multipliers = Vector(field, relation.entries | {index: -relation.denominator})
                lowered = self._shifted(multipliers.times(rows), -1)
                lag = equations[index][0] + 1
                equations[index] = lag, lowered.rekeyed(lambda key: (key[0] - 1, key[1]))


def _balanced_weights(
    recurrence: Recurrence, scales: Mapping[Key, int]
) -> tuple[dict[Key, int], dict[Key, int]]:
    """
    Weights of unknowns and of outputs, such that no term lies above the leading matrix.

    Any are valid. Those that put the whole diagonal in the leading matrix save eliminations.
    """
    tops = {u: {out: max(terms) for out, terms in row.items()} for u, row in recurrence.items()}

    def outputs_for(inputs: Mapping[Key, int]) -> dict[Key, int]:
        outputs: dict[Key, int] = {}
        for unknown, row in tops.items():
            for output, top in row.items():
                size = top + inputs[unknown]
                outputs[output] = max(size, outputs.get(output, size))
        return outputs

    inputs = start = {key: -scale for key, scale in scales.items()}
    if all(key in tops[key] for key in tops):
        for _ in range(len(tops) + 1):
            outputs = outputs_for(inputs)
            raised = {key: outputs[key] - tops[key][key] for key in tops}
            if raised == inputs:
                return inputs, outputs
            inputs = raised
    return start, outputs_for(start)


def _singular_integers(field: Field, rows: Matrix, step: Step | None) -> set[int]:
    """A finite set that holds all integer roots in s of a nonzero determinant."""
    if all(degree(entry) <= 0 for row in rows for entry in row.entries.values()):
        return set()
    # A root survives every specialization; two of them weed out those that only they have.
    fixed = field.names_in(field.moduli.values()) | {field.names[0]}
    if step and isinstance(step.base, str):
        fixed.add(field.root_of(step.base)[0])
    random, found = Random(0), list[set[int]]()
    while len(found) < 2:
        point = {name: random.randrange(1, 2**20) for name in field.names if name not in fixed}
        special = [
            Vector.reduced(
                field, {key: field.subs(e, point) for key, e in row.entries.items()}, field.unit
            )
            for row in rows
        ]
        if value := determinant(field, special):
            top = value.numerator
            found.append(set(power_roots(top, field, step) if step else integer_roots(top)))
    return found[0] & found[1]


def _store(terms: dict[int, Polynomial], offset: int, value: Polynomial) -> None:
    terms[offset] = terms[offset] + value if offset in terms else value
    if not terms[offset]:
        del terms[offset]


def _forward_differences(polynomial: Polynomial) -> list[Polynomial]:
    """The ``u_m(s)`` with ``u(k) k^(s) = sum u_m(s) k^(s+m)``, in falling factorials."""
    result: list[Polynomial] = []
    while polynomial:
        result.append(polynomial)
        polynomial = (shift(polynomial, 0, 1) - polynomial) / len(result)
    return result


def _cleared(
    generator: Generator, component: int, row: Vector
) -> dict[int, tuple[Polynomial, ...]]:
    """
    By output, ``(P, Q)`` such that ``Delta(g) = P Delta(h) + Q h``.

    Here ``g`` is ``h`` in one component, times the row's denominator (shifted back).
    """
    zero, denominator = 0 * row.denominator, row.denominator
    if generator.is_index:
        pairs = {output: (entry, entry) for output, entry in row.entries.items()}
        own = zero, -shift(denominator, 0, -1)
    else:
        pairs = {output: (zero, entry) for output, entry in row.entries.items()}
        own = denominator, denominator.derivative(0)
    first, second = pairs.get(component, (zero, zero))
    return {**pairs, component: (first + own[0], second + own[1])}


def _without_empty(row: Mapping[Key, dict[int, Polynomial]]) -> dict[Key, dict[int, Polynomial]]:
    return {output: terms for output, terms in row.items() if terms}


def bound_at_fixed_point(
    field: Field, generator: Generator, matrix: Matrix, side: int
) -> GrowthBound:
    """For a q-shift, at infinity or for the side -1 at 0. The basis is ``K^(side s)``."""
    step, index = generator.main_step(field), field.context.gen(0)
    assert step is not None
    recurrence: Recurrence = {}
    scales = {}
    for component, row in enumerate(matrix):
        own = generator.twisted(field.fraction(row.denominator), -1)
        outputs: dict[Key, dict[int, Polynomial]] = {(component, 0): {}}
        for output, entry in row.entries.items():
            for power, value in enumerate(coefficients(entry * own.denominator)):
                _store(outputs.setdefault((output, 0), {}), side * power, index * value)
        for power, value in enumerate(coefficients(own.numerator)):
            _store(outputs[component, 0], side * power, -value)
        recurrence[component, 0] = _without_empty(outputs)
        lowest = row.denominator.term_content()
        scales[component, 0] = degree(row.denominator) if side > 0 else -degree(lowest)
    return GrowthBound(field, recurrence, scales, Step(step.base, side * step.exponent))


def bound_at_infinity(field: Field, generator: Generator, matrix: Matrix) -> GrowthBound:
    """The basis is the falling factorials for a shift, and the powers for a derivation."""
    if generator.main_step(field):
        return bound_at_fixed_point(field, generator, matrix, 1)
    expand = _forward_differences if generator.is_index else coefficients
    index = field.context.gen(0)
    recurrence: Recurrence = {}
    for component, row in enumerate(matrix):
        outputs: dict[Key, dict[int, Polynomial]] = {}
        for output, (first, second) in _cleared(generator, component, row).items():
            terms = outputs[output, 0] = {}
            for offset, value in enumerate(expand(first)):
                _store(terms, offset - 1, index * shift(value, 0, -1))
            for offset, value in enumerate(expand(second)):
                _store(terms, offset, value)
        recurrence[component, 0] = _without_empty(outputs)
    scales = {(component, 0): degree(row.denominator) for component, row in enumerate(matrix)}
    return GrowthBound(field, recurrence, scales)


def bound_at_place(field: Field, generator: Generator, matrix: Matrix, place: Place) -> GrowthBound:
    """For a derivation. The basis is ``x^digit / place^s``."""
    variable, polynomial = field.context.gen(0), place.polynomial
    recurrence: Recurrence = {}
    scales = {}
    for component, row in enumerate(matrix):
        cleared = _cleared(generator, component, row)
        for digit in range(place.degree):
            power = variable**digit
            # The image is (constant part + s * slope) / place^(s + 1).
            parts: dict[Hashable, Polynomial] = {}
            for output, (first, second) in cleared.items():
                parts[output, False] = polynomial * (first * power.derivative(0) + second * power)
                parts[output, True] = -first * power * polynomial.derivative(0)
            expansion = digits(Vector.reduced(field, parts, field.unit), place, 1)
            outputs: dict[Key, dict[int, Polynomial]] = {}
            for column, value in expansion.entries.items():
                output, is_slope = column.component
                terms = outputs.setdefault((output, column.digit), {})
                _store(terms, column.order, value * variable if is_slope else value)
            recurrence[component, digit] = _without_empty(outputs)
            scales[component, digit] = -remove_factor(row.denominator, polynomial)[1]
    return GrowthBound(field, recurrence, scales)
