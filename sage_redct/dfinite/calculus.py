"""Derivatives of trees, and the action of operators on them."""

from collections.abc import Callable, Mapping, Sequence

from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition, Derivative, spelled_out, stepped
from sage_redct.dfinite.records import definition_of, record_of
from sage_redct.dfinite.records.hypergeometric import hypergeometric_shape
from sage_redct.dfinite.records.q_analogues import Q_HEADS
from sage_redct.dfinite.symbolic import describe, to_symbolic
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    factored_tree,
    multiply,
    symbol,
)
from sage_redct.operators.algebra import Monomial, raised
from sage_redct.operators.generators import Generator

_INFINITE_AT = {
    **dict.fromkeys(("log", "Ei", "exp_integral_e1", "cos_integral", "cosh_integral"), (0,)),
    **dict.fromkeys(("arcsec", "arccsc", "arcsech", "arccsch"), (0,)),
    **dict.fromkeys(("legendre_Q", "gen_legendre_Q", "arctanh", "arccoth"), (1, -1)),
    "elliptic_kc": (1,),
}
# At these places a function is known to be finite if a form in its arguments is positive.
_FINITE_IF: dict[str, tuple[tuple[int, ...], Callable[..., Tree]]] = {
    **dict.fromkeys(("gamma_inc", "gamma_inc_lower"), ((0,), lambda a, x: a)),
    **dict.fromkeys(("struve_H", "struve_L"), ((0,), lambda n, x: n + 1)),
    "exp_integral_e": ((0,), lambda n, x: n - 1),
    "hypergeometric_U": ((0,), lambda a, b, x: 1 - b),
    "polylog": ((1,), lambda order, x: order - 1),
    "gen_legendre_P": (
        (1, -1),
        lambda n, m, x: ZERO if n.integer is None or m.integer is None else m + 1,
    ),
}


def derivative(tree: Tree, name: str) -> Tree:
    """The derivative. That of a sum or an integral is taken under the sign."""
    if name not in tree.symbols:
        return ZERO
    head, arguments = tree.head, tree.arguments
    if head == "symbol":
        return ONE
    if head == "+":
        return add(*(derivative(term, name) for term in arguments))
    if head == "*":
        derived = enumerate(derivative(factor, name) for factor in arguments)
        return add(*(multiply(*arguments[:i], slope, *arguments[i + 1 :]) for i, slope in derived))
    if head == "^":
        base, exponent = arguments
        inner = exponent * base ** (exponent - 1) * derivative(base, name)
        return inner + derivative(exponent, name) * call("log", base) * tree
    if head in BINDERS:
        return _under_the_sign(tree, name)
    if head == "product":
        raise NotImplementedError(f"cannot differentiate {describe(tree)}")
    if held := spelled_out(tree):
        return derivative(held, name)
    slopes = ((index, derivative(argument, name)) for index, argument in enumerate(arguments))
    return add(*(slope * partial(tree, index) for index, slope in slopes if slope != ZERO))


def _under_the_sign(tree: Tree, name: str) -> Tree:
    body, variable, lower, upper = tree.arguments
    terms = []
    if name != variable.value and (inner := derivative(body, name)) != ZERO:
        terms.append(call(tree.head, inner, variable, lower, upper))
    for bound, sign in ((upper, 1), (lower, -1)):
        if bound not in (INFINITY, MINUS_INFINITY) and name in bound.symbols:
            terms.append(sign * derivative(bound, name) * body.at({variable.value: bound}))
    return add(*terms)


def partial(tree: Tree, index: int) -> Tree:
    """The derivative of a function call with respect to one of its arguments."""
    head, arguments = tree.head, tree.arguments
    if isinstance(head, Definition):
        head = Derivative(head, (0,) * len(arguments))
    if isinstance(head, Derivative):
        return call(Derivative(head.function, raised(head.orders, index)), *arguments)
    if index == len(arguments) - 1:
        argument, record = arguments[-1], record_of(head)
        if record.derivative:
            slope: Tree = record.derivative(*arguments)
            return slope
        if record.derivative_of:
            return argument * call(record.derivative_of, argument)
        if record.rewrite:
            rewritten = record.rewrite(*arguments[:-1], symbol("_"))
            return derivative(rewritten, "_").at({"_": argument})
        if shape := hypergeometric_shape(head):
            scale = multiply(*arguments[: shape[0]]) / multiply(*arguments[shape[0] : -1])
            return scale * call(head, *(each + 1 for each in arguments[:-1]), argument)
        if (definition := definition_of(head)) and definition.generators[-1].is_derivation:
            function, slope, *_ = definition.basis(arguments)
            if definition.factor is None:
                return slope
            factor = definition.factor([*arguments[:-1], symbol("_")])
            return (factor * slope + derivative(factor, "_") * function).at({"_": argument})
    raise NotImplementedError(f"cannot differentiate {describe(tree)} in this argument")


