"""The measurements beside the main table: growth, the lectures' examples, closures."""

from functools import partial

from sage.all import SR, ZZ, prod

from benchmarks.problems import expression
from sage_redct import (
    NotDFiniteError,
    additive_decomposition,
    annihilator,
    antidifference,
    definite_sum,
    telescoping_ideal,
    wz_certificate,
)

APERY = "binomial(n, k)^2*binomial(n + k, k)^2"


def _sized(text, operators, rank=None):
    """Time against the size of the answer, which is the length of its text."""
    function = expression(text)

    def check(generators):
        orders = [
            max(map(sum, g.dict())) if g.parent().ngens() > 1 else g.order() for g in generators
        ]
        size = sum(len(str(each)) for each in generators)
        return {
            "characters": size,
        } | ({} if rank is None else {"correct": orders == [rank]})

    return lambda: telescoping_ideal(function, "k", operators).gens(), check


def grz(r):
    return f"factorial({r}*n - {r - 1}*k)*(-factorial({r}))^k/factorial(n - k)^{r}/factorial(k)"


def growth():
    for r in (10, 15, 20, 25):
        yield f"grz-{r}", partial(_sized, grz(r), "Sn", r)
    for r in (10, 15, 20, 25):
        yield f"binomial(n,k)^{r}", partial(_sized, f"binomial(n, k)^{r}", "Sn", (r + 1) // 2)
    for count in range(2, 5):
        names = "xyzwv"[:count]
        text = "*".join(f"legendre_P(k, {name})" for name in names)
        yield f"{count} Legendre polynomials", partial(_sized, text, ["D" + name for name in names])
    for gap in (10, 100, 1000):
        yield (
            f"poles {gap} apart",
            partial(_sized, f"binomial(n, k)/((k + 1)*(k + 1 + {gap}))", "Sn"),
        )


def _example_53():
    ranks = []
    for text in (
        "erf(sqrt(x + 1))^2 + exp(sqrt(x + 1))^2",
        "(sinh(x)^2 + sin(x)^-2)*(cosh(x)^2 + cos(x)^-2)",
        "log(sqrt(1 - x^2))/exp(sqrt(1 - x^2))",
        "arctan(exp(x))",
    ):
        try:
            ranks.append(annihilator(expression(text), "Dx").rank())
        except NotDFiniteError:
            ranks.append(None)
    return ranks


def _relation(text, operators, support, free_of):
    return annihilator(expression(text), operators).find_relation(support, free_of)


def examples():
    """Those of the lectures of Chen, Kauers and Koutschan, and two others with a speed target."""
    k, n, x = SR.var("k n x")
    rational = "(x^7 - 24*x^4 - 4*x^2 + 8*x - 8)/(x^8 + 6*x^6 + 12*x^4 + 8*x^2)"
    element = "(1 - x)^i*jacobi_P(j, 2*i + 1, 0, 2*x - 1)*legendre_P(i, 2*y/(1 - x) - 1)"
    integrand = (
        "(n^2 + x + 1)/(n^2 + 1)*((x + 1)^2/((x - 4)*(x - 3)^2*(x^2 - 5)^3))^n*sqrt(x^2 - 5)"
        "*exp((x^3 + 1)/(x*(x - 3)*(x - 4)^2))"
    )
    ratio = expression("binomial(m, k)/binomial(n, k)")
    found = {
        "Example 3": (
            lambda: additive_decomposition(expression(rational), integrate_over=x),
            lambda pair: pair[1] == 1 / x,
        ),
        "Example 8": (lambda: antidifference(k**3, k), lambda g: g == k**2 * (k - 1) ** 2 / 4),
        "Example 15": (
            partial(_relation, "(-1)^k*binomial(2*n, n + k)^2", "Sn Sk", {"Sn": 2, "Sk": 4}, "k"),
            lambda relations: [len(each.dict()) for each in relations] == [9],
        ),
        "Example 24": (
            lambda: antidifference(ratio, k),
            lambda g: g / ratio == expression("(n - k + 1)/(m - n - 1)"),
        ),
        "Example 25": (
            lambda: wz_certificate(expression("binomial(n, k)"), 2**n, n, k),
            lambda pair: pair.certificate == k / (2 * (k - n - 1)),
        ),
        "Example 53": (_example_53, lambda ranks: ranks == [5, None, 4, None]),
        "Application 1": (
            partial(_relation, element, "Si Sj Dx Dy", {"Si": 1, "Sj": 3, "Dx": 1}, "x y"),
            lambda relations: [len(each.dict()) for each in relations] == [8],
        ),
        "integral with nonlinear singularities, verified": (
            lambda: telescoping_ideal(
                expression(integrand), integrate_over=x, operators="Sn"
            ).verify(),
            bool,
        ),
        "10000 terms of Apery's sum": (
            lambda: definite_sum(expression(APERY), k, 0, n, "Sn").terms(10000),
            lambda terms: terms[-1] == sum(_apery_term(9999, index) for index in range(10000)),
        ),
    }
    return [(name, lambda pair=pair: pair) for name, pair in found.items()]


def _apery_term(n, k):
    return prod(ZZ(top).binomial(k) ** 2 for top in (n, n + k))


def _closure(name, with_ore_algebra):
    texts = ("bessel_J(n, x)*legendre_P(n, x)", "hermite(n, x)/factorial(n)")
    operators = "Sn Dx"
    if name == "composition":
        texts, operators = ("bessel_J(0, x*y) + exp(x)*log(y)",) * 2, "Dx Dy"
    first, second = (annihilator(annihilator(expression(text), operators).gens()) for text in texts)
    algebra = first.algebra()
    x, y = algebra.base_ring().gens()
    other = second.ore_ideal() if with_ore_algebra else second
    ours, theirs, arguments, keywords = {
        "sum": ("annihilator_of_sum", "intersection", [other], {}),
        "product": ("annihilator_of_product", "symmetric_product", [other], {}),
        "associate": ("annihilator_of_associate",) * 2
        + ([algebra("Sn^2 + x*Dx" if "Sn" in operators else "Dx")], {}),
        "composition": ("annihilator_of_composition",) * 2 + ([], {"x": x**2, "y": 1 / (x - y)}),
        "elimination": ("eliminate", "eliminate", [[algebra.gen(0)]], {}),
    }[name]

    def solve(ideal, method):
        return getattr(ideal, method)(*arguments, **keywords).gens()

    compute = (
        partial(solve, first.ore_ideal(), theirs)
        if with_ore_algebra
        else partial(solve, first, ours)
    )
    if not with_ore_algebra:
        return compute, lambda found: {}
    return compute, lambda found: annihilator(list(found)) == annihilator(solve(first, ours))


def closures(with_ore_algebra):
    for name in ("sum", "product", "associate", "composition", "elimination"):
        yield name, partial(_closure, name, with_ore_algebra)
