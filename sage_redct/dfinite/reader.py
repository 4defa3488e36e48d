"""From trees to formulas. This is where input that is not D-finite is refused."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from math import factorial, prod
from typing import TypeVar

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.numbers import IMAGINARY
from sage_redct.dfinite.constants import Constants, FieldGrewError, Requests
from sage_redct.dfinite.definition import Definition, Derivative
from sage_redct.dfinite.families import Families
from sage_redct.dfinite.formulas import Formula, FormulaRing, FunctionProduct
from sage_redct.dfinite.q_reader import QReader
from sage_redct.dfinite.records import definition_of, record_of, special_form
from sage_redct.dfinite.records.hypergeometric import loses_a_limit
from sage_redct.dfinite.records.q_analogues import Q_HEADS
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import BINDERS, PI, ZERO, Tree, call, gamma, number, power, tree_of
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit

Result = TypeVar("Result")


def with_reader(
    action: Callable[["Reader"], Result],
    variables: Iterable[str],
    generators: Sequence[Generator] = (),
    integers: Iterable[str] = (),
    bases: Sequence[Base] = (),
    takes_numbers: bool = True,
) -> Result:
    """
    Run ``action`` with a reader whose field holds all the constants that it meets.

    The powers of ``bases`` are coefficients from the start. Other bases are found as needed.
    """
    moving = [generator.variable for generator in generators]
    names, requests = list(dict.fromkeys([*moving, *integers, *variables])), Requests()
    requests.takes_numbers = takes_numbers
    while True:
        try:
            constants = Constants(names, frozenset(moving), requests, _read_again)
            ring = FormulaRing(constants, generators, integers)
            for base in (each for each in bases if each not in moving):
                ring.q.use(base)
            return action(Reader(ring))
        except FieldGrewError:
            continue


def formula_of(
    tree: Tree, generators: Sequence[Generator] = (), integers: Iterable[str] = ()
) -> Formula:
    """The normal form of a tree, in a ring of its own."""
    return with_reader(lambda reader: reader.read(tree), sorted(tree.symbols), generators, integers)


def scalar_of(tree: Tree, generators: Sequence[Generator] = ()) -> RationalFunction:
    """An algebraic function or a constant, in a field of its own."""
    return with_reader(lambda reader: reader.scalar(tree), sorted(tree.symbols), generators)


def _read_again(constants: Constants, tree: Tree) -> RationalFunction:
    return Reader(FormulaRing(constants, ())).scalar(tree)


def _refusal(tree: Tree, reason: str) -> NotDFiniteError:
    return NotDFiniteError(f"{describe(tree)} is not D-finite: {reason}")


def _unknown(tree: Tree, reason: str) -> NotDFiniteError:
    return NotDFiniteError(f"{describe(tree)} is not known to be D-finite: {reason}")


def _may_be_periodic(tree: Tree) -> bool:
    """As ``tan(k*pi/3)`` and ``(-1)^(k^2)`` are."""
    base = tree.arguments[0]
    is_unit = tree.head == "^" and not base.symbols and (base.rational or -1) == -1
    return is_unit or tree.contains(lambda part: part == PI)


class Reader:
    """Reads trees into one ring of formulas."""

    def __init__(self, ring: FormulaRing) -> None:
        self.ring, self.field, self.constants = ring, ring.field, ring.constants
        self.families = Families(ring, self.read, self.scalar)
        self.q_terms = QReader(ring, self.read, self.scalar)
        self._formulas: dict[Tree, Formula] = {}

    def read(self, tree: Tree) -> Formula:
        if tree not in self._formulas:
            self._formulas[tree] = self._read(tree)
        return self._formulas[tree]

    def scalar(self, tree: Tree, context: Tree | None = None) -> RationalFunction:
        """A part of ``context`` that must be an algebraic function or a constant."""
        formula = self.read(tree)
        if (result := formula.as_scalar()) is not None:
            return result
        terms = (
            value * self._as_scalar(m, tree, context or tree) for m, value in formula.terms.items()
        )
        return sum(terms, self.field.zero)

    def _as_scalar(self, monomial: FunctionProduct, tree: Tree, context: Tree) -> RationalFunction:
        result = self.field.one
        shell, members = monomial
        opaque = [(self.ring.tree((frozenset(), (member,))), 1) for member in members]
        if products := frozenset(each for each in shell if each[0][0] == "product"):
            opaque.append((self.ring.tree((products, ())), 1))
        for (kind, data), exponent in shell - products:
            rational = exponent.as_rational()
            if kind == "power" and (value := self.ring.q.scalar_power(data, exponent)):
                result *= value
            elif kind == "exp" or rational is None:
                opaque.append((self.ring.tree((frozenset([((kind, data), exponent)]), ())), 1))
            elif kind == "power":
                result *= self.constants.root(data, rational)
            else:
                opaque.append((gamma(tree_of(data)) if kind == "gamma" else data, int(rational)))
        for constant, count in opaque:
            if constant.symbols & self.ring.moving:
                self.q_terms.use_bases_in(tree)
                raise _unknown(
                    context, f"{describe(tree)} is not an algebraic function; change the variable"
                )
            result *= self.constants.opaque(constant) ** count
        return result

    def _read(self, tree: Tree) -> Formula:
        head, ring = tree.head, self.ring
        if head == "+":
            return ring.sum([self.read(term) for term in tree.arguments])
        if head == "*":
            return ring.product([self.read(factor) for factor in tree.arguments])
        if head == "^":
            return self._power(tree)
        if not tree.arguments and not isinstance(head, Definition):
            return self._leaf(tree)
        if head in Q_HEADS:
            return self.q_terms.call(tree)
        if special := special_form(tree):
            return self._rewritten(tree, special)
        if rewrite := record_of(head).rewrite:
            return self._rewritten(tree, rewrite(*tree.arguments))
        if head == "binomial":
            return self._rewritten(tree, _binomial(*tree.arguments))
        if head == "hypergeometric_2_1" and tree.arguments[-1].rational == 1:
            a, b, c, _ = tree.arguments
            with suppress(ZeroDivisionError):
                return self._rewritten(
                    tree, gamma(c) * gamma(c - a - b) / gamma(c - a) / gamma(c - b)
                )
        return self._call(tree)

    def _rewritten(self, tree: Tree, replacement: Tree) -> Formula:
        try:
            return self.read(replacement)
        except NotDFiniteError as error:
            raise NotDFiniteError(f"in {describe(tree)}: {error}") from None

    def _leaf(self, tree: Tree) -> Formula:
        if tree.head == "number":
            return self.ring.scalar(self.field(tree.value))
        if tree.head == "symbol":
            return self.ring.scalar(self.constants.variable(tree.value))
        if tree.head in ("I", "algebraic"):
            return self.ring.scalar(self.constants.named_number(tree.value or IMAGINARY))
        if tree.head in ("infinity", "minus_infinity"):
            raise ValueError("an expression contains infinity")
        return self.ring.scalar(self.constants.pi()) if tree == PI else self._constant(tree)

    def _constant(self, tree: Tree) -> Formula:
        return self.ring.atom(("constant", tree), self.field.one)

    def _power(self, tree: Tree) -> Formula:
        base, exponent = tree.arguments
        if (count := exponent.integer) is not None:
            check_limit("degree", abs(count), f"the exponent of {base!r}")
            formula = self.read(base)
            if count < 0 and not formula:
                raise ZeroDivisionError(f"{describe(base)} is zero, and is divided by")
            if count > 0 or formula.is_invertible():
                return formula**count
            return self.ring.scalar(self.scalar(base, tree) ** count)
        if base == PI and exponent.rational is not None:
            return self.ring.scalar(self.constants.pi(exponent.rational))
        if base.head == "*" and (scale := base.arguments[0].rational or 0) > 0:
            return self.read(power(scale, exponent) * power(base / scale, exponent))
        bottom, top = self.scalar(base, tree), self.scalar(exponent, tree)
        if (found := self.q_terms.power(tree, bottom, top)) is not None:
            own, bottom = found
            if bottom == 1:
                return own
            self._check_power(tree, bottom, top)
            return own * self.ring.power(bottom, top)
        if top.as_rational() is None or top.constant_term().denominator > 1:
            self._check_power(tree, bottom, top)
        return self.ring.power(bottom, top)

    def _check_power(self, tree: Tree, base: RationalFunction, exponent: RationalFunction) -> None:
        if not base:
            raise _unknown(tree, "its base is zero")
        if shifted := base.names() & self.ring.shifted:
            raise _refusal(tree, f"its base depends on the shifted variable {min(shifted)}")
        if base.names() & self.ring.dilated and len(base.numerator) * len(base.denominator) > 1:
            raise _unknown(tree, "under a q-shift, its base must be a monomial")
        if self.ring.is_constant(base):
            self._check_steps(tree, exponent, "exponent")
        else:
            self._check_index(tree, exponent, "exponent")

    def _check_steps(self, tree: Tree, value: RationalFunction, role: str) -> None:
        """Shifts must change the value by a constant."""
        self._check_not_dilated(tree, value)
        for name in sorted(value.names() & self.ring.shifted):
            step = value.shift(name) - value
            if moving := step.names() & self.ring.moving:
                reason = f"shifting {name} changes its {role} by an amount that depends on"
                refuse = _unknown if _may_be_periodic(tree) else _refusal
                raise refuse(tree, f"{reason} {min(moving)}")

    def _check_index(self, tree: Tree, value: RationalFunction, role: str) -> None:
        """Shifts must change the value by a rational number, and derivations not at all."""
        self._check_not_dilated(tree, value)
        if derived := value.names() & self.ring.derived:
            raise _refusal(tree, f"its {role} depends on the derived variable {min(derived)}")
        for name in sorted(value.names() & self.ring.shifted):
            step = (value.shift(name) - value).as_rational()
            if step is None:
                raise _refusal(tree, f"its {role} is not rational-linear in {name}")
            check_limit("pole_distance", int(abs(step)), f"the slope in {name} of an {role}")

    def _check_not_dilated(self, tree: Tree, value: RationalFunction) -> None:
        if dilated := value.names() & self.ring.dilated:
            raise _unknown(tree, f"no equation in Q{min(dilated)} is known for it")

    def _check_argument(self, tree: Tree, value: RationalFunction) -> None:
        self._check_not_dilated(tree, value)
        if shifted := value.names() & self.ring.shifted:
            raise _unknown(tree, f"its argument depends on the shifted variable {min(shifted)}")

    def _call(self, tree: Tree) -> Formula:
        head, record = tree.head, record_of(tree.head)
        function = head.function if isinstance(head, Derivative) else record.derivative_of or head
        definition = definition_of(function)
        elementary = head == "gamma" or record.derivative or record.difference
        if definition is None and not elementary:
            return self._foreign(tree)
        if record.derivative and any(each.integer is None for each in tree.arguments[:-1]):
            return self._foreign(tree, "its order is not a fixed integer")
        arguments = [self.scalar(argument, tree) for argument in tree.arguments]
        if definition is not None:
            return self._defined(tree, definition, arguments)
        if record.difference:
            index = record.index
            self._check_index(tree, arguments[index], "argument")
            if (
                self.ring.is_constant(arguments[index])
                and tree.arguments[1 - index].integer is None
            ):
                return self._foreign(tree)
            if tree.arguments[1 - index].integer is None:
                raise _unknown(tree, "its order is not a fixed integer")
            return self.families.antidifference(head, arguments)
        return self._elementary(tree, arguments[-1])

    def _elementary(self, tree: Tree, argument: RationalFunction) -> Formula:
        if tree.head == "gamma":
            self._check_index(tree, argument, "argument")
            return self.ring.gamma(argument)
        if tree.head in ("exp", "cos", "sin"):
            self._check_steps(tree, argument, "argument")
            if tree.head == "exp":
                return self.ring.exp(argument)
            return self.families.cos_sin(argument)[tree.head == "sin"]
        self._check_argument(tree, argument)
        if tree.head == "log" and self.ring.is_constant(argument):
            return self.ring.scalar(self.constants.log(argument))
        orders = [int(each.value) for each in tree.arguments[:-1]]
        if not argument:
            return self.read(special_form(call(tree.head, *orders, ZERO)) or ZERO)
        if not self.ring.is_constant(argument):
            check_limit("rank", sum(orders), f"the order of {tree.head}")
        return self.families.primitive(tree.head, orders, argument)

    def _may_end_series(self, upper: Tree) -> bool:
        terms = upper.linear() if upper.symbols <= self.ring.shifted else None
        if not terms or any(value.denominator > 1 for value in terms.values()):
            return False
        return any(terms[name] < 0 for name in upper.symbols) if upper.symbols else terms[""] <= 0

    def _foreign(self, tree: Tree, reason: str | None = None) -> Formula:
        if not tree.symbols & self.ring.moving:
            return self._constant(tree)
        if reason:
            raise _unknown(tree, reason)
        if record_of(tree.head).is_not_d_finite and not _may_be_periodic(tree):
            raise _refusal(tree, f"{tree.head} satisfies no linear equation of finite order")
        if tree.head in BINDERS:
            raise _unknown(tree, "use definite_sum or definite_integral on what has bounds")
        if tree.head in ("floor", "ceil", "abs", "min", "max", "sgn", "kronecker_delta", "product"):
            raise _unknown(tree, f"{tree.head} needs arguments that are linear in integers")
        name = str(tree.head).rstrip("'")
        reason = f"sage_redct does not know the function {name}; see declare_function"
        raise _unknown(tree, reason)

    def _defined(
        self, tree: Tree, definition: Definition, arguments: list[RationalFunction]
    ) -> Formula:
        index = tuple(each.integer for each in tree.arguments if each.integer is not None)
        if (
            definition.values
            and len(index) == len(arguments)
            and definition.values.is_inside(index)
        ):
            return self.read(definition.values.value(index))
        if moving := definition.parameters & self.ring.moving:
            raise _unknown(tree, f"its equations do not say how it depends on {min(moving)}")
        for generator, argument in zip(definition.generators, arguments, strict=True):
            if generator.is_index:
                self._check_index(tree, argument, "index")
            elif generator.is_derivation:
                self._check_argument(tree, argument)
            else:
                self.q_terms.check_start(
                    tree, argument, generator.dilations(self.field)[generator.variable]
                )
        if loses_a_limit(tree) and not any(
            map(self._may_end_series, tree.arguments[: definition.module.rank])
        ):
            return self._foreign(tree, "its contiguity relations fail at 1")
        vector = definition.vector
        if isinstance(tree.head, Derivative):
            vector = definition.module.orbit(vector)[tree.head.orders]
        elif record_of(tree.head).derivative_of:
            vector = definition.module.identity()[1]
        images = self.families.images(definition, arguments)
        needs_regular_point = definition.elementary or definition.factor or not definition.analytic
        try:
            vector = vector.substitute(self.field, images)
            for generator, rows in definition.module.matrices.items():
                if needs_regular_point and generator.is_derivation:
                    for row in rows:
                        row.substitute(self.field, images)
        except ZeroDivisionError:
            return self._foreign(tree, "its equations are singular at these arguments")
        formula = self.families.combination(vector, self.families.basis(definition, arguments))
        if definition.factor:
            formula *= self.read(definition.factor([tree_of(each) for each in arguments]))
        return formula


def _binomial(top: Tree, bottom: Tree) -> Tree:
    """A binomial coefficient as a meromorphic function."""
    for count in (bottom.integer, (top - bottom).integer):
        if count is not None:
            check_limit("degree", count, "the degree of a binomial coefficient")
            if count < 0:
                return number(0)
            return prod((top - step for step in range(count)), start=1 / number(factorial(count)))
    if top.integer is not None and top.integer < 0:
        return power(-1, bottom) * call("binomial", bottom - top - 1, bottom)
    return gamma(top + 1) / (gamma(bottom + 1) * gamma(top - bottom + 1))
