"""Operators as users see them, to and from plain data."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from sage.structure.element import Element, parent
from sage.symbolic.ring import SR

from sage_redct.arithmetic.bases import Power
from sage_redct.arithmetic.conversion import (
    field_of,
    from_sage,
    join,
    sage_ring,
    vector_to_sage,
    with_named_powers,
)
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.numbers import IMAGINARY
from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.builtin import Operator, OperatorAlgebra
from sage_redct.operators.generators import (
    Generator,
    checked,
    generator_named,
    indices_of,
    split_names,
    variable_name,
    variables_of,
)
from sage_redct.operators.parsing import MissingPowerError, parse
from sage_redct.operators.tokens import names_in, refuse_run_together, without_subscript


def operator_algebra(operators: Any, parameters: Any = None) -> Any:
    """
    The algebra of some shifts, q-shifts and derivations, over rational functions.

    It is ore_algebra's where that package is installed, and a minimal built-in one otherwise.

    INPUT:

    - ``operators`` -- names such as ``"Sn Dx"``: ``Sv`` shifts ``v``, ``Dv`` derives it, and
      ``Qv`` multiplies it by ``q``
    - ``parameters`` -- further variables that coefficients may contain; ``q_to_n`` is `q^n`

    EXAMPLES::

        sage: A = operator_algebra("Sn Dx", parameters="a")
        sage: Sn, Dx = A.gens()
        sage: Dx * A("x*Sn + a")
        x*Sn*Dx + Sn + a*Dx
        sage: (Sn * A("n")).dict()
        {(1, 0): n + 1}
    """
    generators = read_generators(operators)
    names = [*variables_of(generators), *map(variable_name, split_names(parameters))]
    return sage_algebra(Algebra(_field_on(names, generators), generators))


def _field_on(names: Sequence[str], generators: Sequence[Generator]) -> Field:
    """With the bases of the powers among the names."""
    indices, powers = indices_of(generators), filter(None, map(Power.named, names))
    bases = (p.base for p in powers if p.exponent in indices and isinstance(p.base, str))
    return with_named_powers(Field(tuple(dict.fromkeys([*names, *bases]))), indices)


def is_algebra(value: Any) -> bool:
    return isinstance(value, OperatorAlgebra) or ore.is_algebra(value)


def is_operator(value: Any) -> bool:
    return is_algebra(parent(value))


def plain_algebra(algebra: Any) -> Algebra:
    is_own = isinstance(algebra, OperatorAlgebra)
    generators = algebra._algebra.generators if is_own else ore.generators_of(algebra)
    return Algebra(
        with_named_powers(field_of(algebra.base_ring()), indices_of(generators)), generators
    )


def read_generators(operators: Any) -> tuple[Generator, ...]:
    """The generators given by a string, a list or an algebra."""
    if is_algebra(operators):
        return checked(plain_algebra(operators).generators)
    if not (
        operators is None or isinstance(operators, str | list | tuple) or is_operator(operators)
    ):
        raise TypeError(f"operators must be a string, a list or an algebra, not {operators!r}")
    given = operators if isinstance(operators, list | tuple) else [operators]
    return checked([found for each in given for found in _generators_from(each)])


def _generators_from(value: Any) -> list[Generator]:
    """An operator is read by what it does, whatever its name."""
    if not is_operator(value):
        return list(map(generator_named, split_names(value)))
    algebra, operator = plain_operator(value)
    for index, generator in enumerate(algebra.generators):
        if operator == algebra.monomial(index):
            return [generator]
    raise ValueError(f"{value} is not a generator of its algebra")


def sage_algebra(algebra: Algebra) -> Any:
    names = tuple(generator.name for generator in algebra.generators)
    if clash := set(names) & set(algebra.field.names):
        raise ValueError(f"{min(clash)} names both an operator and a variable")
    base = sage_ring(algebra.field).fraction_field()
    result = ore.ore_algebra_over(base, algebra.generators)
    return (
        OperatorAlgebra(base, tuple(g.full_name for g in algebra.generators))
        if result is None
        else result
    )


def to_sage(operator: Vector, algebra: Algebra, target: Any = None) -> Any:
    """The operator in ``target``, by default in :func:`sage_algebra`."""
    target = sage_algebra(algebra) if target is None else target
    if isinstance(target, OperatorAlgebra):
        return target._wrap(target._algebra.adopt(operator, algebra))
    ordered = Algebra(algebra.field, ore.generators_of(target)).adopt(operator, algebra)
    base, single = target.base_ring(), target.ngens() == 1
    terms = {m[0] if single else m: base(c) for m, c in vector_to_sage(ordered).items()}
    return target(ore.warmed_up(target).associated_commutative_algebra()(terms))


def _parameters_in(text: str, start: Algebra) -> list[str]:
    known = {each.name for each in start.generators}
    own = {each.variable for each in start.generators}
    names = [
        n for n in names_in(text) if n in start.field.index or without_subscript(n) not in known
    ]
    for name in (each for each in names if each not in start.field.index):
        if _is_generator(name, own.union(names)):
            raise ValueError(f"{name} is not among the operators ({', '.join(sorted(known))})")
    refuse_run_together(text, known.union(start.field.names), own)
    return names


def _read_text(text: str, start: Algebra) -> tuple[Algebra, Vector]:
    names, generators = _parameters_in(text, start), start.generators
    while True:
        field = _field_on([*variables_of(generators), *names], generators)
        field = join(field, IMAGINARY.field()) if "I" in names else field
        try:
            return Algebra(field, generators), parse(text, Algebra(field, generators))
        except MissingPowerError as error:
            names.append(error.power.name)


def plain_operator(value: Any) -> tuple[Algebra, Vector]:
    algebra = plain_algebra(value.parent())
    if isinstance(value, Operator):
        return algebra, Vector(algebra.field, value._vector.entries, value._vector.denominator)
    is_single = value.parent().ngens() == 1
    values = {
        (int(key),) if is_single else tuple(map(int, key)): from_sage(each, algebra.field)
        for key, each in value.dict().items()
    }
    return algebra, Vector.of(algebra.field, values)


def _read_one(value: Any, start: Algebra) -> tuple[Algebra, Vector]:
    generators = start.generators
    if is_operator(value):
        return plain_operator(value)
    if isinstance(value, str | int) or parent(value) is SR:
        return _read_text(str(value), start)
    if isinstance(value, Element):
        algebra = Algebra(with_named_powers(field_of(value.parent()), indices_of(generators)), ())
        return algebra, algebra.scalar(from_sage(value, algebra.field))
    raise TypeError(f"{value!r} is not an operator")


def read_operators(values: Sequence[Any], start: Algebra) -> tuple[Algebra, list[Vector]]:
    """Operators, texts or scalars, with the generators of ``start``, over a field for all."""
    found = [_read_one(value, start) for value in values]
    fields = {algebra.field.names: algebra.field for algebra, _ in found}
    variables = Field(variables_of(start.generators))
    field = reduce(join, fields.values(), join(start.field, variables))
    algebra = Algebra(field, start.generators)
    return algebra, [algebra.adopt(operator, source) for source, operator in found]


def generators_in(
    values: Sequence[Any], expected: Sequence[Generator] = ()
) -> tuple[Generator, ...]:
    """
    The generators of the algebras that ``values`` belong to, or that texts mention.

    A longer name, such as ``Delta``, is one only if its variable occurs too or it is ``expected``.
    """
    generators: list[Generator] = []
    names = [name for value in values if isinstance(value, str) for name in names_in(value)]
    for value in values:
        if is_operator(value):
            generators += plain_algebra(value.parent()).generators
    known = {*names, *(generator.variable for generator in expected)}
    # Beside a plain name, one such as S_n is a parameter.
    if not any(_is_generator(name, known) for name in names):
        names = list(map(without_subscript, names))
    own = {each.name: each for each in (*expected, *generators)}
    names = [without_subscript(n) if without_subscript(n) in own else n for n in names]
    generators += (own.get(n) or generator_named(n) for n in names if _is_generator(n, known))
    return checked(list(dict.fromkeys(generators)))


def _is_generator(name: str, variables: set[str]) -> bool:
    is_short = len(name) == 2 and name[1].isalpha()
    if name[0] == "Q":
        return name != "Qq" and (name[1:] in variables or (is_short and "q" in variables))
    return name[0] in "SD" and (name[1:] in variables or is_short)
