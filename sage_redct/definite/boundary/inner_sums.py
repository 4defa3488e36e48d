"""
Inner sums and integrals, as D-finite functions of the variables around them.

A context from ``new_context`` has the evaluation of a regular formula come here on meeting one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.asymptotics.q_tails import is_q_term
from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.boundary.equations import (
    Analysis,
    Equation,
    Quantity,
    quantity_of,
    telescopers_for,
    whole_analysis,
)
from sage_redct.definite.boundary.parameter_shift import by_parameter_shift
from sage_redct.definite.boundary.summation import SHORT, Summation
from sage_redct.definite.known_values.constants import finished
from sage_redct.definite.known_values.integrals import finite_part
from sage_redct.definite.known_values.series import series_value
from sage_redct.definite.pointwise.conditions import Condition, Ledger, UnknownError
from sage_redct.definite.pointwise.context import Context, InnerRules
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import (
    Chamber,
    PeriodError,
    Region,
    SectionError,
    Thickened,
)
from sage_redct.definite.pointwise.requirements import require
from sage_redct.definite.pointwise.residue_classes import Piecewise, simplified
from sage_redct.dfinite.calculus import apply_monomial
from sage_redct.dfinite.definition import Definition, spelled_out
from sage_redct.dfinite.generated_module import GeneratedModule
from sage_redct.dfinite.module import Module, quotient_by
from sage_redct.dfinite.q_bases import has_q_function
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    multiply,
    symbol,
    tree_of,
)
from sage_redct.errors import NotDFiniteError, UndefinedSumError
from sage_redct.operators.algebra import Monomial, raised
from sage_redct.operators.generators import Generator, Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.settings import check_limit
from sage_redct.telescoping.display import operator_text

# Inner sums that differ by a shift of at most this are recognised as one sequence.
MOST_OFFSET = 12


def new_context(
    given: Iterable[Condition] = (), start: int = 0, bases: Sequence[Base] = ()
) -> Context:
    return Context(InnerRules(resolve, _check_convergence, finite_part), given, start, bases)


def _check_convergence(held: Tree, region: Region) -> None:
    quantity_of(held, region.integers).check_convergence(region)


def resolve(tree: Tree, region: Region) -> Tree:
    """The regular formula on ``region`` of a held sum or integral."""
    held = _with_fresh_index(
        spelled_out(tree) or tree, {each.variable for each in region.generators}
    )
    try:
        factor, held = _factored(held, region)
        try:
            return regular(factor, region) * _resolved(held, region)
        except NotDFiniteError:
            if held.head == "sum" or not (found := _by_antiderivative(held, region)):
                raise
            return regular(factor, region) * found
        except SectionError as error:
            if held.head != "sum" or error.variable != held.arguments[1].value:
                raise
            return regular(factor * _in_blocks(held, error.period, region), region)
    except UndefinedSumError as error:
        raise UndefinedTermError(f"in {describe(tree)}, {error}") from None


def _by_antiderivative(held: Tree, region: Region) -> Tree | None:
    """For an integrand such as ``cos(n x)``, which has no equations in both ``n`` and ``x``."""
    if held.symbols.isdisjoint(region.integers):
        return None
    quantity = quantity_of(held, region.integers)
    telescopers = telescopers_for(quantity, quantity.forms(region), (), region.context)
    values = [quantity.boundary(telescopers, each, region) for each in telescopers.basis.operators]
    return values[0] if values else None


def _in_blocks(held: Tree, period: int, region: Region) -> Tree:
    """A sum over whole periods of its index, and the few terms on either side."""
    body, index, lower, upper = held.arguments
    check_limit("rank", period * len(body.operands("+")), f"the period in {index.value}")

    def terms(start: Tree, count: int) -> list[Tree]:
        return [Tree("sum", (body, index, start + step, start + step)) for step in range(count)]

    first, last, edges = lower, upper, []
    low, high = (
        None if end in (INFINITY, MINUS_INFINITY) else regular(end, region)
        for end in (lower, upper)
    )
    if low is not None:
        first = -region.floor(-low / period)
    if high is not None:
        last = region.floor((high + 1) / period) - 1
    if low is not None and high is not None and not region.is_nonnegative(last - first):
        count = next(c for c in range(2 * period) if not region.is_nonnegative(high - low - c))
        return add(*terms(low, count))
    if low is not None:
        edges += terms(low, int((period * first - low).value))
    if high is not None:
        edges += terms(period * (last + 1), int((high + 1 - period * (last + 1)).value))
    block = add(*(body.at({index.value: period * index + residue}) for residue in range(period)))
    return add(call("sum", block, index, first, last), *edges)


def _factored(held: Tree, region: Region) -> tuple[Tree, Tree]:
    """Take out the factors that are free of the index, unless the range may be empty."""
    body, index, lower, upper = held.arguments
    outer = [factor for factor in body.operands("*") if index.value not in factor.symbols]
    if not any(factor.symbols for factor in outer):
        return ONE, held
    finite = held.head == "sum" and lower != MINUS_INFINITY and upper != INFINITY
    if finite and not (region.linear(upper - lower) and region.is_nonnegative(upper - lower)):
        return ONE, held
    inner = (factor for factor in body.operands("*") if index.value in factor.symbols)
    return multiply(*outer), call(held.head, multiply(*inner), index, lower, upper)


def _resolved(held: Tree, region: Region) -> Tree:
    moving = [generator for generator in region.generators if generator.variable in held.symbols]
    quantity = quantity_of(held, region.integers)
    if not moving:
        return _constant(quantity, region.context)
    is_sequence = len(moving) == 1 and moving[0].variable in region.integers
    moving = [each for each in moving if each.variable not in region.still] or moving[:1]
    if held.head == "sum":
        count = (held.arguments[3] - held.arguments[2]).integer
        if count is not None and count < SHORT:
            return quantity.value(region)
    is_line = is_sequence and isinstance(region, Chamber) and len(region.generators) == 1
    if is_line and isinstance(quantity, Summation) and quantity.has_few_terms(region):
        return quantity.value(region)
    if is_sequence:
        name = moving[0].variable
        residue, period = _class_for(held, name, region)
        section = held.at({name: period * symbol(name) + residue})
        try:
            (function, start, ledger), offset = _sequence(section, name, region.context)
        except UndefinedSumError as error:
            if period == 1:
                raise
            raise UndefinedSumError(
                f"with {describe(period * symbol(name) + residue)} for {name}, {error}"
            ) from None
        except SectionError as error:
            if error.variable == name and isinstance(region, Chamber):
                raise PeriodError(name, period * error.period) from None
            raise
        index = (symbol(name) - residue) / period + offset
        if region.is_nonnegative(index - start):
            region.context.ledger.absorb(ledger, with_conditions=False)
            for each in ledger.conditions:
                require(region, *each.at({name: index}))
            return call(function, index)
        region.prefer_points()
    # The module must hold in every residue class, which a thickened region never tells apart.
    classless = Thickened(region, {})
    for end in held.arguments[2:] if held.head == "sum" else ():
        if region.is_integer(end):
            # For a bound such as n/2, this asks the caller to substitute for the class.
            classless.floor(end)
    return _on_region(quantity, moving, classless)


def _class_for(held: Tree, name: str, region: Region) -> tuple[int, int]:
    """The residue and the period of the class on which to study a sequence that holds ``n/2``."""

    def is_fractional(part: Tree) -> bool:
        terms = part.linear() if name in part.symbols else None
        return terms is not None and terms[name].denominator > 1

    def ask_for_period(part: Tree) -> bool:
        if part.head in ("floor", "ceil") and region.linear(part.arguments[0]) is not None:
            region.floor(part.arguments[0])
        return False

    body, _, *bounds = held.arguments
    needs_class = (
        body.contains(is_fractional) or any(map(is_fractional, bounds)) or has_q_function(body)
    )
    if not (needs_class and isinstance(region, Chamber)):
        return 0, 1
    body.contains(ask_for_period)
    return region.classes[name]


def _with_fresh_index(held: Tree, taken: set[str]) -> Tree:
    body, index, lower, upper = held.arguments
    if index.value not in taken:
        return held
    renamed = fresh_symbol(index.value, taken | body.symbols)
    return call(held.head, body.at({index.value: renamed}), renamed, lower, upper)


def _series_value(form: Tree, name: str, region: Region) -> Tree | None:
    if is_q_term(form, name):
        return None
    with suppress(*FAILURES), region.context.trying(), region.context.within(form.symbols):
        found = series_value(form, name, region, by_parameter_shift)
        return finished(found, region)
    return None


def _constant(quantity: Quantity, context: Context) -> Tree:
    """The value, explicit where the range is finite or there is an antidifference."""

    def compute() -> Tree:
        region = Chamber(context)
        value = quantity.value(region)
        if value.contains(lambda part: part.head == quantity.held.head):
            with suppress(NotDFiniteError, UnknownError), context.trying():
                telescopers = telescopers_for(quantity, quantity.forms(region), (), context)
                for operator in telescopers.basis.operators:
                    value = quantity.boundary(telescopers, operator, region)
        if isinstance(quantity, Summation) and value.contains(lambda part: part.head == "sum"):
            value = quantity.value(region, _series_value)
        return simplified(value) if value.symbols or value.head == "+" else value

    value, ledger = context.recorded(("constant", quantity.held), compute)
    context.ledger.absorb(ledger)
    return value


def recurrence_of(analysis: Analysis) -> Equation:
    """The homogeneous recurrence, without a left factor for a right-hand side that is zero."""
    ((_, right),) = analysis.relations
    return analysis.homogeneous(without_hidden_zero(right, analysis.context))


def without_hidden_zero(right: Piecewise, context: Context) -> Piecewise:
    """The same sequence, written as zero if its recurrence and first terms prove it so."""
    first = right.chambers[0]
    if right.is_zero() or len(first.integers) != 1:
        return right
    (name,), period = first.integers, len(right.chambers)

    def vanishes(index: int) -> bool:
        quotient, residue = divmod(index, period)
        point = {name: ZERO + quotient}
        try:
            return simplified(regular(right.formulas[residue], Chamber(context), point)) == ZERO
        except (UndefinedTermError, NotImplementedError):
            return False

    if not vanishes(right.threshold(name) + 2 * period):
        return right
    equation = Equation(*right.annihilator(Shift(name)), right)
    start = max(equation.free_indices(right.threshold(name)), default=0) + 1 - equation.order
    start = max(start, right.threshold(name))
    if not all(map(vanishes, equation.free_indices(start))):
        return right
    for chamber in right.chambers:
        chamber.is_nonnegative(symbol(name) - start)
    return Piecewise(right.chambers, [ZERO] * period)


class _Sequence(NamedTuple):
    """A sum or an integral, the start of its recurrence, and what that rests on."""

    function: Definition
    start: int
    ledger: Ledger


def _sequence(held: Tree, name: str, context: Context) -> tuple[_Sequence, int]:
    """A sequence, and the offset at which it is ``held``."""
    known: dict[Tree | None, tuple[_Sequence, int]] = context.cache.setdefault("sequences", {})
    if held in known:
        return known[held]
    generators = [Shift(name)]
    with context.apart() as ledger:
        equation = recurrence_of(whole_analysis(held, context, generators, generators))
    presentation = quotient_by(Divisors(equation.algebra, [equation.operator]))
    function = Definition(
        describe(held),
        presentation.module,
        presentation.vector,
        lambda arguments: [call(function, arguments[0] + step) for step in range(equation.order)],
        parameters=held.symbols - {name},
        held=held,
    )
    text, start = (
        operator_text(equation.operator, equation.algebra),
        equation.support.threshold(name),
    )
    ledger.lemmas[f"{text} annihilates {function.name} for {name} >= {start}"] = None
    found = _Sequence(function, start, ledger)
    for offset in sorted(range(-MOST_OFFSET, MOST_OFFSET + 1), key=abs):
        known.setdefault(spelled_out(call(function, symbol(name) + offset)), (found, offset))
    return found, 0


def _on_region(quantity: Quantity, moving: list[Generator], region: Region) -> Tree:
    """A function whose module has the quantity's own images, and their right-hand sides."""
    telescopers = telescopers_for(quantity, quantity.forms(region), moving, region.context)
    basis, algebra = telescopers.basis, telescopers.algebra
    staircase = basis.staircase()
    borders = {raised(monomial, index) for monomial in staircase for index in range(len(moving))}
    operators = {
        monomial: (Vector.unit(algebra.field, monomial) - basis.form(monomial)).primitive()
        for monomial in sorted(borders.difference(staircase) if staircase else [algebra.identity])
    }
    with region.context.apart() as ledger:
        sides = {m: quantity.boundary(telescopers, each, region) for m, each in operators.items()}
    region.context.ledger.absorb(ledger)
    if not staircase:
        return sides[algebra.identity]
    key = "function", quantity.held, tuple(moving), tuple(sides.values())
    if key not in region.context.cache:
        symbols = quantity.held.symbols
        region.context.cache[key] = with_reader(
            lambda reader: _extension(reader, quantity.held, telescopers, operators, sides),
            sorted(symbols),
            moving,
            [name for name in region.integers if name in symbols],
            region.context.bases,
        )
        texts = ", ".join(operator_text(operator, algebra) for operator in basis.operators)
        region.context.ledger.lemmas[
            f"Up to explicit boundary terms, {describe(quantity.held)} is annihilated by {texts}"
        ] = None
    function, field, guards = region.context.cache[key]
    derived = {each.variable for each in moving if each.is_derivation}
    region.context.cache["is analytic", function] = not ledger.gaps and all(
        each.kind.is_open or derived.isdisjoint(each.symbols) for each in ledger.conditions
    )
    avoid_zeros(guards, field, region)
    return call(function, *(symbol(generator.variable) for generator in moving))


