"""
Random integrals against quadrature in mpmath.

``python tests/random_integrals.py 3000 [first seed] [-j processes]`` counts the outcomes.
"""

import sys

from random_analysis import check_case, main, random_case

# Each {name} stands for a fresh choice from its list. A new function needs a line here, and one
# in oracle_functions.py. The oracle finds poles, cuts and oscillations by itself.
# fmt: off
BLOCKS = {
    "exponent": [
        "-1/2", "1/2", "-1/3", "3/2", "-3/2", "-1", "-2", "1", "2", "5/2", "a", "a", "a - 1", "-a",
        "b", "n", "n", "n + a", "n - 1/2", "-n", "n - 2", "a + I", "I - 1",
    ],
    "decay": ["-1", "-2", "-1/2", "-3/2", "-5/2", "-3", "-a", "-b", "-n - 1", "-n - a", "-n - 3/2"],
    "rate": ["1", "2", "t", "t", "t", "t", "-t", "b", "t^2", "1 + I", "t + 1", "1/t"],
    "frequency": ["1", "2", "t", "t", "t", "b", "pi"],
    "place": [
        "t", "t", "t", "-t", "b", "1/2", "2", "-1", "1", "I", "I*t", "1/2 + I/20", "21/20", "n + 1",
    ],
    "order": ["0", "1", "1/3", "1/2", "-1/2", "a", "n", "n", "n + 1/2", "-n"],
    # mpmath is slow for the second kind at whole orders.
    "fraction": ["1/3", "1/3", "2/3", "1/2", "a", "a", "n + 1/2", "n + 1/3", "0"],
    "degree": ["n", "n", "n", "2*n", "2*n + 1", "n + 1"],
    "argument": [
        "x", "t*x", "t*x", "x/2", "2*x", "x - t", "x + t", "I*x", "t/x", "1 - t*x", "x + I*t",
        "-t - I*x", "x^2 + t", "(1 + I)*x - b", "I*x - 1", "1 - x^2", "b*x",
    ],
    "extra": ["1", "1", "1", "x^n", "x^n", "exp({rate}*x)", "x^{exponent}", "1/(x + {place})"],
    "smooth": [
        "1", "exp({rate}*x)", "exp(-{rate}*x^2)", "cos({frequency}*x)", "sin({frequency}*x)",
        "cosh({rate}*x)", "1/(1 + t*x)", "1/(x^2 + {rate})", "(1 - t*x)^{exponent}", "x^n",
    ],
    "end": [
        "x^{exponent}", "x^{exponent}", "x^{exponent}*(1 - x)^{exponent}", "log(x)*x^{exponent}",
        "log(1 - x)*x^{exponent}", "log(x)^2", "(1 - x^2)^{exponent}", "x^n*log(x)/(1 - x)",
        "exp(-{rate}/x)*x^{exponent}", "exp(-t/x^2)", "arctanh(x)*x^{exponent}",
    ],
    "damping": [
        "exp(-{rate}*x)", "exp(-{rate}*x)", "exp(-{rate}*x^2)", "exp(-x - t/x)", "exp(-x^2 + t*x)",
        "(1 + x)^{decay}", "(x + {rate})^{decay}", "(x^2 + {rate})^{decay}",
    ],
    "wave": [
        "sin({frequency}*x)", "cos({frequency}*x)", "exp(I*{frequency}*x)", "exp(-I*t*x)",
        "bessel_J({order}, {frequency}*x)", "sin(x + t)", "sin({frequency}*x)^2",
        "spherical_bessel_J(n, {frequency}*x)", "sin(x)*cos(t*x)", "cos({frequency}*x^2)",
    ],
    "amplitude": [
        "1/x", "x^{exponent}", "x^{decay}", "1/(1 + x^2)", "x/(x^2 + {rate})", "(1 + x)^{decay}",
        "1/(x + {place})", "(1 + x^2)^{decay}", "1",
    ],
    "cancelling": [
        "(exp(-{rate}*x) - exp(-{rate}*x))/x", "(cos({frequency}*x) - cos({frequency}*x))/x",
        "(1 - cos({frequency}*x))/x^2", "(exp(-t*x) - 1)*x^{decay}", "(sin(t*x) - t*x)/x^3",
        "(exp(-t*x) - 1 + t*x)*x^{decay}", "(exp(-x) - 1 + x)/x^2", "(sqrt(x^2 + t^2) - t)/x^2",
        "(arctan({rate}*x) - arctan({rate}*x))/x", "(log(1 + t*x) - t*x)/x^2",
        "(x^{exponent} - 1)/(x - 1)", "1/(x + {rate}) - 1/(x + {rate})",
        "(exp(-{rate}*x) - 1/(1 + x))/x", "(1 - (1 - x)^n)/x",
        "(bessel_J(0, {frequency}*x) - 1)/x^2", "(exp(-{rate}*x^2) - exp(-x^2))/x^2",
        "((1 + x)^{exponent} - 1)/x", "x^{exponent} - (1 + x)^{exponent}", "sqrt(x^2 + t) - x",
        "log(1 + t/x^2)", "(erf({rate}*x) - erf(x))/x", "(arcsin(t*x) - t*x)/x^3",
    ],
    "branch": [
        "log({argument})", "log({argument})", "sqrt({argument})", "{argument}^{exponent}",
        "1/sqrt({argument})", "arctan({argument})", "arctanh({argument})", "arcsin({argument})",
        "arccos({argument})", "arcsinh({argument})", "sqrt((x - {place})^2)",
        "arccosh({argument})", "arccot({argument})", "arccoth({argument})", "arcsec({argument})",
        "arccsc({argument})", "arcsech({argument})", "arccsch({argument})",
    ],
    "pole": [
        "1/(x - {place})", "1/(x - {place})^2", "1/(x^2 - {place})", "x/(x^2 + {rate})^2",
        "1/(1 - {place}*x)", "1/(x^2 + t*x + 1)", "(x - {place})^(-n)", "1/(x^3 + {place})",
        "sin(x - t)/(x - t)", "1/(x - 1/3)^(2/3)",
    ],
    "polynomial": [
        "legendre_P({degree}, x)", "chebyshev_T({degree}, x)", "chebyshev_U({degree}, x)",
        "gegenbauer(n, a, x)", "jacobi_P(n, a, 1/2, x)", "hermite({degree}, x)", "laguerre(n, x)",
        "gen_laguerre(n, a, x)", "legendre_Q(n, x)", "legendre_P(n, t*x)",
    ],
    "special": [
        "bessel_J({order}, {rate}*x)", "bessel_J({order}, {rate}*x)", "bessel_I({order}, {rate}*x)",
        "bessel_K({fraction}, {rate}*x)", "bessel_Y({fraction}, {rate}*x)",
        "hankel1(1/3, {rate}*x)", "hankel2({fraction}, x)", "spherical_bessel_J({order}, x)",
        "spherical_bessel_J(-2, {rate}*x)", "spherical_bessel_Y(n, x)", "airy_ai({rate}*x)",
        "airy_bi(-x)", "airy_ai_prime(x + t)", "erf({argument})", "erfc({rate}*x)",
        "erfc({argument})", "hypergeometric([a], [3/2], -{rate}*x)",
        "hypergeometric([1/3, 1/2], [b], {argument})", "hypergeometric([], [4/3], {rate}*x)",
        "hypergeometric([-n, a], [3/2], x)",
    ],
    "angular": [
        "sin(x)^n", "cos(x)^(2*n)*sin(x)^2", "sin(x)^{exponent}", "exp(t*cos(x))", "cos(t*sin(x))",
        "cos(n*x)/({place} + cos(x))", "1/(1 - t*sin(x)^2)", "sqrt(1 - t*sin(x)^2)",
        "log(1 + t*cos(x))", "(t + cos(x))^n", "x*sin(n*x)", "x^2*cos(2*pi*n*x)",
        "sin(x)^{exponent}*cos(x)^{exponent}", "sin(n*x)/sin(x)", "1/({place} + sin(x))",
    ],
    "hyperbolic": [
        "exp(-t*cosh(x))", "cosh(x)^{decay}", "exp(-t*x)/cosh(x)", "1/(t + cosh(x))",
        "exp(a*x)/(1 + exp(x))", "exp(-x)*(1 - exp(-x))^n", "sinh(x)/(t + cosh(x))^2",
    ],
    "logarithmic": [
        "x^{exponent}*log(x)^n", "x^{exponent}*(-log(x))^{exponent}", "(x^t - 1)/log(x)",
        "x^{decay}*log(x)^{exponent}", "x^{exponent}*log(1/x)^{exponent}", "x^t*log(-log(x))",
    ],
    "higher": [
        "Ei({argument})", "exp_integral_e1({rate}*x)", "exp_integral_e({order}, {rate}*x)",
        "sin_integral({rate}*x)", "cos_integral({rate}*x)", "sinh_integral({argument})",
        "cosh_integral({rate}*x)", "gamma_inc({fraction}, {rate}*x)",
        "gamma_inc(n + 1, {argument})",
        "gamma_inc_lower(n + a, {rate}*x)", "erfi({argument})", "fresnel_sin({rate}*x)",
        "fresnel_cos(x)", "hypergeometric_M(a, 3/2, -{rate}*x)", "hypergeometric_U(a, 1/3, x)",
        "struve_H({degree}, {rate}*x)", "struve_L(1/3, x)", "gen_legendre_P(n, 2, x)",
        "gen_legendre_P(n, -1/2, x)", "gen_legendre_Q(n, 1, x)", "elliptic_kc({argument})",
        "elliptic_ec({argument})", "dilog({argument})", "polylog(3, -{rate}*x)",
    ],
}
# fmt: on
UNIT, RAY, LINE = [("0", "1")], [("0", "oo")], [("-oo", "oo")]
FINITE = UNIT * 4 + [("-1", "1"), ("-1", "1"), ("1", "2"), ("1", "0"), ("-2", "-1"), ("1/3", "pi")]
COMPLEX = [
    ("0", "I"),
    ("-I", "I"),
    ("-1 - I", "-1 + I"),
    ("1", "1 + 2*I"),
    ("I", "-2"),
    ("0", "I*t"),
]
MOVING = [("0", "t"), ("0", "t"), ("1", "t"), ("t", "1"), ("-t", "t"), ("t", "t^2"), ("0", "1/t")]
MOVING += [("0", "n"), ("1", "n + 1"), ("n", "2*n + 1"), ("0", "2*I*(n + 1)"), ("pi", "(n + 1)*pi")]
MOVING += [("0", "b"), ("0", "sqrt(t)")]
TAILS = [
    ("1", "oo"),
    ("t", "oo"),
    ("n", "oo"),
    ("oo", "0"),
    ("-oo", "0"),
    ("-oo", "-1"),
    ("-oo", "t"),
]

