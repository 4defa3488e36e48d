"""Sage's functions in mpmath, under Sage's names. To add one, extend the tables at the end."""

from functools import lru_cache

from mpmath import mp

HIGHEST_DEGREE = 4100


class UnconfirmedError(Exception):
    """The numerics cannot tell. This is never the fault of the package."""


def is_integer(value):
    return not mp.im(value) and mp.isint(value)


def _snapped(value):
    """Without an imaginary part that is rounding noise, which would pick a side of a cut."""
    if type(value) is mp.mpc and mp.mag(value.imag) < mp.mag(value.real) - mp.prec + 20:
        return value.real
    return value


def power(base, exponent):
    return base**exponent if is_integer(exponent) else _snapped(base) ** exponent


def _off_cut(function, turn=1):
    """Libraries differ on the cuts beyond 1 and -1, so no value there counts."""

    def guarded(*arguments):
        place = _snapped(arguments[-1] * turn)
        if not mp.im(place) and abs(place) > 1:
            raise UnconfirmedError("on a cut")
        return function(*arguments)

    return guarded


def _arccosh(x):
    x = _snapped(x)
    if not mp.im(x) and mp.re(x) < 1:
        raise UnconfirmedError("on a cut")
    return mp.acosh(x)


def _of_reciprocal(function):
    return lambda x: function(1 / x)


def _gamma(value, lower=None):
    if lower is not None:
        return mp.gammainc(value, lower)
    # An infinity makes the reciprocal zero, and any other use unconfirmed.
    return mp.inf if is_integer(value) and mp.re(value) <= 0 else mp.gamma(value)


def _binomial(top, bottom):
    if is_integer(bottom) and mp.re(bottom) < 0:
        return mp.zero
    return mp.binomial(top, bottom)


def _hypergeometric(upper, lower, place):
    if not any(is_integer(each) and mp.re(each) <= 0 for each in upper):
        place, excess = _snapped(place), len(upper) - len(lower)
        if excess > 1 or (excess == 1 and not mp.im(place) and mp.re(place) > 1):
            raise UnconfirmedError("on a cut, or a divergent series")
        if excess == 1 and len(upper) > 2 and 0.9 < abs(place) < 1.1:
            raise UnconfirmedError("too slow in mpmath")
    return mp.hyper(upper, lower, place)


def _harmonic(index, order=1):
    return mp.harmonic(index) if order == 1 else mp.zeta(order) - mp.zeta(order, index + 1)


def _fibonacci(index):
    if not is_integer(index):
        raise UnconfirmedError("not an integer")
    return mp.fibonacci(index)


def _reflected(function, sign):
    """At negative whole orders mpmath would take a slow limit."""

    def value(order, x):
        if is_integer(order) and mp.re(order) < 0:
            return sign ** int(mp.re(order) % 2) * function(-order, x)
        return function(order, x)

    return value


def _spherical(function):
    # In this form the cuts of the two factors cancel.
    return lambda order, x: mp.sqrt(mp.pi / 2) / mp.sqrt(x) * function(order + 0.5, x)


def _polynomial(general, second, step):
    """A family by its recurrence, since mpmath's series are slow or fail at zeros."""

    @lru_cache(64)
    def known(arguments, precision):
        return [mp.one, second(*arguments)]

    def value(degree, *arguments):
        if not is_integer(degree) or mp.re(degree) < 0:
            return general(degree, *arguments)
        if mp.re(degree) > HIGHEST_DEGREE:
            raise UnconfirmedError("the degree is too high")
        values = known(arguments, mp.prec)
        while len(values) <= mp.re(degree):
            values.append(step(len(values) - 1, values[-1], values[-2], *arguments))
        return values[int(mp.re(degree))]

    return value


def _no_convention(*arguments):
    raise UnconfirmedError("conventions differ")


def _jacobi_step(n, last, before, a, b, x):
    total = 2 * n + a + b
    first = (total + 1) * (total * (total + 2) * x + a * a - b * b) * last
    second = 2 * (n + a) * (n + b) * (total + 2) * before
    return (first - second) / (2 * (n + 1) * (n + a + b + 1) * total)


def _chebyshev_step(n, last, before, x):
    return 2 * x * last - before


