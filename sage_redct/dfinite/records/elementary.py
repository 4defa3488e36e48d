"""Exponentials, logarithms, trigonometric and hyperbolic functions, and their inverses."""

from flint import acb

from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    Rule,
    Singularity,
    big_o,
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
        far=more.get("far", lambda facts, ray, x: big_o(ONE)),
    )


def _arctan_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    side = ray.side()
    return side * PI / 2 - call("arctan", 1 / x) if side else big_o(ONE)


def _arcsinh_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    side = ray.side()
    return side * call("log", side * x * (1 + (1 + x**-2) ** HALF)) if side else big_o(ONE)


def _arctanh_near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree | None:
    return (call("log", 1 + x) - call("log", 1 - x)) / 2 if point.rational in (1, -1) else None


def _arctan_near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree | None:
    if point not in (IMAGINARY_UNIT, -IMAGINARY_UNIT):
        return None
    return -IMAGINARY_UNIT * call("arctanh", IMAGINARY_UNIT * x)


RECORDS = [
    Record("exp", 1, acb.exp, derivative=lambda x: call("exp", x), singularities=entire),
    Record(
        "log",
        1,
        acb.log,
        derivative=lambda x: 1 / x,
        singularities=lambda facts, x: [Locus(x, Singularity.CUT, from_above=True)],
    ),
    _wave("cos", lambda x: -call("sin", x), (ONE / 2, ONE / 2)),
    _wave("sin", lambda x: call("cos", x), (-IMAGINARY_UNIT / 2, IMAGINARY_UNIT / 2)),
    Record("sinh", 1, acb.sinh, rewrite=lambda x: (call("exp", x) - call("exp", -x)) / 2),
    Record("cosh", 1, acb.cosh, rewrite=lambda x: (call("exp", x) + call("exp", -x)) / 2),
    _inverse(
        "tan", lambda x: 1 / (1 + x**2), lambda x: [1 + x**2], near=_arctan_near, far=_arctan_far
    ),
    _inverse("tanh", lambda x: 1 / (1 - x**2), lambda x: [1 - x, 1 + x], near=_arctanh_near),
    _inverse("sin", lambda x: (1 - x**2) ** -HALF, lambda x: [1 - x, 1 + x]),
    _inverse("sinh", lambda x: (1 + x**2) ** -HALF, lambda x: [1 + x**2], far=_arcsinh_far),
    Record("arccos", 1, rewrite=lambda x: PI / 2 - call("arcsin", x)),
    *(
        Record(name, 1, getattr(acb, name), is_not_d_finite=True)
        for name in ("tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch", "zeta")
    ),
    Record("lambert_w", 2, is_not_d_finite=True),
    # The parts of a complex number, of which conditions are made.
    Record("real_part", 1, lambda z: acb(z.real)),
    Record("imag_part", 1, lambda z: acb(z.imag)),
    Record("arg", 1, lambda z: acb(z.arg())),
    Record("conjugate", 1, acb.conjugate),
]
