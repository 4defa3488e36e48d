"""
The existence of telescopers (Abramov 2003; Du, arXiv:2311.06065).

A free operator has no telescoper exactly when the function has a *residue*, a pole that no
difference or derivative removes, at a place that this operator moves without end.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import starmap

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.partial_fractions import inverse_modulo, remainder, truncate
from sage_redct.arithmetic.places import Place, Places, by_orbit
from sage_redct.arithmetic.polynomials import remove_factor, used_indices
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.operators.generators import Generator
from sage_redct.reduction.regions import singular_places


def slope(place: Place, free: Generator, bound: Generator, field: Field) -> Fraction | None:
    """The number of steps of ``bound`` that move a place as one of ``free`` does, if any."""
    polynomial, step = place.polynomial, bound.main_step(field)
    used = {field.names[index] for index in used_indices([polynomial])}
    dilated = {name: each for name, each in free.dilations(field).items() if name in used}
    is_translated = free.variable in used.difference(dilated)
    if step is None:
        derivatives = polynomial.derivative(field.index[free.variable]), polynomial.derivative(0)
        return None if dilated else field.fraction(*derivatives).as_rational()
    if is_translated or any(each.base != step.base for each in dilated.values()):
        return None

    def euler(name: str, own: Step) -> RationalFunction:
        """A dilation does to exponents what a shift does to variables."""
        return (
            field.fraction(polynomial.derivative(field.index[name]), polynomial)
            * field.generator(name)
            * own.exponent
        )

    main, name = euler(field.names[0], step), field.names[0]
    other = sum(starmap(euler, dilated.items()), field.zero)
    found = (other.derivative(name) / main.derivative(name)).as_rational()
    return None if found is None or (other - main * found).as_rational() is None else found


def moves(place: Place, free: Generator, bound: Generator, field: Field) -> bool:
    """Whether ``free`` takes a pole at this place to infinitely many inequivalent ones."""
    if free.variable not in field.names_in([place.polynomial]):
        return False
    if bound.is_derivation:
        return free.is_discrete
    # A polynomial in a*n + b*k alone comes back to its orbit.
    return free.is_derivation or slope(place, free, bound, field) is None


def transported(
    step: Callable[[Vector], Vector], matrix: Matrix, span: list[Place], start: Vector
) -> Vector:
    """The polar part at the last place after one step for each; a step multiplies by ``matrix``."""
    losses = [max(remove_factor(r.denominator, p.polynomial)[1] for r in matrix) for p in span]
    precision = sum(losses)
    for place, loss in zip(span, losses, strict=True):
        precision -= loss
        start = truncate(step(start), place, precision)
    return start


def _has_sum_residue(module: Module, vector: Vector, bound: Generator, span: list[Place]) -> bool:
    """Carry all the poles of an orbit past its last singularity, and see if any is left."""

    def step(carried: Vector) -> Vector:
        return module.apply(bound, carried) + vector

    return bool(transported(step, module.matrices[bound], span, Vector(module.field, {})))


def _has_integral_residue(
    module: Module, vector: Vector, bound: Generator, free: Generator, place: Place
) -> bool:
    """Shift the pole to where the system is regular, and reduce it to a simple one there."""
    field, polynomial = module.field, place.polynomial
    denominators = [row.denominator for row in module.matrices[bound]]
    places = Places(field)
    while any(remove_factor(denominator, polynomial)[1] for denominator in denominators):
        vector = module.apply(free, vector)
        polynomial = free.moved(field, [polynomial], 1)[0]
    (place,) = places.factor(polynomial)
    inverse = inverse_modulo(field, place.polynomial.derivative(0), place, 1)
    while True:
        vector = truncate(vector, place)
        cofactor, order = remove_factor(vector.denominator, place.polynomial)
        if order <= 1:
            return order == 1
        top = remainder(Vector(field, vector.entries, cofactor).scaled(inverse), place, 1)
        scale = field.fraction(field.unit, place.polynomial ** (order - 1) * (order - 1))
        vector += module.apply(bound, top.scaled(scale))


def obstruction(
    module: Module, vector: Vector, bound: Generator, free: Generator, places: Places
) -> Place | None:
    """A pole that rules out telescopers in ``free`` alone, or ``None`` if there are some."""

    inverse = module.inverse(bound) if bound.is_discrete else []

    def candidates() -> list[Place]:
        found = singular_places(places, [vector, *module.matrices[bound], *inverse])
        return [place for place in found if moves(place, free, bound, module.field)]

    if not candidates():
        return None
    if free.is_discrete and not module.is_invertible(free):
        for _ in range(module.rank):
            vector = module.apply(free, vector)
    if bound.is_discrete:
        for found in by_orbit(candidates()).values():
            if _has_sum_residue(module, vector, bound, places.span(found)):
                return found[0]
        return None
    poles = (p for p in candidates() if _has_integral_residue(module, vector, bound, free, p))
    return next(poles, None)
