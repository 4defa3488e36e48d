"""
The integers at which telescopers annihilate a residue.

``L(f) = D(G)`` is an identity of rational functions in the shifted variables. It holds at an
integer point if the gamma factors are finite and no denominator vanishes identically there.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import ceil, gcd, lcm

from sage_redct.arithmetic.conversion import convert
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients_by_powers,
    irreducible_factors,
    shift,
)
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.calculus import apply_monomial
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.symbolic import describe, to_symbolic
from sage_redct.dfinite.trees import Tree, add, polynomial_tree, symbol, tree_of
from sage_redct.operators.algebra import Monomial, leading_monomial, raised
from sage_redct.operators.generators import require_ordinary
from sage_redct.operators.groebner import Divisors
from sage_redct.telescoping.problem import Problem

# At how many singular indices the relations are checked directly, to state a wider range.
MOST_CHECKS = 12


def index_range(problem: Problem, generators: Divisors, is_last: bool = True) -> list[str]:
    """
    Conditions on nonnegative indices under which all generators annihilate every residue.

    If this is not the last residue, they also let the next one divide and shift the generators.
    """
    names = [each.variable for each in problem.free if each.is_index]
    if not names:
        return []
    require_ordinary(problem.free, problem.module.field, "a residue")
    operators = [convert(each, problem.algebra.field) for each in generators.operators]
    region, presentation = _Region(names), problem.presentation
    monomials = {monomial for operator in operators for monomial in operator.entries}
    box = sorted(
        {below for monomial in monomials for below in product(*(range(e + 1) for e in monomial))}
    )

    def avoid(polynomial: Polynomial, field: Field, monomial: Monomial) -> None:
        polynomial = field.rationalize(polynomial)[1]
        for generator, steps in zip(problem.free, monomial, strict=True):
            if generator.is_index:
                polynomial = shift(polynomial, field.index[generator.variable], steps)
        region.avoid(polynomial, field)

    module, origin = problem.module, problem.algebra.identity
    for operator in operators:
        avoid(problem.certificate(operator).denominator, module.field, origin)
    for row in module.matrices[problem.bound]:
        avoid(row.denominator, module.field, origin)
    for monomial in box:
        avoid(presentation.vector.denominator, module.field, monomial)
        for index, generator in enumerate(problem.free):
            if raised(monomial, index) in box:
                for row in module.matrices[generator]:
                    avoid(row.denominator, module.field, monomial)
    expression = presentation.expression
    if expression is not None:
        guards = present(expression, (problem.bound, *problem.free))[1]
        for polynomial, monomial in product(guards.polynomials, box):
            avoid(polynomial, guards.field, monomial)
    for tree in (presentation.functions or ()) if expression is None else [expression]:
        for form, monomial in product(_nonnegative_forms(tree, names, is_factor=True), box):
            steps = zip(problem.free, monomial, strict=True)
            region.require(form.at({g.variable: symbol(g.variable) + step for g, step in steps}))
    if expression is not None and len(names) == 1:
        excluded = region.excluded[symbol(names[0])]
        for index in sorted(excluded, reverse=True)[:MOST_CHECKS]:
            if not all(
                _holds_at(problem, expression, each, {names[0]: index}) for each in operators
            ):
                break
            excluded.remove(index)
    if not is_last:
        for operator in operators:
            avoid(operator.entries[leading_monomial(operator)], problem.algebra.field, origin)
        if not region.is_closed_upwards():
            raise NotImplementedError(
                f"the residue in {problem.bound.variable} has equations only for "
                f"{' and '.join(region.conditions())}, which the next one cannot use"
            )
    return region.conditions()


def _holds_at(problem: Problem, function: Tree, operator: Vector, point: dict[str, int]) -> bool:
    """``True`` only if the operator takes the function to a derivative at this point."""
    try:
        terms = (
            tree_of(value.at(point)) * apply_monomial(monomial, problem.free, function).at(point)
            for monomial, value in operator.items()
        )
        # The normal form shows a constant factor that is zero, which ``present`` would set aside.
        image = formula_of(add(*terms), [problem.bound]).tree()
        presentation, _ = present(image, [problem.bound])
        return not Problem.of(presentation, problem.bound, ()).quotient.image(())
    except (ArithmeticError, NotImplementedError, ValueError):
        return False


def _linear(tree: Tree, names: list[str]) -> Tree | None:
    """The expanded form, if it is rational-linear in the shifted variables alone."""
    if not (tree.symbols.issubset(names) and tree.is_rational_function()):
        return None
    form = tree_of(scalar_of(tree))
    return None if form.linear() is None else form


def _may_be_integer(form: Tree) -> bool:
    terms = form.linear() or {}
    scale = lcm(*(value.denominator for value in terms.values()))
    slopes = (int(value * scale) for name, value in terms.items() if name)
    return int(terms[""] * scale) % gcd(scale, *slopes) == 0


def _nonnegative_forms(tree: Tree, names: list[str], is_factor: bool) -> Iterator[Tree]:
    """Where these are at least 0, the value of a tree is that of its meromorphic function."""
    head, arguments = tree.head, tree.arguments
    if tree.symbols.isdisjoint(names):
        return
    if rewrite := record_of(tree.head).rewrite:
        yield from _nonnegative_forms(rewrite(*arguments), names, is_factor)
    elif head == "^" and arguments[0].head in ("gamma", "factorial"):
        # The inverse of gamma is entire.
        if (arguments[1].rational or 0) >= 0:
            yield from _nonnegative_forms(arguments[0], names, is_factor=False)
    elif head in ("gamma", "binomial"):
        top = _linear(arguments[0], names)
        if top is None or not _may_be_integer(top):
            return
        if head == "gamma":
            yield top - Fraction(1, lcm(*(c.denominator for c in (top.linear() or {}).values())))
        elif arguments[1].integer is None:
            bottom = _linear(arguments[1], names)
            terms = top.linear() or {}
            falls = all(terms[name] < 0 for name in top.symbols) and (top.symbols or terms[""] < 0)
            # With a negative top, the value is the meromorphic one only up to a constant factor.
            is_polynomial = bottom is not None and (is_factor or not top.symbols)
            yield from (-top - 1, bottom) if falls and bottom and is_polynomial else (top,)
    else:
        for argument in arguments:
            yield from _nonnegative_forms(argument, names, is_factor and head in ("*", "^"))


class _Region:
    """
    The nonnegative integer points without some hyperplanes, half-spaces and hypersurfaces.

    The keys of ``least`` and ``excluded`` are linear forms with coprime integer slopes.
    """

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.least: dict[Tree, int] = {}
        self.excluded: dict[Tree, set[int]] = defaultdict(set)
        self._nonzero: dict[Tree, None] = {}

    @staticmethod
    def _primitive(form: Tree) -> tuple[Tree, Fraction]:
        """A positive multiple of the varying part, and its value where the form is zero."""
        terms = form.linear() or {}
        constant = terms.pop("")
        scale = Fraction(
            lcm(*(value.denominator for value in terms.values())),
            gcd(*(value.numerator for value in terms.values())),
        )
        return (form - constant) * scale, -constant * scale

    @staticmethod
    def _rises(form: Tree) -> bool:
        return all(value >= 0 for value in (form.linear() or {}).values())

    def require(self, form: Tree) -> None:
        """Keep the points where a linear form is at least 0."""
        if form.symbols and not self._rises(form):
            varying, root = self._primitive(form)
            self.least[varying] = max(ceil(root), self.least.get(varying, ceil(root)))

    def avoid(self, polynomial: Polynomial, field: Field) -> None:
        """Drop the points where a polynomial vanishes for all values of its other variables."""
        for factor, _ in irreducible_factors(polynomial):
            used = field.names_in([factor])
            if not used.issubset(self.names):
                parts = self._coefficients(factor, field)
                if not any(map(_keeps_its_sign, parts)):
                    self.avoid(min(parts, key=lambda part: (part.total_degree(), len(part))), field)
            elif factor.total_degree() == 1:
                varying, root = self._primitive(polynomial_tree(factor, field))
                if (varying.linear() or {})[min(used)] < 0:
                    varying, root = -varying, -root
                if root.denominator == 1 and (root >= 0 or not self._rises(varying)):
                    self.excluded[varying].add(int(root))
            elif len(used) > 1 and not _keeps_its_sign(factor):
                self._nonzero[polynomial_tree(factor, field)] = None

    def _coefficients(self, polynomial: Polynomial, field: Field) -> list[Polynomial]:
        """The coefficients with respect to all that is not a shifted variable."""
        shifted = [name in self.names for name in field.names]
        return list(coefficients_by_powers(polynomial, shifted).values())

    def is_closed_upwards(self) -> bool:
        forms = [*self.least, *(form for form, values in self.excluded.items() if values)]
        return not self._nonzero and all(map(self._rises, forms))

    def conditions(self) -> list[str]:
        least, unequal = dict(self.least), []
        for form, values in self.excluded.items():
            if values and self._rises(form) and -form not in least:
                least[form] = max(max(values) + 1, least.get(form, 0))
            else:
                unequal += [
                    f"{describe(form)} != {value}"
                    for value in sorted(values)
                    if least.get(form, value) <= value <= -least.get(-form, -value)
                ]
        bounds = (
            f"{describe(-form)} <= {-value}"
            if self._rises(-form)
            else f"{describe(form)} >= {value}"
            for form, value in least.items()
        )
        others = (f"{to_symbolic(tree)} != 0" for tree in self._nonzero)
        return [*sorted(bounds), *unequal, *others]


def _keeps_its_sign(polynomial: Polynomial) -> bool:
    constant = polynomial[(0,) * polynomial.context().nvars()]
    return all(value * constant > 0 for value in polynomial.coeffs())