def apply_monomial(monomial: Monomial, generators: Sequence[Generator], tree: Tree) -> Tree:
    for generator, power in zip(generators, monomial, strict=True):
        if generator.is_discrete:
            tree = tree.at(
                {generator.variable: stepped(generator, symbol(generator.variable), power)}
            )
        else:
            for _ in range(power):
                tree = derivative(tree, generator.variable)
    return tree


def apply_operator(operator: Vector, generators: Sequence[Generator], tree: Tree) -> Tree:
    terms = operator.items()
    return add(*(factored_tree(value) * apply_monomial(m, generators, tree) for m, value in terms))


def on_fixed_range(body: Tree, name: str, lower: Tree, upper: Tree) -> tuple[Tree, Tree, Tree]:
    """An integrand and bounds after the change of variable that makes the finite bounds 0 and 1."""
    x = symbol(name)
    if lower == INFINITY or upper == MINUS_INFINITY:
        return on_fixed_range(-body, name, upper, lower)
    if lower == MINUS_INFINITY and upper == INFINITY:
        return body, lower, upper
    if upper == INFINITY:
        return body.at({name: lower + x}), ZERO, INFINITY
    if lower == MINUS_INFINITY:
        return body.at({name: upper - x}), ZERO, INFINITY
    return body.at({name: lower + (upper - lower) * x}) * (upper - lower), ZERO, ONE


def finite_value(tree: Tree, values: Mapping[str, Tree]) -> Tree:
    """``tree.at(values)``; a ``ZeroDivisionError`` if a part is infinite, even beside a zero."""
    if not tree.arguments:
        return tree.at(values)
    head, arguments = tree.head, tree.arguments
    if (
        head == "^"
        and arguments[0].head in ("gamma", "factorial")
        and (arguments[1].integer or 0) < 0
    ):
        pole = _is_infinite(arguments[0].at(values))
        return ZERO if pole else tree.at(values)
    is_inverse = head == "^" and (arguments[1].integer or 0) < 0
    if is_inverse and arguments[0].head in Q_HEADS and _is_infinite(arguments[0].at(values)):
        return ZERO
    parts = [finite_value(argument, values) for argument in arguments]
    if head == "^" and _is_zero(parts[0]) and not (parts[1].rational or 0) > 0:
        raise ZeroDivisionError
    result = tree.mapped(dict(zip(arguments, parts, strict=True)).__getitem__)
    if _is_infinite(result):
        raise ZeroDivisionError
    return result


def _is_zero(tree: Tree) -> bool:
    if tree.head in ("q_pochhammer", "q_int"):
        return bool(to_symbolic(tree).is_trivial_zero())
    if tree.head in ("binomial", "q_binomial"):
        top, bottom = tree.arguments[:2]
        return min(bottom.integer or 0, (top - bottom).integer or 0) < 0
    return tree == ZERO


def _is_infinite(tree: Tree) -> bool:
    head, arguments = tree.head, tree.arguments
    if head in Q_HEADS:
        return bool(to_symbolic(tree).is_infinity())
    if not (isinstance(head, str) and arguments):
        return False
    last = arguments[-1].rational
    if head in ("gamma", "psi", "beta", "factorial", "harmonic_number"):
        checked = arguments[1:] if head == "psi" else arguments if head == "beta" else arguments[:1]
        least = 0 if head in ("factorial", "harmonic_number") else 1
        return any(each.integer is not None and each.integer < least for each in checked)
    if "bessel" in head or "hankel" in head:
        return last == 0 and not (head[-1] in "JI" and (arguments[0].rational or 0) >= 0)
    if head in _INFINITE_AT:
        return last in _INFINITE_AT[head]
    if head in _FINITE_IF:
        places, margin = _FINITE_IF[head]
        return last in places and not (margin(*arguments).rational or 0) > 0
    shape = hypergeometric_shape(head)
    return bool(shape and shape[0] > shape[1] and last == 1)