# A weight, an integrand, and its ranges.
SHAPES = [
    (5, "{end}*{smooth}", UNIT * 8 + [("1", "0"), ("0", "t"), ("-1", "1")]),
    (4, "x^{exponent}*{damping}", RAY * 8 + TAILS),
    (1, "log(x)*x^{exponent}*{damping}", RAY),
    (3, "{wave}*{amplitude}", RAY * 8 + LINE * 2 + TAILS[:2]),
    (1, "{wave}*{damping}", RAY * 2 + LINE),
    (2, "{cancelling}", RAY + UNIT),
    (2, "{cancelling}*{extra}", RAY + UNIT * 2),
    (5, "{branch}*{extra}", FINITE + COMPLEX + MOVING[:4]),
    (1, "{branch}*{damping}", RAY * 2 + LINE),
    (3, "{pole}*{smooth}", FINITE + COMPLEX + MOVING[:4]),
    (1, "{pole}*{damping}", RAY * 3 + LINE * 3 + TAILS),
    (3, "{smooth}*{extra}", MOVING + COMPLEX),
    (1, "{pole}", MOVING + TAILS),
    (1, "{damping}*{extra}", LINE * 6 + TAILS),
    (1, "{polynomial}*{extra}", FINITE + MOVING[:2]),
    (1, "{polynomial}*{end}", [*UNIT, ("-1", "1")]),
    (1, "{polynomial}*{damping}", RAY + LINE),
    (2, "{special}*{extra}", FINITE + MOVING[:2] + RAY * 2),
    (2, "{special}*x^{exponent}*exp(-{rate}*x)", RAY),
    (3, "{angular}", [("0", "pi"), ("0", "pi/2"), ("0", "2*pi"), ("-pi", "pi"), ("0", "1")]),
    (1, "{hyperbolic}", RAY + LINE),
    (1, "{logarithmic}", [*UNIT, *UNIT, ("1", "oo")]),
    (2, "{higher}*{extra}", FINITE + MOVING[:2] + RAY * 2),
    (1, "{higher}*x^{exponent}*exp(-{rate}*x)", RAY),
]


def random_integral(seed):
    return random_case(seed, "integrate", SHAPES, BLOCKS)


def check(seed):
    """The outcome of one case; an ``AssertionError`` for a false statement."""
    return check_case(random_integral(seed), seed)


if __name__ == "__main__":
    sys.exit(main(random_integral, __doc__))
