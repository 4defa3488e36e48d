"""The inhomogeneous relations and the homogeneous equations of a sum or an integral."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from typing import Any, NamedTuple

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import content
from sage_redct.arithmetic.powers import index_roots
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.boundary.continuation import ContinuedSum
from sage_redct.definite.boundary.holomorphic import NoContinuationError
from sage_redct.definite.boundary.integration import Integration
from sage_redct.definite.boundary.summation import Summation
from sage_redct.definite.pointwise.cells import Direction
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.denominators import avoid_zeros, note_leading_part
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region, SectionError, over_classes
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.dfinite.trees import BINDERS, ZERO, Tree
from sage_redct.errors import NotDFiniteError, NoTelescoperError, UndefinedSumError
from sage_redct.operators.algebra import Algebra, leading_monomial, normalized
from sage_redct.operators.generators import Generator, Shift
from sage_redct.operators.groebner import trimmed
from sage_redct.operators.interface import to_sage

Quantity = Summation | Integration


def quantity_of(held: Tree, integers: tuple[str, ...]) -> Quantity:
    return Summation(held) if held.head == "sum" else Integration(held, integers)


def telescopers_for(
    quantity: Quantity, forms: Sequence[Tree], free: Sequence[Generator], context: Context
) -> Telescopers:
    key = (
        "telescopers",
        tuple(dict.fromkeys(forms)),
        quantity.bound,
        tuple(free),
        quantity.held.symbols,
    )
    if key not in context.cache:
        try:
            context.cache[key] = Telescopers(
                key[1], quantity.bound, free, quantity.held.symbols, context.bases
            )
        except (NoTelescoperError, NotDFiniteError):
            if not quantity.is_finite():
                raise
            # A fixed number of terms can be added without a telescoper.
            context.cache[key] = Telescopers((), quantity.bound, free, quantity.held.symbols)
    result: Telescopers = context.cache[key]
    return result


class Equation(NamedTuple):
    """
    An operator in one generator, which annihilates something on the chambers of ``support``.

    It is the product of ``factors``, if given; the last takes that something to ``support``.
    """

    algebra: Algebra
    operator: Vector
    support: Piecewise
    factors: tuple[Vector, ...] = ()

    @property
    def variable(self) -> str:
        return self.algebra.generators[0].variable

    @property
    def order(self) -> int:
        return leading_monomial(self.operator)[0]

    def sage_operator(self) -> Any:
        basis = trimmed(self.algebra, [self.operator])
        return to_sage(basis.operators[0], basis.algebra)

    def free_indices(self, start: int) -> list[int]:
        """The indices from ``start`` on whose terms do not follow from earlier ones."""
        leading = self.operator.entries[self.order,]
        roots = index_roots(leading, self.algebra.field, self.variable)
        return [*range(start, start + self.order), *(r + self.order for r in roots if r >= start)]

    def past_singularities(self, start: int) -> int:
        """The first index from ``start`` on at which consecutive terms determine all later ones."""
        later = self.free_indices(start)[self.order :]
        return max([start, *(index - self.order + 1 for index in later)])


class Analysis:
    """The telescopers in ``free`` of a quantity whose moving variables are those of ``moving``."""

    def __init__(
        self,
        quantity: Quantity,
        context: Context,
        free: Sequence[Generator],
        moving: Sequence[Generator],
        directions: Sequence[Direction] = (),
    ) -> None:
        self.directions = directions
        self.quantity, self.context, self.moving = quantity, context, tuple(moving)
        forms = [
            form
            for _, found in over_classes(context, moving, quantity.forms, directions)
            for form in found
        ]
        self.telescopers = telescopers_for(quantity, forms, free, context)

    @property
    def algebra(self) -> Algebra:
        return self.telescopers.algebra

    @cached_property
    def relations(self) -> list[tuple[Vector, Piecewise]]:
        """Each generator of the telescopers, with what it makes of the quantity."""
        return [(each, self._right_hand_side(each)) for each in self.telescopers.basis.operators]

    def _right_hand_side(self, operator: Vector) -> Piecewise:
        def boundary(region: Region) -> Tree:
            return self.quantity.boundary(self.telescopers, operator, region)

        return Piecewise.of(
            over_classes(self.context, self.moving, boundary, self.directions)
        ).simplified()

    def homogeneous(self, right: Piecewise) -> Equation:
        """With one free operator: the telescoper, times an annihilator of its right-hand side."""
        (telescoper,), own = self.telescopers.basis.operators, self.telescopers.algebra
        note_leading_part(telescoper, own.generators[0], right.chambers[0])
        if right.is_zero():
            return Equation(own, telescoper, right)
        other, left = right.annihilator(own.generators[0])
        algebra = Algebra(join(own.field, other.field), own.generators)
        factors = algebra.adopt(left, other), algebra.adopt(telescoper, own)
        product = algebra.product(*factors)
        # Dividing by the content is valid only where that is not zero.
        for chamber in right.chambers:
            avoid_zeros([content(product.entries.values())], algebra.field, chamber)
        return Equation(algebra, normalized(product), right, factors)


def is_nested_sequence(held: Tree, generators: Sequence[Generator]) -> bool:
    """Whether it is a sum of sums in one shifted variable, without parameters."""
    is_nested = held.head == "sum" and held.arguments[0].contains(lambda part: part.head == "sum")
    return is_nested and len(generators) == 1 and [*map(Shift, held.symbols)] == [*generators]


def whole_analysis(
    held: Tree,
    context: Context,
    free: Sequence[Generator],
    moving: Sequence[Generator],
    directions: Sequence[Direction] = (),
) -> Analysis:
    """With its relations, which may raise."""

    def analysed(quantity: Quantity) -> Analysis:
        analysis = Analysis(quantity, context, free, moving, directions)
        analysis.relations  # noqa: B018
        return analysis

    if free and is_nested_sequence(held, moving):
        with suppress(NoContinuationError, NotDFiniteError, NoTelescoperError), context.trying():
            return analysed(ContinuedSum(held))
    return analysed(quantity_of(held, tuple(g.variable for g in moving if g.is_index)))


def equation_of(
    tree: Tree,
    generator: Generator,
    integers: Sequence[str],
    context: Context,
    directions: Sequence[Direction] = (),
    values: Mapping[str, Tree] | None = None,
) -> Equation:
    """A homogeneous equation for any expression, in one generator, on a chamber of ``integers``."""
    others = [name for name in integers if name != generator.variable]
    pieces = over_classes(
        context,
        [generator, *map(Shift, others)],
        lambda chamber: regular(tree, chamber, values),
        directions,
        frozenset(others),
    )
    support = Piecewise.of(pieces)
    return Equation(*support.annihilator(generator), support)


class AnalysisByParts:
    """For a sum or an integral that is cut up first: a homogeneous equation in each generator."""

    def __init__(self, equations: list[Equation]) -> None:
        self._equations = equations
        field = reduce(join, (each.algebra.field for each in equations), Field(()))
        self.algebra = Algebra(field, tuple(each.algebra.generators[0] for each in equations))
        self.relations = [
            (
                self.algebra.adopt(each.operator, each.algebra),
                Piecewise(each.support.chambers, [ZERO] * len(each.support.chambers)),
            )
            for each in equations
        ]

    def homogeneous(self, right: Piecewise) -> Equation:
        return self._equations[0]._replace(support=right)


def analysis_of(
    held: Tree,
    context: Context,
    free: Sequence[Generator],
    moving: Sequence[Generator],
    directions: Sequence[Direction] = (),
) -> Analysis | AnalysisByParts:
    integers = tuple(each.variable for each in moving if each.is_index)
    # An integrand without equations in the shifts may still have an antiderivative.
    obstacles = (SectionError, *[NotDFiniteError] * (held.head == "integrate" and bool(integers)))
    if held.head in BINDERS:
        with suppress(*obstacles), context.trying():
            return whole_analysis(held, context, free, moving, directions)
    try:
        return AnalysisByParts([equation_of(held, g, integers, context, directions) for g in free])
    except UndefinedTermError as error:
        raise UndefinedSumError(str(error)) from None