def _extension(
    reader: Reader,
    held: Tree,
    telescopers: Telescopers,
    operators: dict[Monomial, Vector],
    sides: dict[Monomial, Tree],
) -> tuple[Definition, Field, list[Polynomial]]:
    staircase, moving = telescopers.basis.staircase(), telescopers.free
    generated = GeneratedModule(reader.ring, [reader.read(side) for side in sides.values()])
    field, size = generated.field, len(staircase)

    def after_staircase(vector: Vector) -> Vector:
        return vector.rekeyed(lambda key: key + size)

    images = {monomial: Vector.unit(field, index) for index, monomial in enumerate(staircase)}
    guards = reader.ring.guards
    for (monomial, operator), side in zip(operators.items(), generated.vectors, strict=True):
        values = {
            key: field(reader.scalar(tree_of(value), held)) for key, value in operator.items()
        }
        leading = values.pop(monomial)
        rest = Vector.of(field, {staircase.index(key): value for key, value in values.items()})
        images[monomial] = (after_staircase(side) - rest).scaled(1 / leading)
        guards += map(reader.field.embed, (leading.numerator, side.denominator))
    matrices = {
        generator: [images[raised(monomial, index)] for monomial in staircase]
        + [after_staircase(row) for row in generated.module.matrices[generator]]
        for index, generator in enumerate(moving)
    }
    functions = [apply_monomial(monomial, moving, held) for monomial in staircase] + [
        *generated.functions()
    ]

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        values = {
            generator.variable: each for generator, each in zip(moving, arguments, strict=True)
        }
        return [function.at(values) for function in functions]

    module = Module(field, len(functions), matrices)
    parameters = held.symbols - {generator.variable for generator in moving}
    function = Definition(
        describe(held), module, module.identity()[0], basis, parameters=parameters, held=held
    )
    return function, reader.field, guards