_laguerre = _polynomial(
    _no_convention,
    lambda a, x: 1 + a - x,
    lambda n, last, before, a, x: ((2 * n + 1 + a - x) * last - (n + a) * before) / (n + 1),
)
_gegenbauer = _polynomial(
    _no_convention,
    lambda a, x: 2 * a * x,
    lambda n, last, before, a, x: (2 * (n + a) * x * last - (n + 2 * a - 1) * before) / (n + 1),
)
_legendre = _polynomial(
    lambda n, x: mp.legenp(n, 0, x),
    lambda x: x,
    lambda n, last, before, x: ((2 * n + 1) * x * last - n * before) / (n + 1),
)


def _associated_legendre(degree, order, x):
    if not (is_integer(degree) and is_integer(order) and min(mp.re(degree), mp.re(order)) >= 0):
        return mp.legenp(degree, order, x)
    if mp.re(order) > mp.re(degree):
        return mp.zero
    factor = mp.fac2(2 * order - 1) * (-mp.sqrt(1 - x * x)) ** order
    return factor * _gegenbauer(degree - order, order + 0.5, x)


def _legendre_q(degree, x):
    if not is_integer(degree) or not 0 <= mp.re(degree) <= 60:
        raise UnconfirmedError("only small whole degrees")
    degree = int(mp.re(degree))
    products = (_legendre(k - 1, x) * _legendre(degree - k, x) / k for k in range(1, degree + 1))
    return _legendre(degree, x) * mp.atanh(x) - mp.fsum(products)


CONSTANTS = {
    "I": mp.j,
    "oo": mp.inf,
    "pi": mp.pi,
    "euler_gamma": mp.euler,
    "golden_ratio": mp.phi,
    "catalan": mp.catalan,
    "log2": mp.ln2,
}

# Cheap functions, which are neither cached nor counted.
ELEMENTARY = {
    **{name: getattr(mp, name) for name in "exp sin cos tan cot sinh cosh tanh floor ceil".split()},  # noqa: SIM905
    "sqrt": lambda x: mp.sqrt(_snapped(x)),
    "log": lambda x: mp.log(_snapped(x)),
    "arg": lambda x: mp.arg(_snapped(x)),
    "abs": abs,
    "sgn": mp.sign,
    "real_part": mp.re,
    "imag_part": mp.im,
    "conjugate": mp.conj,
    "min": min,
    "max": max,
    "min_symbolic": min,
    "max_symbolic": max,
    "kronecker_delta": lambda a, b: mp.mpf(a == b),
    "arctan2": mp.atan2,
    "arctan": _off_cut(mp.atan, 1j),
    "arcsinh": _off_cut(mp.asinh, 1j),
    "arctanh": _off_cut(mp.atanh),
    "arcsin": _off_cut(mp.asin),
    "arccos": _off_cut(mp.acos),
    "arccosh": _arccosh,
    "arccot": _of_reciprocal(_off_cut(mp.atan, 1j)),
    "arccsch": _of_reciprocal(_off_cut(mp.asinh, 1j)),
    "arccoth": _of_reciprocal(_off_cut(mp.atanh)),
    "arccsc": _of_reciprocal(_off_cut(mp.asin)),
    "arcsec": _of_reciprocal(_off_cut(mp.acos)),
    "arcsech": _of_reciprocal(_arccosh),
}

