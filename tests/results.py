"""One result of each kind, with something that only the whole object can answer."""

from sage.all import catalan, max_symbolic, pi, sqrt
from sage.symbolic.function_factory import function_factory
from support import NAMES, parse

from sage_redct import (
    annihilator,
    canonical_form,
    declare_function,
    definite_integral,
    definite_sum,
    diagonal,
    guess_ideal,
    limits,
    order_bound,
    prove_determinant,
    prove_identity,
    telescoping_ideal,
    wz_certificate,
)

CHECKS = {
    "annihilator": "annihilator(list(v.gens())) == v and v.rank() == 1",
    "certificate": "annihilator(v.function(), 'Sk').rank() == 2",
    "chambers": "len(v.relations()) > 2",
    "class": "str(v.lift()) == '1/n'",
    "closed-form": "v.expression.subs(n=9) == 55 and 'n >= 0' in str(v)",
    "constants": "v.terms(2)[1].subs(a=-1, b=2) == 4*catalan",
    "declared": "annihilator(v(SR.var('n')), 'Sn').rank() == 2",
    "determinant": "v and len(v.steps) == 6",
    "diagonal": "v.terms(3) == [1, 2, 6]",
    "element": "v(factorial(SR.var('n'))).subs(n=3) == 0",
    "form": "v(v.domain().gen()) == 0",
    "guess": "'guess' in repr(v)",
    "ideal": "v.verify()",
    "integral": "str(v.conditions()) == '[real_part(a) > -1]' and v.closed_form() is not None",
    "iterated": "v.verify() and 'iterated' in repr(v)",
    "large": "v.terms(2)[1] == 2*SR.var('a')**10001",
    "order-bound": "v == 3 and len(v.basis) == 1",
    "q-sum": "v.terms(3)[2].subs(q=2) == 5",
    "refutation": "v.point == {SR.var('n'): 2}",
    "relation": "str(v.operator) == 'Sn - 4' and str(v.region) == '[n >= 0]'",
    "sequence": "v(5) == 29",
    "sum": "v.terms(4) == [1, 3, 11, 42] and v.closed_form().expression.subs(n=3) == 42",
    "unknown": "sorted(map(str, v.terms(1)[0].operands())) == ['diff(f(a), a)', 'erfi(a, 1)']",
    "verdict": "v and str(v.operator) == 'Sn - 2' and str(v.conditions()) == '[]'",
    "wz-pair": "v.F.subs(n=2, k=1) == 1/QQ(2)",
}


def _row(factor):
    return definite_sum(factor * parse("binomial(n, k)"), NAMES["k"], 0, NAMES["n"])


def _under_a_raised_limit():
    earlier, limits.degree = limits.degree, 20_000
    try:
        return _row(NAMES["a"] ** 10001)
    finally:
        limits.degree = earlier


def results():
    a, b, i, j, k, n, t, x, y = (NAMES[name] for name in "abijkntxy")
    pell = declare_function("saved_pell", "n", ["Sn^2 - 2*Sn - 1"])
    ideal = telescoping_ideal(parse("binomial(n, k)") * pell(k), sum_over=k, operators="Sn")
    half, form = definite_sum(parse("binomial(2*n, k)"), k, 0, n), canonical_form("Sn - 1")
    return {
        "annihilator": annihilator((sqrt(a) * pi) ** n, "Sn"),
        "certificate": ideal.certificate(),
        "chambers": definite_sum(parse("abs(k - m)"), k, 0, n, "Sn Sm"),
        "class": form("1/(n + 2)"),
        "closed-form": definite_sum(parse("binomial(n - k, k)"), k, 0, n).closed_form(),
        "constants": _row(catalan * abs(a) * max_symbolic(a, b)),
        "declared": pell,
        "determinant": prove_determinant(parse("binomial(i + j, i)"), i, j, n, 1),
        "diagonal": diagonal(1 / (1 - x - y), x, y),
        "element": annihilator(parse("factorial(n)"), "Sn").an_element(),
        "form": form,
        "guess": guess_ideal([2**index for index in range(12)], "Sn"),
        "ideal": ideal,
        "integral": definite_integral(parse("x^a*exp(-x)"), x, 0, parse("oo")),
        "iterated": telescoping_ideal(
            (t * x * y - x**2 - y**2).exp(), integrate_over=[x, y], operators="Dt"
        ),
        "large": _under_a_raised_limit(),
        "order-bound": order_bound(parse("1/gamma(n + 3*k)"), sum_over=k, operator="Sn"),
        "q-sum": definite_sum(parse("q_binomial(n, k, q)"), k, 0, n),
        "refutation": prove_identity(2**n, n + 1, "Sn"),
        "relation": half.relations()[0],
        "sequence": declare_function("saved_sequence", "n", ["Sn^2 - 2*Sn - 1"], [0, 1]),
        "sum": half,
        "unknown": _row(function_factory("erfi")(a, 1) + function_factory("f")(a).diff(a)),
        "verdict": prove_identity(parse("Sum(binomial(n, k), k, 0, n)"), 2**n),
        "wz-pair": wz_certificate(parse("binomial(n, k)"), 2**n, n, k),
    }
