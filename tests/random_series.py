"""
Random infinite series against summation in mpmath.

``python tests/random_series.py 3000 [first seed] [-j processes]`` counts the outcomes.
"""

import sys

from random_analysis import check_case, main, random_case

# Each {name} stands for a fresh choice from its list. A new function needs a line here, and one
# in oracle_functions.py.
# fmt: off
BLOCKS = {
    "base": [
        "t", "t", "t", "t", "-t", "t/4", "2*t", "1 - t", "t^2", "1/t", "t*(1 - t)", "t/(1 + t)",
        "1/2", "-1/3", "2", "-1", "1", "I", "b", "exp(-t)", "(1 + I)/2", "(3 + 4*I)/5",
    ],
    "unit": ["1", "1", "1", "-1", "-1", "I", "t"],
    "offset": [
        "1", "1", "2", "1/2", "1/3", "a", "a", "b", "n", "n + 1", "n + 1", "n + a", "-a", "-3",
        "sqrt(2)", "I", "2*n + 1/2",
    ],
    "shift": ["1", "2", "1/2", "a", "n", "n + 1", "n + 1", "n + 1/2", "t", "t", "-3", "-n", "I"],
    "rational": [
        "1", "1/(k + {shift})", "1/(k + {shift})", "1/(k + {shift})^2", "k", "k + n",
        "1/((k + {shift})*(k + {shift}))", "1/(k^2 + {shift})", "k/(k^2 + 1)", "1/(2*k + 1)",
    ],
    # These grow like a power of k: a base on the unit circle is on the boundary of convergence.
    "balanced": [
        "gamma(k + {offset})/gamma(k + {offset})", "gamma(k + {offset})/factorial(k)",
        "gamma(k + {offset})*gamma(k + {offset})/(gamma(k + {offset})*factorial(k))",
        "binomial(a, k)", "binomial(1/2, k)", "binomial(n + k, k)", "1/binomial(n + k, k)",
        "binomial(2*k, k)/4^k", "binomial(2*k, k)^2/16^k", "4^k/binomial(2*k, k)",
        "catalan_number(k)/4^k", "binomial(2*k + n, k)/4^k", "binomial(k, n)",
        "binomial(3*k, k)*(4/27)^k", "beta(k + 1, {offset})", "binomial(a, k)*binomial(b, k)",
    ],
    "unbalanced": [
        "1/factorial(k)", "1/factorial(k)", "1/factorial(2*k)", "1/factorial(k + n)",
        "1/(factorial(k)*gamma(k + {offset}))", "gamma(k + {offset})/factorial(2*k)",
        "factorial(k)", "binomial(2*k, k)", "1/binomial(2*k, k)", "binomial(n, k)",
        "1/gamma(k/2 + 1)", "1/factorial(k - n)", "binomial(k, n)/factorial(k)",
    ],
    "harmonic": [
        "harmonic_number(k)", "harmonic_number(k)", "harmonic_number(k + n)", "psi(k + {offset})",
        "harmonic_number(k, 2)", "harmonic_number(2*k) - harmonic_number(k)",
        "harmonic_number(k)^2",
    ],
    "recurrent": [
        "fibonacci(k)", "fibonacci(-k)", "fibonacci(k + n)", "fibonacci(n - k)", "lucas(k)",
        "lucas(-k)", "fibonacci(2*k)", "fibonacci(k)^2",
    ],
    "golden": [
        "2/(1 + sqrt(5))", "-2/(1 + sqrt(5))", "(1 - sqrt(5))/2", "1/2", "-1/3", "2/3", "t", "t",
    ],
    "angle": ["t", "t", "t", "b", "pi/3", "1", "pi/2"],
    "wave": [
        "cos(k*{angle})", "sin(k*{angle})", "exp(I*k*{angle})", "cos(k*b + t)", "cosh(k*b)",
        "sin((2*k + 1)*{angle})", "sin(k*{angle})^2",
    ],
    "place": ["t", "t", "b", "b", "1/3", "2", "-1", "I"],
    "polynomial": [
        "legendre_P(k, {place})", "legendre_P(k + n, {place})", "chebyshev_T(k, {place})",
        "chebyshev_U(k, {place})", "gegenbauer(k, a, {place})", "jacobi_P(k, a, 1/2, {place})",
        "laguerre(k, {place})", "gen_laguerre(k, a, {place})", "hermite(k, {place})/factorial(k)",
        "hermite(k, {place})", "legendre_P(k, {place})/factorial(k)",
    ],
    "bessel": [
        "bessel_J(k, {place})", "bessel_J(k + n, {place})", "bessel_J(2*k, t)",
        "bessel_I(k, {place})", "bessel_J(k + a, t)", "bessel_J(k, t)^2",
        "bessel_J(k, t)*bessel_J(n - k, 1)", "spherical_bessel_J(k, t)",
        "bessel_J(k, t)*factorial(k)", "bessel_K(k + 1/2, t)/factorial(k)",
        "bessel_Y(k + 1/3, {place})/factorial(k)",
    ],
    "higher": [
        "gamma_inc(k + 1, {place})/factorial(k)", "gamma_inc(k + a, t)/factorial(k)",
        "gamma_inc_lower(k + 1, {place})/factorial(k)", "exp_integral_e(k + 1, t)",
        "struve_H(k, {place})", "struve_L(k + 1/3, t)", "gen_legendre_P(k, 2, {place})",
        "gen_legendre_P(n, k, 1/3)/factorial(k)", "gen_legendre_Q(k, 1, 1/3)",
    ],
    "bilateral": [
        "1/(k + {shift})^2", "1/(k^2 + {shift})", "1/(k + a)", "1/((k + a)*(k + {shift}))",
        "1/(gamma(a + k)*gamma({offset} - k))", "gamma(k + a)/gamma(k + {offset})",
        "binomial(n, k)", "binomial(2*n, n + k)", "1/factorial(k + n)", "bessel_J(k, {place})",
        "bessel_I(k + n, {place})", "bessel_J(k, t)*bessel_J(n - k, 1)",
    ],
    "cancelling": [
        "1/(k + {shift}) - 1/(k + {shift})", "1/(k + {shift}) - 2/(2*k + 1)",
        "1/(k + 1) - 2/(k + {shift}) + 1/(k + 3)", "k/(k + {shift}) - 1", "(t^k - 1)/(k + 1)^2",
        "(t^k - (-1)^k)/(k + {shift})", "1/(k + {shift}) + (-1)^k/(k + 1)",
        "harmonic_number(k + n) - harmonic_number(k) - n/(k + 1)", "psi(k + {offset}) - psi(k + 1)",
        "(harmonic_number(k + n) - harmonic_number(k))/(k + 1)",
        "gamma(k + a)/factorial(k) - gamma(k + a + 1)/factorial(k + 1)",
        "(fibonacci(k + 1) - (1 + sqrt(5))/2*fibonacci(k))/(k + {shift})",
    ],
}
# fmt: on
RAYS = [("0", "oo")] * 6 + [("1", "oo")] * 3 + [("4", "oo"), ("n", "oo"), ("n + 1", "oo")]
BOTH = [("-oo", "oo")] * 6 + [("-oo", "0"), ("-oo", "n"), ("-n", "oo")]

