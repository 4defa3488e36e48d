"""Exponentials, logarithms, trigonometric and hyperbolic functions, and their inverses."""

from flint import acb

from sage_redct.dfinite.records.coefficients import bernoulli, even_zeta
from sage_redct.dfinite.records.record import (
    LONGEST_FORMULA,
    Facts,
    Majorant,
    Ray,
    Record,
    Rule,
    bounded,
    cut_from_above,
    cuts,
    entire,
    off_cuts,
)
from sage_redct.dfinite.trees import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    multiply,
    number,
    power,
)


def _half_turns(facts: Facts, term: Tree) -> Tree:
    factors = list(term.operands("*"))
    if PI not in factors:
        return ZERO
    factors.remove(PI)
    count = multiply(*factors)
    is_whole = facts.is_linear(count) and all(
        c.denominator == 1 for c in (count.linear() or {}).values()
    )
    return count if is_whole and count.symbols else ZERO


def _wave(name: str, derivative: Rule, weights: tuple[Tree, Tree]) -> Record:
    """The reader knows the addition theorems of these two."""

    def value(facts: Facts, x: Tree) -> Tree | None:
        """Whole half-turns only change the sign."""
        turns = add(*(_half_turns(facts, term) for term in x.operands("+")))
        if turns == ZERO:
            return None
        rest = add(*(term for term in x.operands("+") if _half_turns(facts, term) == ZERO))
        return power(-1, turns) * call(name, rest)

    return Record(
        name,
        1,
        getattr(acb, name),
        value=value,
        parity=lambda facts, x: 1 if name == "cos" else -1,
        derivative=derivative,
        singularities=entire,
        far=lambda facts, ray, x: (
            weights[0] * call("exp", IMAGINARY_UNIT * x)
            + weights[1] * call("exp", -IMAGINARY_UNIT * x)
        ),
        mellin=lambda s: gamma(s) * call(name, PI * s / 2),
        growth=lambda facts, steps, x: [Majorant(ONE, needs_real=steps[0])],
    )


def _inverse(name: str, derivative: Rule, vanishing: Rule, **more: Rule) -> Record:
    return Record(
        f"arc{name}",
        1,
        off_cuts(getattr(acb, f"a{name}"), vanishing),
        derivative=derivative,
        singularities=lambda facts, x: cuts(*vanishing(x)),
        near=more.get("near"),
        far=more["far"],
        special=more.get("special"),
        mellin=more.get("mellin"),
    )


def _of_reciprocal(name: str, inverse: str, at_zero: Tree | None = None) -> Record:
    """Sage gives two of these a value at 0, which lies on their cuts."""

    def rewrite(x: Tree) -> Tree:
        return at_zero if at_zero and x == ZERO else call(inverse, 1 / x)

    return Record(name, 1, rewrite=rewrite)


def _arctan_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    side = ray.side()
    return side * PI / 2 - call("arctan", 1 / x) if side else bounded(1 / x)


def _arcsinh_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    side = ray.side()
    return side * call("log", side * x * (1 + (1 + x**-2) ** HALF)) if side else bounded(1 / x)


def _arccosh_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    return call("log", x) + call("log", 1 + (1 - x**-2) ** HALF)


def _arcsin_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    """Here and for ``arctanh``, the root tells the upper half-plane from the lower one."""
    logarithm = call("log", -(x**2)) / 2 + call("log", 1 + (1 - x**-2) ** HALF)
    return x * (-(x**2)) ** -HALF * logarithm


def _arctanh_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    return call("arctanh", 1 / x) + PI / 2 * x * (-(x**-2)) ** HALF


def _zeta_value(facts: Facts, s: Tree) -> Tree | None:
    """Euler's values."""
    count = s.integer
    if count == 1:
        raise ZeroDivisionError
    if count is None or abs(count) > LONGEST_FORMULA:
        return None
    if count <= 0:
        return number((-1) ** -count * bernoulli(1 - count) / (1 - count))
    return None if count % 2 else even_zeta(count)


def _arctanh_near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree | None:
    return (call("log", 1 + x) - call("log", 1 - x)) / 2 if point.rational in (1, -1) else None


def _arctan_near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree | None:
    if point not in (IMAGINARY_UNIT, -IMAGINARY_UNIT):
        return None
    return -IMAGINARY_UNIT * call("arctanh", IMAGINARY_UNIT * x)


RECORDS = [
    Record(
        "exp",
        1,
        acb.exp,
        derivative=lambda x: call("exp", x),
        singularities=entire,
        mellin_of_negative=gamma,
    ),
    Record(
        "log",
        1,
        acb.log,
        derivative=lambda x: 1 / x,
        singularities=cut_from_above,
    ),
    _wave("cos", lambda x: -call("sin", x), (ONE / 2, ONE / 2)),
    _wave("sin", lambda x: call("cos", x), (-IMAGINARY_UNIT / 2, IMAGINARY_UNIT / 2)),
    Record("sinh", 1, acb.sinh, rewrite=lambda x: (call("exp", x) - call("exp", -x)) / 2),
    Record("cosh", 1, acb.cosh, rewrite=lambda x: (call("exp", x) + call("exp", -x)) / 2),
    _inverse(
        "tan",
        lambda x: 1 / (1 + x**2),
        lambda x: [1 + x**2],
        near=_arctan_near,
        far=_arctan_far,
        mellin=lambda s: -gamma((1 + s) / 2) * gamma((1 - s) / 2) / (2 * s),
    ),
    _inverse(
        "tanh",
        lambda x: 1 / (1 - x**2),
        lambda x: [1 - x, 1 + x],
        near=_arctanh_near,
        far=_arctanh_far,
    ),
    _inverse("sin", lambda x: (1 - x**2) ** -HALF, lambda x: [1 - x, 1 + x], far=_arcsin_far),
    _inverse(
        "sinh",
        lambda x: (1 + x**2) ** -HALF,
        lambda x: [1 + x**2],
        far=_arcsinh_far,
        mellin=lambda s: -gamma((1 + s) / 2) * gamma(-s / 2) / (2 * s * PI**HALF),
    ),
    _inverse(
        "cosh",
        lambda x: (x - 1) ** -HALF * (x + 1) ** -HALF,
        lambda x: [x - 1, x + 1],
        special=lambda x: IMAGINARY_UNIT * PI / 2 if x == ZERO else None,
        far=_arccosh_far,
    ),
    Record("arccos", 1, rewrite=lambda x: PI / 2 - call("arcsin", x)),
    _of_reciprocal("arccot", "arctan", PI / 2),
    _of_reciprocal("arccoth", "arctanh", IMAGINARY_UNIT * PI / 2),
    _of_reciprocal("arcsec", "arccos"),
    _of_reciprocal("arccsc", "arcsin"),
    _of_reciprocal("arcsech", "arccosh"),
    _of_reciprocal("arccsch", "arcsinh"),
    *(
        Record(name, 1, getattr(acb, name), is_not_d_finite=True)
        for name in ("tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch")
    ),
    Record("zeta", 1, acb.zeta, is_not_d_finite=True, value=_zeta_value),
    Record("lambert_w", 2, is_not_d_finite=True),
    # The parts of a complex number, of which conditions are made.
    Record("real_part", 1, lambda z: acb(z.real)),
    Record("imag_part", 1, lambda z: acb(z.imag)),
    Record("arg", 1, lambda z: acb(z.arg())),
    Record("conjugate", 1, acb.conjugate),
]
