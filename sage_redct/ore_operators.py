"""Results as operators of ore_algebra's univariate classes, which have its solvers."""

from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.symbolic.ring import SR

from sage_redct.arithmetic.conversion import sage_ring, symbolic_meanings, vector_to_sage
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.definite.results import Relation
from sage_redct.definite.sum_or_integral import Definite
from sage_redct.dfinite.trees import Tree
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import trimmed
from sage_redct.operators.interface import generators_in, is_operator, read_operators
from sage_redct.telescoping.element import IdealElement
from sage_redct.telescoping.ideal import DFiniteIdeal
from sage_redct.telescoping.other_operators import as_operator


def _operator_of(result: Any) -> tuple[Algebra, Vector]:
    if isinstance(result, Definite):
        shifts = [each for each in result._generators if each.is_discrete]
        # This makes the choice, and the checks, that users know.
        (name,) = (
            (result.recurrence if shifts else result.differential_equation)()
            .parent()
            .variable_names()
        )
        equation = result._findings.equation(next(g for g in result._generators if g.name == name))
        basis = trimmed(equation.algebra, [equation.operator])
        return basis.algebra, basis.operators[0]
    if isinstance(result, DFiniteIdeal):
        if result.ngens() != 1:
            raise ValueError('this ideal has several generators; give one, or telescoper("Sn")')
        return result._algebra, result._generators.operators[0]
    if isinstance(result, IdealElement):
        return result.parent()._algebra, result._vector
    if isinstance(result, Relation) and not result.right_hand_side.is_trivial_zero():
        raise ValueError("this relation has a right-hand side; give its operator, or recurrence()")
    given = as_operator(result.operator if isinstance(result, Relation | Verdict) else result)
    if not (is_operator(given) or isinstance(given, str)):
        raise TypeError(f"expected an operator, or a result that has one, not {result!r}")
    algebra, (operator,) = read_operators([given], Algebra(Field(()), generators_in([given])))
    return algebra, operator


def _in_one_generator(algebra: Algebra, operator: Vector) -> tuple[Generator, Vector]:
    used = list(algebra.used_by(operator)) or algebra.generators
    if len(used) != 1:
        names = " and ".join(each.name for each in used) or "none"
        raise ValueError(
            f"the operator must be in one generator, but has {names}; see telescoper()"
        )
    return used[0], Algebra(algebra.field, (used[0],)).adopt(operator, algebra)


def _main_name(generator: Generator, operator: Vector) -> str:
    """The one generator of the field that moves: the variable, or a power such as ``q^n``."""
    field, moved = operator.field, [generator.variable, *generator.dilations(operator.field)]
    found = {n for n in moved if any(degree(p, field.index[n]) > 0 for p in operator.polynomials())}
    if len(found) > 1:
        names = " and ".join(sorted(found))
        raise NotImplementedError(f"ore_algebra has no class for an operator in both {names}")
    return min(found, default=generator.variable)


def ore_operator(operator: Any, *, symbolic: bool = True) -> Any:
    """
    An operator in one generator, over ``K[n]``, with all of ore_algebra's methods for those.

    INPUT:

    - ``operator`` -- an operator or its text; or an ideal, a sum, a relation or a proof with one
    - ``symbolic`` -- whether a constant such as `\\pi` stays itself. ``K`` is then the symbolic
      ring, which ore_algebra's solvers refuse. If false, constants become parameters.

    Other variables are in ``K``. An operator in `q^n` becomes a q-operator in ``q_to_n``.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: S = definite_sum(binomial(n, k)^2*x^k, k, 0, n)
        sage: L = ore_operator(S.recurrence())  # optional - ore_algebra
        sage: L.to_list(S.terms(2), 3)[2].expand()  # optional - ore_algebra
        x^2 + 4*x + 1
        sage: ore_operator(annihilator(cos(x)^n, "Sn"))  # optional - ore_algebra
        Sn - cos(x)
    """
    generator, vector = _in_one_generator(*_operator_of(operator))
    if ore.package() is None:
        raise ImportError("ore_operator needs a working ore_algebra")
    field, main = vector.field, _main_name(generator, vector)
    image = generator.twisted(field.generator(main))
    used = field.names_in([*vector.polynomials(), image.numerator]) - {main, generator.variable}
    rest = field.with_names(name for name in field.names if name in used)
    has_constants = any(isinstance(each, Tree) for each in rest.meanings.values())
    meanings = symbolic_meanings(rest) if symbolic and has_constants else {}
    ground = SR if meanings else sage_ring(rest).fraction_field()
    ring = PolynomialRing(ground, main)

    def polynomial(entry: Any) -> Any:
        parts = dict(enumerate(coefficients(entry, field.index[main])))
        values = vector_to_sage(
            Vector(field, {i: each for i, each in parts.items() if each}).over(rest)
        )
        return ring(
            {i: SR(each).subs(meanings) if meanings else each for i, each in values.items()}
        )

    base = ring if degree(vector.denominator, field.index[main]) <= 0 else ring.fraction_field()
    moved = polynomial(image.numerator) / polynomial(image.denominator)[0]
    algebra = ore.univariate_algebra(base, generator, moved)
    scale, terms = 1 / polynomial(vector.denominator), vector.entries.items()
    order = max((power for (power,) in vector.entries), default=0)
    found = {power: base(scale * polynomial(entry)) for (power,), entry in terms}
    return algebra([found.get(power, base.zero()) for power in range(order + 1)])
