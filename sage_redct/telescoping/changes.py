"""
Changes of variables that make a multiple integral of a rational function easier.

Each keeps the telescopers, and the residue in any field of iterated Laurent series. They are
written for the function that multiplies ``dx/x`` in each variable, which the measure then survives.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, degree
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import HALF, Tree, factored_tree, fresh_symbol, multiply, symbol


def _in_cosine(value: RationalFunction, name: str) -> RationalFunction | None:
    """The function of ``x + 1/x``, for which ``x`` then stands, if it is one."""
    cosine = fresh_symbol("u", set(value.field.names)).value
    field = value.field.with_names([name, cosine, *value.field.names])
    x, u = field.context.gens()[:2]

    def parts(polynomial: Polynomial) -> list[Polynomial]:
        return [*coefficients(field.embed(polynomial) % (x * x - u * x + 1)), 0 * x, 0 * x][:2]

    (a, b), (c, d) = parts(value.numerator), parts(value.denominator)
    if a * d != b * c:
        return None
    found = field.fraction(a, c) if c else field.fraction(b, d)
    return value.field(found.at({cosine: field.generator(name)}))


def _width(value: RationalFunction, names: Sequence[str]) -> int:
    """The sum of the sides of the box around the exponents of the denominator."""
    rest = value.denominator / value.denominator.term_content()
    return sum(degree(rest, value.field.index[name]) for name in names)


def _narrowed(value: RationalFunction, names: Sequence[str]) -> RationalFunction:
    """Replace ``x`` by ``x*y`` or ``x/y`` for as long as that lowers the degrees."""
    generator = value.field.generator
    while True:
        changed = (
            value.at({first: generator(first) * generator(second) ** sign})
            for (first, second), sign in product(permutations(names, 2), (1, -1))
        )
        best = min([value, *changed], key=lambda each: _width(each, names))
        if best is value:
            return value
        value = best


def equivalent_integrands(integrand: Tree, names: Sequence[str]) -> Iterator[Tree]:
    """Others than ``integrand``, in variables of the same names."""
    measure = multiply(*map(symbol, names))
    if not integrand.is_rational_function() or not integrand.symbols.issuperset(names):
        return
    value = scalar_of(integrand * measure)
    if (narrow := _narrowed(value, names)) is not value:
        yield factored_tree(narrow) / measure
    factors = []
    for name in names:
        found = _in_cosine(value, name)
        value = found or value
        factors.append((symbol(name) ** 2 - 4) ** -HALF if found else 1 / symbol(name))
    if multiply(*factors) != 1 / measure:
        yield factored_tree(value) * multiply(*factors)