# The others, each with its rough cost in evaluations of an elementary integrand.
SPECIAL = {
    "gamma": (_gamma, 1),
    "factorial": (lambda x: _gamma(x + 1), 1),
    "binomial": (_binomial, 2),
    "beta": (mp.beta, 2),
    "rising_factorial": (mp.rf, 2),
    "falling_factorial": (mp.ff, 2),
    "catalan_number": (lambda n: _binomial(2 * n, n) / (n + 1), 2),
    "fibonacci": (_fibonacci, 1),
    "lucas": (lambda n: _fibonacci(n - 1) + _fibonacci(n + 1), 1),
    "harmonic_number": (_harmonic, 3),
    "psi": (lambda *given: mp.psi(int(given[0]) if given[1:] else 0, given[-1]), 3),
    "zeta": (mp.zeta, 3),
    "hurwitz_zeta": (mp.zeta, 10),
    "dilog": (_off_cut(lambda x: mp.polylog(2, x)), 20),
    "polylog": (_off_cut(mp.polylog), 20),
    "bessel_J": (_reflected(mp.besselj, -1), 4),
    "bessel_I": (_reflected(mp.besseli, 1), 4),
    "bessel_Y": (mp.bessely, 25),
    "bessel_K": (mp.besselk, 25),
    "hankel1": (mp.hankel1, 30),
    "hankel2": (mp.hankel2, 30),
    "spherical_bessel_J": (_spherical(mp.besselj), 4),
    "spherical_bessel_Y": (_spherical(mp.bessely), 10),
    "spherical_hankel1": (_spherical(mp.hankel1), 15),
    "spherical_hankel2": (_spherical(mp.hankel2), 15),
    "airy_ai": (mp.airyai, 12),
    "airy_bi": (mp.airybi, 12),
    "airy_ai_prime": (lambda x: mp.airyai(x, 1), 12),
    "airy_bi_prime": (lambda x: mp.airybi(x, 1), 12),
    "erf": (mp.erf, 3),
    "erfc": (mp.erfc, 4),
    "erfi": (mp.erfi, 3),
    "gamma_inc": (mp.gammainc, 10),
    "gamma_inc_lower": (lambda a, x: mp.gammainc(a, 0, x), 10),
    "exp_integral_e1": (mp.e1, 3),
    "exp_integral_e": (mp.expint, 10),
    "Ei": (mp.ei, 3),
    "sin_integral": (mp.si, 3),
    "cos_integral": (mp.ci, 3),
    "sinh_integral": (mp.shi, 3),
    "cosh_integral": (mp.chi, 3),
    "struve_H": (mp.struveh, 8),
    "struve_L": (mp.struvel, 8),
    "fresnel_cos": (mp.fresnelc, 4),
    "fresnel_sin": (mp.fresnels, 4),
    "elliptic_kc": (_off_cut(mp.ellipk), 2),
    "elliptic_ec": (_off_cut(mp.ellipe), 6),
    "hypergeometric": (_hypergeometric, 15),
    "hypergeometric_M": (mp.hyp1f1, 5),
    "hypergeometric_U": (mp.hyperu, 25),
    "gen_legendre_Q": (_off_cut(mp.legenq), 40),
    "legendre_P": (_legendre, 1),
    "legendre_Q": (_off_cut(_legendre_q), 3),
    "gen_legendre_P": (_off_cut(_associated_legendre), 3),
    "chebyshev_T": (_polynomial(mp.chebyt, lambda x: x, _chebyshev_step), 1),
    "chebyshev_U": (_polynomial(mp.chebyu, lambda x: 2 * x, _chebyshev_step), 1),
    "gegenbauer": (_gegenbauer, 1),
    "laguerre": (lambda n, x: _laguerre(n, mp.zero, x), 1),
    "gen_laguerre": (_laguerre, 1),
    "hermite": (
        _polynomial(
            mp.hermite, lambda x: 2 * x, lambda n, last, before, x: 2 * (x * last - n * before)
        ),
        1,
    ),
    "jacobi_P": (
        _polynomial(_no_convention, lambda a, b, x: (a - b + (a + b + 2) * x) / 2, _jacobi_step),
        2,
    ),
}

# By a function's last argument z: what is zero at its singular points and negative on its cuts.
CUTS = {
    name: loci
    for names, loci in [
        ("log sqrt abs gamma_inc exp_integral_e1 exp_integral_e cos_integral Ei", ["z"]),
        ("gamma_inc_lower cosh_integral hypergeometric_U struve_H struve_L", ["z"]),
        ("bessel_J bessel_Y bessel_I bessel_K hankel1 hankel2", ["z"]),
        ("spherical_bessel_J spherical_bessel_Y spherical_hankel1 spherical_hankel2", ["z"]),
        ("arctanh arcsin arccos legendre_Q gen_legendre_P gen_legendre_Q", ["1 - z", "1 + z"]),
        ("arccoth arccsc arcsec", ["1 - 1/z", "1 + 1/z"]),
        ("arccot arccsch", ["1 - I/z", "1 + I/z"]),
        ("arccosh", ["z - 1", "z + 1"]),
        ("arcsech", ["1/z - 1", "1/z + 1"]),
        ("arctan arcsinh", ["1 - I*z", "1 + I*z"]),
        ("hypergeometric elliptic_kc elliptic_ec dilog polylog", ["1 - z"]),
    ]
    for name in names.split()
}