# A weight, a term, and its ranges.
SHAPES = [
    (4, "{balanced}*{base}^k", RAYS),
    (4, "{balanced}*{unit}^k*{rational}", RAYS),
    (3, "{unbalanced}*{base}^k*{rational}", RAYS),
    (2, "{rational}*{base}^k", RAYS + BOTH[-4:]),
    (2, "{rational}*{unit}^k", RAYS),
    (1, "{rational}*t^(k + a)*{unit}^k", RAYS),
    (1, "(k + 1)^(-a)*{base}^k", RAYS),
    (2, "{harmonic}*{rational}*{unit}^k", RAYS),
    (1, "{harmonic}*{unbalanced}*{base}^k", RAYS),
    (3, "{recurrent}*{golden}^k*{rational}", RAYS * 2 + BOTH[-4:]),
    (2, "{wave}*{rational}", RAYS),
    (1, "{wave}*{base}^k*{rational}", RAYS),
    (1, "{wave}*{unbalanced}", RAYS),
    (3, "{polynomial}*{base}^k", RAYS),
    (1, "{polynomial}*{rational}", RAYS),
    (2, "{bessel}*{base}^k", RAYS),
    (1, "{bessel}*{rational}", RAYS),
    (2, "{higher}*{base}^k", RAYS),
    (3, "{bilateral}*{unit}^k", BOTH),
    (3, "{cancelling}", RAYS),
    (1, "{cancelling}*{unit}^k", RAYS),
]


def random_series(seed):
    return random_case(seed, "sum", SHAPES, BLOCKS)


def check(seed):
    """The outcome of one case; an ``AssertionError`` for a false statement."""
    return check_case(random_series(seed), seed)


if __name__ == "__main__":
    sys.exit(main(random_series, __doc__))
