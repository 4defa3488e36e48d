"""Everything that touches ore_algebra, which may be absent or unusable."""

import sys
import warnings
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.symbolic.ring import SR

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.conversion import field_of, from_sage, vector_to_sage, with_named_powers
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.powers import split_power
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.generators import Derivation, Generator, QShift, Shift, indices_of


def _image(generator: Generator, field: Field, name: str, base: Any) -> Any:
    value = generator.twisted(field.generator(name))
    return base(vector_to_sage(Vector.of(field, {0: value}))[0])


def _construct(package: Any, base: Any, generators: tuple[Generator, ...]) -> Any:
    # Only the triple form accepts names of more than three letters.
    triples: list[tuple[str, Any, Any]] = []
    field = with_named_powers(field_of(base), indices_of(generators))
    for generator in generators:
        own = {
            name: base(base.ring().gens_dict()[name])
            for name in (generator.variable, *generator.dilations(field))
        }
        if generator.is_derivation:
            triples.append((generator.name, {}, {own[generator.variable]: base.one()}))
        else:
            images = {each: _image(generator, field, name, base) for name, each in own.items()}
            triples.append((generator.name, images, {}))
    return warmed_up(package.OreAlgebra(base, *triples))


def warmed_up(algebra: Any) -> Any:
    """The algebra, past the error that some versions raise on its first use, and on its ideals'."""
    try:
        algebra.associated_commutative_algebra()
    except (IndexError, NotImplementedError):
        fractions = algebra.base_ring().fraction_field()
        for base in (fractions, fractions.ring()):
            # TypeError: a twist that divides, as by 3 or by q, has no form over the polynomials.
            with suppress(IndexError, NotImplementedError, TypeError):
                algebra.change_ring(base).associated_commutative_algebra()
    return algebra


@cache
def package() -> Any:
    """The ore_algebra module if it is installed and works, else ``None``."""
    if "ore_algebra" not in sys.modules and find_spec("ore_algebra") is None:
        return None
    try:
        module = import_module("ore_algebra")
        base = PolynomialRing(ZZ, ["n", "x"]).fraction_field()
        algebra = _construct(module, base, (Shift("n"), Derivation("x")))
        shift, variable = algebra.gen(0), algebra(base.gen(0))
        if (shift * variable - variable * shift).dict() != shift.dict():
            raise ArithmeticError("it multiplies operators wrongly")
        algebra.ideal([shift - 1, algebra.gen(1)]).groebner_basis()
    except Exception as error:  # A foreign package can fail in any way.
        warnings.warn(
            f"ore_algebra is installed but unusable ({type(error).__name__}: {error}); "
            "sage_redct uses its built-in operators",
            stacklevel=2,
        )
        return None
    return module


def ore_algebra_over(base: Any, generators: tuple[Generator, ...]) -> Any:
    """ore_algebra's algebra, or ``None`` where it has none to offer."""
    module = package()
    return _construct(module, base, generators) if module and generators else None


def univariate_algebra(base: Any, generator: Generator, image: Any) -> Any:
    """``image`` is what the twist makes of the variable of ``base``."""
    variable = base.gen()
    action = (
        ({}, {variable: base.one()}) if generator.is_derivation else ({variable: base(image)}, {})
    )
    return package().OreAlgebra(base, (generator.name, *action), check_base_ring=False)


def over_symbolic_ring(algebra: Any) -> Generator | None:
    """The generator, if it is an algebra in one shift or derivation with symbolic constants."""
    if not (is_algebra(algebra) and algebra.base_ring().base_ring() is SR and algebra.ngens() == 1):
        return None
    ring = algebra.base_ring()
    name, x = str(ring.gen()), ring.gen()
    image, rest = ring(algebra.sigma()(x)), ring(algebra.delta()(x))
    if ring.ngens() == 1 and (image, rest) in ((x + 1, 0), (x, 1)):
        return Derivation(name) if rest else Shift(name)
    raise NotImplementedError(
        "with symbolic constants, the generator must be a shift or a derivation"
    )


def _is_instance(value: Any, module: str, name: str) -> bool:
    loaded = sys.modules.get(f"ore_algebra.{module}")
    return loaded is not None and isinstance(value, getattr(loaded, name, ()))


def is_algebra(value: Any) -> bool:
    return _is_instance(value, "ore_algebra", "OreAlgebra_generic")


def is_ideal(value: Any) -> bool:
    return _is_instance(value, "ideal", "OreLeftIdeal")


def _variables(ring: Any) -> list[Any]:
    """Those of a tower of polynomial rings and fraction fields."""
    if isinstance(ring, FractionField_generic):
        return _variables(ring.ring())
    is_polynomial = isinstance(ring, PolynomialRing_commutative | MPolynomialRing_base)
    return [*ring.gens(), *_variables(ring.base_ring())] if is_polynomial else []


def _candidates(name: str, ratio: RationalFunction) -> list[Generator]:
    """The generators that a variable may have, if it is multiplied by ``ratio``."""
    found: list[Generator] = [Shift(name), Derivation(name)]
    if (number := ratio.as_rational()) is not None:
        return found + ([QShift(name, Step.of_number(number))] if abs(number) not in (0, 1) else [])
    for base in ratio.names() - {name}:
        found.append(QShift(name, Step(base, split_power(ratio, base)[1].get("", Fraction(1)))))
    return found


@lru_cache(maxsize=64)
def generators_of(algebra: Any) -> tuple[Generator, ...]:
    """Each is known by what it does to every variable."""
    ring, generators = algebra.base_ring(), []
    plain = field_of(ring)
    for index, name in enumerate(algebra.variable_names()):
        images = {
            str(x): [
                from_sage(ring(f(index)(ring(x))), plain) for f in (algebra.sigma, algebra.delta)
            ]
            for x in _variables(ring)
        }
        moved = (x for x, (image, rest) in images.items() if rest or image != plain.generator(x))
        candidates = (c for x in moved for c in _candidates(x, images[x][0] / plain.generator(x)))
        if (found := next((c for c in candidates if _does(c, images, plain)), None)) is None:
            raise NotImplementedError(
                f"{name} is neither a shift nor a derivation nor a q-shift of one variable, "
                "with a q that is no root of unity"
            )
        generators.append(found)
    return tuple(generators)


def _does(generator: Generator, images: dict[str, list[RationalFunction]], plain: Field) -> bool:
    field = with_named_powers(plain, indices_of([generator]))
    for name, (image, rest) in images.items():
        vector = Vector.of(field, {0: field.generator(name)})
        remainder = combine(field, [generator.remainder(vector).term()])
        if generator.twist(vector)[0] != image or remainder[0] != rest:
            return False
    return True
