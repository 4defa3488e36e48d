"""
The integer points at which a polynomial in a base and its powers can vanish.

For a generic base, terms cancel only where their exponents meet, which is on hyperplanes.
"""

from collections import defaultdict
from collections.abc import Callable
from math import gcd

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, to_dense, used_indices
from sage_redct.arithmetic.powers import index_roots, split_power
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.integer_regions import CutError, PointwiseError, Region
from sage_redct.dfinite.q_formulas import exponent_tree
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, polynomial_tree, symbol


def moving_bases(polynomial: Polynomial, field: Field, region: Region) -> list[Base]:
    """The bases whose powers in the integers of a region occur."""
    used = (field.powers.get(field.names[index]) for index in sorted(used_indices([polynomial])))
    return list(dict.fromkeys(p.base for p in used if p and p.exponent in region.integers))


def is_cyclotomic(polynomial: Polynomial, field: Field, bases: set[Base]) -> bool:
    """Whether an irreducible polynomial is zero only at 0 or at roots of unity, for some bases."""
    names = [field.names[index] for index in used_indices([polynomial])]
    if not all((field.powers[n].base if n in field.powers else n) in bases for n in names):
        return False
    image = polynomial.compose(*[field.context.gen(0)] * len(field.names))
    if len(polynomial) <= 2:
        return all(abs(value) == 1 for value in polynomial.coeffs())
    parts = to_dense(image, 0).factor()[1] if len(image) == len(polynomial) else []
    return bool(parts) and all(
        part.is_cyclotomic() or len(part) == 2 > abs(part[0]) + 1 for part, _ in parts
    )


def _is_apart(form: Tree, region: Region) -> bool:
    """Whether a linear form is zero nowhere. That may shrink or split the region."""
    terms = form.linear() or {}
    slopes = [slope for name, slope in terms.items() if name]
    if not slopes or region.linear(form) is None:
        return form != ZERO
    if all(slope.denominator == 1 for slope in slopes) and terms[""] % gcd(*map(int, slopes)):
        return True
    return not region.is_zero(form)


def _by_exponent(polynomial: Polynomial, field: Field, base: str) -> dict[Tree, Polynomial]:
    parts: dict[Tree, Polynomial] = defaultdict(lambda: 0 * field.unit)
    for powers, value in polynomial.terms():
        rest, exponent = split_power(field.fraction(field.context.from_dict({powers: value})), base)
        parts[exponent_tree(exponent)] += rest.numerator
    return parts


def _in_generic_base(
    factor: Polynomial, field: Field, base: str, region: Region, avoid: Callable[[Polynomial], bool]
) -> bool:
    parts = _by_exponent(factor, field, base)
    # The value at 1.
    if (total := sum(parts.values(), 0 * field.unit)) and total.is_constant():
        return True

    def may_cancel(first: Polynomial, second: Polynomial) -> bool:
        is_numeric = first.is_constant() and second.is_constant()
        return not is_numeric or first.leading_coefficient() * second.leading_coefficient() < 0

    rivals = {
        own: [
            own - other for other in parts if other != own and may_cancel(parts[own], parts[other])
        ]
        for own in parts
    }
    errors = []
    for own in sorted(
        parts, key=lambda each: len({form - (form.linear() or {})[""] for form in rivals[each]})
    ):
        try:
            if all(_is_apart(form, region) for form in rivals[own]):
                return avoid(parts[own])
        except (CutError, PointwiseError) as error:
            errors.append(error)
    if errors:
        raise errors[0]
    region.prefer_points()
    raise UnknownError(
        f"it is unknown where the denominator {describe(polynomial_tree(factor, field))} is zero"
    )


def avoid_q_factor(
    factor: Polynomial, field: Field, region: Region, avoid: Callable[[Polynomial], bool]
) -> bool:
    """For an irreducible polynomial with such powers. ``avoid`` takes those with fewer."""
    base, *others = moving_bases(factor, field, region)
    names = field.names_in([factor]).intersection(region.integers)
    if len(names) == 1:
        (name,) = names
        return all(
            _is_apart(symbol(name) - root, region) for root in index_roots(factor, field, name)
        )
    if isinstance(base, str):
        return _in_generic_base(factor, field, base, region, avoid)
    terms = [field.fraction(field.context.from_dict({powers: c})) for powers, c in factor.terms()]
    if len(terms) == 1:
        return True
    if len(terms) == 2 and not others:
        rest, exponent = split_power(-terms[0] / terms[1], base)
        if rest.names().isdisjoint(region.integers):
            return rest != 1 or _is_apart(exponent_tree(exponent), region)
    region.prefer_points()
    text = describe(polynomial_tree(factor, field))
    region.context.leave_gap(f"{text} is not zero at any integer point in the range")
    return True
