"""Everything that touches ore_algebra, which may be absent or unusable."""

import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from sage_redct.operators.generators import Derivation, Generator, Shift


def _construct(package: Any, base: Any, generators: tuple[Generator, ...]) -> Any:
    # Only the triple form accepts names of more than three letters.
    triples: list[tuple[str, Any, Any]] = []
    for generator in generators:
        variable = base(base.ring().gens_dict()[generator.variable])
        if isinstance(generator, Shift):
            triples.append((generator.name, {variable: variable + 1}, {}))
        else:
            triples.append((generator.name, {}, {variable: base.one()}))
    return warmed_up(package.OreAlgebra(base, *triples))


def warmed_up(algebra: Any) -> Any:
    """The algebra, past the error that some versions raise on its first use, and on its ideals'."""
    try:
        algebra.associated_commutative_algebra()
    except (IndexError, NotImplementedError):
        fractions = algebra.base_ring().fraction_field()
        for base in (fractions, fractions.ring()):
            with suppress(IndexError, NotImplementedError):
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


def _is_instance(value: Any, module: str, name: str) -> bool:
    loaded = sys.modules.get(f"ore_algebra.{module}")
    return loaded is not None and isinstance(value, getattr(loaded, name, ()))


def is_algebra(value: Any) -> bool:
    return _is_instance(value, "ore_algebra", "OreAlgebra_generic")


def is_ideal(value: Any) -> bool:
    return _is_instance(value, "ideal", "OreLeftIdeal")


def generators_of(algebra: Any) -> tuple[Generator, ...]:
    generators: list[Generator] = []
    for index, name in enumerate(algebra.variable_names()):
        if (variable := algebra.is_S(index)) is not False:
            generators.append(Shift(str(variable)))
        elif (variable := algebra.is_D(index)) is not False:
            generators.append(Derivation(str(variable)))
        else:
            raise NotImplementedError(f"{name} is neither a shift nor a derivation")
    return tuple(generators)
