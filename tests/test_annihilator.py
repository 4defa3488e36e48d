"""Reading expressions. The equations of every record are checked against numerical values."""

import mpmath
import pytest
from sage.all import SR, dumps, function, loads, prod
from support import applied, at, cancels, parse, same, terms_of

from sage_redct import (
    LimitExceededError,
    NotDFiniteError,
    annihilator,
    declare_function,
    telescoping_ideal,
)
from sage_redct.dfinite.calculus import partial
from sage_redct.dfinite.records import all_records
from sage_redct.dfinite.symbolic import declarations, to_symbolic, to_tree
from sage_redct.dfinite.trees import call, symbol

mpmath.mp.dps = 60
RECORDS = all_records()


def spherical(cylinder):
    return lambda n, x: mpmath.sqrt(mpmath.pi / (2 * x)) * cylinder(n + 0.5, x)


# By name: the arguments, and mpmath's function.
NUMERICAL = {
    "bessel_J": ("n x", mpmath.besselj),
    "bessel_Y": ("n x", mpmath.bessely),
    "bessel_I": ("n x", mpmath.besseli),
    "bessel_K": ("n x", mpmath.besselk),
    "hankel1": ("n x", mpmath.hankel1),
    "hankel2": ("n x", mpmath.hankel2),
    "spherical_bessel_J": ("n x", spherical(mpmath.besselj)),
    "spherical_bessel_Y": ("n x", spherical(mpmath.bessely)),
    "spherical_hankel1": ("n x", spherical(mpmath.hankel1)),
    "spherical_hankel2": ("n x", spherical(mpmath.hankel2)),
    "airy_ai": ("x", mpmath.airyai),
    "airy_bi": ("x", mpmath.airybi),
    "airy_ai_prime": ("x", lambda x: mpmath.airyai(x, 1)),
    "airy_bi_prime": ("x", lambda x: mpmath.airybi(x, 1)),
    "legendre_P": ("n x", mpmath.legendre),
    "legendre_Q": ("n x", lambda n, x: mpmath.legenq(n, 0, x)),
    "chebyshev_T": ("n x", mpmath.chebyt),
    "chebyshev_U": ("n x", mpmath.chebyu),
    "gegenbauer": ("n a x", mpmath.gegenbauer),
    "jacobi_P": ("n a b x", mpmath.jacobi),
    "hermite": ("n x", mpmath.hermite),
    "laguerre": ("n x", lambda n, x: mpmath.laguerre(n, 0, x)),
    "gen_laguerre": ("n a x", mpmath.laguerre),
    "exp": ("x", mpmath.exp),
    "cos": ("x", mpmath.cos),
    "sin": ("x", mpmath.sin),
    "log": ("x", mpmath.log),
    "arctan": ("x", mpmath.atan),
    "arctanh": ("x", mpmath.atanh),
    "arcsin": ("x", mpmath.asin),
    "arcsinh": ("x", mpmath.asinh),
    "arccos": ("x", mpmath.acos),
    "erf": ("x", mpmath.erf),
    "erfc": ("x", mpmath.erfc),
    "erfi": ("x", mpmath.erfi),
    "fresnel_cos": ("x", mpmath.fresnelc),
    "fresnel_sin": ("x", mpmath.fresnels),
    "arccosh": ("x", mpmath.acosh),
    "arccot": ("x", mpmath.acot),
    "arccoth": ("x", mpmath.acoth),
    "arcsec": ("x", mpmath.asec),
    "arccsc": ("x", mpmath.acsc),
    "arcsech": ("x", mpmath.asech),
    "arccsch": ("x", mpmath.acsch),
    "Ei": ("x", mpmath.ei),
    "exp_integral_e1": ("x", mpmath.e1),
    "exp_integral_e": ("a x", mpmath.expint),
    "sin_integral": ("x", mpmath.si),
    "cos_integral": ("x", mpmath.ci),
    "sinh_integral": ("x", mpmath.shi),
    "cosh_integral": ("x", mpmath.chi),
    "gamma_inc": ("a x", mpmath.gammainc),
    "gamma_inc_lower": ("a x", lambda a, x: mpmath.gammainc(a, 0, x)),
    "hypergeometric_M": ("a b x", mpmath.hyp1f1),
    "hypergeometric_U": ("a b x", mpmath.hyperu),
    "struve_H": ("a x", mpmath.struveh),
    "struve_L": ("a x", mpmath.struvel),
    "gen_legendre_P": ("a b x", mpmath.legenp),
    "gen_legendre_Q": ("a b x", mpmath.legenq),
    "elliptic_kc": ("x", mpmath.ellipk),
    "elliptic_ec": ("x", mpmath.ellipe),
    "dilog": ("x", lambda x: mpmath.polylog(2, x)),
    "sinh": ("x", mpmath.sinh),
    "cosh": ("x", mpmath.cosh),
    "harmonic_number": ("n", mpmath.harmonic),
    "psi": ("a", mpmath.digamma),
    "factorial": ("a", mpmath.factorial),
    "beta": ("a b", mpmath.beta),
    "catalan_number": ("n", lambda n: mpmath.binomial(2 * n, n) / (n + 1)),
    "fibonacci": ("n", mpmath.fibonacci),
    "lucas": ("n", lambda n: mpmath.fibonacci(n - 1) + mpmath.fibonacci(n + 1)),
}
HYPERGEOMETRIC = {
    "hypergeometric([], [b], x)": ("b x", lambda b, x: mpmath.hyper([], [b], x)),
    "hypergeometric([a], [b], x)": ("a b x", lambda a, b, x: mpmath.hyper([a], [b], x)),
    "hypergeometric([a, b], [c], x)": ("a b c x", mpmath.hyp2f1),
    "hypergeometric([-n, a], [], x)": ("n a x", lambda n, a, x: mpmath.hyper([-n, a], [], x)),
    "hypergeometric([a, a, 1/3], [b, 2], x)": (
        "a b x",
        lambda a, b, x: mpmath.hyper([a, a, mpmath.mpf(1) / 3], [b, 2], x),
    ),
    "hypergeometric([a, 1/2], [a + 1], x)": ("a x", lambda a, x: mpmath.hyp2f1(a, 0.5, a + 1, x)),
}
FIXED_INDICES = {
    "polylog(3, x)": ("x", lambda x: mpmath.polylog(3, x)),
    "polylog(-3, x)": ("x", lambda x: mpmath.polylog(-3, x)),
    "gamma_inc(-2, x)": ("x", lambda x: mpmath.gammainc(-2, x)),
    "gamma_inc(n + 1, x^2)": ("n x", lambda n, x: mpmath.gammainc(n + 1, x**2)),
    "struve_H(-1, x)": ("x", lambda x: mpmath.struveh(-1, x)),
    "gen_legendre_P(n, 1, x)": ("n x", lambda n, x: mpmath.legenp(n, 1, x)),
    "airy_ai(5, x)": ("x", lambda x: mpmath.airyai(x, 5)),
}
CALLS = {f"{name}({', '.join(entry[0].split())})": entry for name, entry in NUMERICAL.items()}
POINT = {"n": "4", "a": "3/8", "b": "5/4", "c": "23/16", "x": "5/16"}


def number(expression):
    return mpmath.mpmathify(str(at(expression, **POINT).n(220)))


def test_every_record_has_a_numerical_check():
    ways = ("equations", "derivative_of", "derivative", "difference", "rewrite")
    names = {
        name
        for name, record in RECORDS.items()
        if any(getattr(record, way) for way in ways) and not record.is_private
    }
    # The q-analogues are checked in test_q_functions.py.
    assert {name for name in names if not name.startswith("q_")} <= NUMERICAL.keys() | {
        text.split("(")[0] for text in FIXED_INDICES
    }


@pytest.mark.parametrize("text", CALLS | HYPERGEOMETRIC | FIXED_INDICES)
def test_record(text):
    names, evaluate = (CALLS | HYPERGEOMETRIC | FIXED_INDICES)[text]
    operators = [("D" if name == "x" else "S") + name for name in names.split()]
    ideal = annihilator(parse(text), operators)
    assert 1 <= ideal.rank() <= 4
    for operator in ideal.gens():
        values = []
        for exponents, coefficient in terms_of(operator, ideal.constants()):
            indices = [number(parse(o[1:])) + exponents[o] for o in operators if o[0] == "S"]
            if "Dx" in exponents:
                value = mpmath.diff(
                    lambda x, i=indices: evaluate(*i, x), number(parse("x")), exponents["Dx"]
                )
            else:
                value = evaluate(*indices)
            values.append(number(coefficient) * value)
        assert abs(sum(values)) < max(map(abs, values)) / 10**30


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in NUMERICAL
        if RECORDS[name].equations
        and NUMERICAL[name][0].endswith("x")
        and "hankel" not in name
        and "spher" not in name
    ],
)
def test_the_basis_gives_the_derivative(name):
    names, evaluate = NUMERICAL[name]
    derivative = partial(call(name, *map(symbol, names.split())), len(names.split()) - 1)
    *indices, x = (number(parse(each)) for each in names.split())
    assert (
        abs(number(to_symbolic(derivative)) - mpmath.diff(lambda t: evaluate(*indices, t), x))
        < 1e-12
    )


@pytest.mark.parametrize("text", [*CALLS, "polylog(3, x)"])
def test_a_function_survives_conversion_and_saving(text):
    tree = to_tree(parse(text))
    assert to_tree(to_symbolic(tree)) == tree
    ideal = annihilator(parse(text), "Dx")
    assert loads(dumps(ideal)) == ideal


@pytest.mark.parametrize(
    ("text", "operators"),
    [
        ("gamma_inc(a + 1, x) - a*gamma_inc(a, x) - x^a*exp(-x)", "Sa Dx"),
        ("gamma_inc(a, x) + gamma_inc_lower(a, x) - gamma(a)", "Sa Dx"),
        ("n*exp_integral_e(n + 1, x) + x*exp_integral_e(n, x) - exp(-x)", "Sn Dx"),
        ("exp_integral_e(2, x) + x*exp_integral_e1(x) - exp(-x)", "Dx"),
        ("struve_H(-1, x) + struve_H(1, x) - 2/pi", "Dx"),
        ("diff(elliptic_ec(x), x) - (elliptic_ec(x) - elliptic_kc(x))/(2*x)", "Dx"),
        ("hypergeometric_M(a, b, x) - hypergeometric([a], [b], x)", "Sa Dx"),
    ],
)
def test_related_functions_share_a_module(text, operators):
    assert annihilator(parse(text), operators).rank() == 0


@pytest.mark.parametrize(
    "text", ["gamma_inc(a, t)", "struve_H(a, 0)", "gen_legendre_P(a, b, 1)", "1/polylog(a, t)"]
)
def test_a_function_of_parameters_is_a_constant(text):
    assert same(annihilator(parse(f"2^k*{text}"), "Sk").gen(), "Sk - 2")


@pytest.mark.parametrize(
    ("text", "operators", "rank"),
    [
        ("gamma(k/2)", "Sk", 2),
        ("gamma(k/3 + n/2)/factorial(2*k - n + 9)", "Sk Sn", 6),
        ("rising_factorial(a, k)*falling_factorial(b, 2*k)", "Sk Sa", 1),
        ("binomial(n + 1, k) - binomial(n, k)", "Sn Sk", 1),
        ("binomial(-2, k)", "Sk", 1),
        ("x^(k/2)", "Sk Dx", 2),
        ("sqrt(2)^k + 1", "Sk", 2),
        ("(k + sqrt(2))*3^k", "Sk", 1),
        ("(k + pi)*I^k", "Sk", 1),
        ("4^k + k*2^(2*k + 1)", "Sk", 1),
        ("exp(k*t) + exp(I*pi*k/3)", "Sk", 2),
        ("2^x*x^a*exp(1/x)", "Dx Sa", 1),
        ("cos(k*pi/3)", "Sk", 2),
        ("sin(k*t) + cos(k*t + 2*t)", "Sk", 2),
        ("sin(x + k*pi/2)", "Sk Dx", 2),
        ("sinh(k*t)*k", "Sk", 2),
        ("sin(x^2)^3", "Dx", 4),
        ("harmonic_number(2*k + 1) - harmonic_number(2*k)", "Sk", 1),
        ("harmonic_number(k, 2)*psi(1, k + 3)", "Sk", 4),
        ("fibonacci(2*k + 1)^2*catalan_number(k)", "Sk", 3),
        ("bessel_J(a, 2*sqrt(t*x))", "Sa Dx Dt", 4),
        ("bessel_J(n + 1, x) + bessel_J(n - 1, x) - 2*n/x*bessel_J(n, x) + 1", "Sn Dx", 1),
        ("legendre_P(n - k + 5, 1/3)", "Sn Sk", 2),
        ("exp(sqrt(1 + sqrt(x)))", "Dx", 4),
        ("1/(1 + x^(1/3))", "Dx", 3),
        ("(x + sqrt(x^2 + 1))^n", "Sn Dx", 2),
        ("erf(sqrt(x + 1))^2 + exp(sqrt(x + 1))^2", "Dx", 5),
        ("log(sqrt(1 - x^2))/exp(sqrt(1 - x^2))", "Dx", 4),
    ],
)
def test_expression(text, operators, rank):
    f = parse(text)
    ideal = annihilator(f, operators)
    assert ideal.rank() == rank
    point = POINT | {"k": 3, "t": "2/7"}
    for operator in ideal.gens():
        values = [at(term, **point) for term in applied(operator, f, ideal.constants())]
        assert len(values) == 1 or cancels(values, digits=12)


def test_algebraic_constants_obey_their_equations():
    assert annihilator(parse("(k + I)*(k - I) - k^2 - 1"), "Sk").rank() == 0
    ideal = telescoping_ideal(
        parse("binomial(n, k)*((1 + sqrt(2))^k*(sqrt(2) - 1)^k)*(-1)^k"), "k", "Sn"
    )
    assert ideal.rank() == 0


def test_constants_that_may_be_related_are_an_assumption():
    assert annihilator(parse("(k + pi)*2^k"), "Sk").assumptions() == []
    assert "euler_gamma" in annihilator(parse("1/(k + euler_gamma)"), "Sk").assumptions()[0]


@pytest.mark.parametrize(
    ("text", "operators", "message"),
    [
        ("binomial(n, k)*tan(k*x)", "Sk Dx", r"tan\(k\*x\) is not D-finite"),
        ("k^k", "Sk", r"k\^k is not D-finite"),
        ("2*sqrt(k)", "Sk", r"sqrt\(k\) is not D-finite"),
        ("2^(k^2)", "Sk", r"2\^\(k\^2\) is not D-finite"),
        ("gamma(x)", "Dx", "derived variable x"),
        ("binomial(k^2, k)", "Sk", r"binomial\(k\^2, k\)"),
        ("sin(k*x)", "Sk Dx", "depends on x"),
        ("arctan(exp(x))", "Dx", "not an algebraic function"),
        ("(sinh(x)^2 + sin(x)^-2)*(cosh(x)^2 + cos(x)^-2)", "Dx", "not an algebraic function"),
        ("log_gamma(x)", "Dx", "does not know the function log_gamma"),
        ("polylog(a, x)", "Dx", "order is not a fixed integer"),
        ("polylog(n, 1/3)", "Sn", "order is not a fixed integer"),
    ],
)
def test_not_d_finite(text, operators, message):
    with pytest.raises(NotDFiniteError, match=message):
        annihilator(parse(text), operators)


def test_an_unknown_function_of_parameters_is_a_constant():
    assert same(annihilator(function("g")(parse("a")) * parse("2^k"), "Sk").gen(), "Sk - 2")


@pytest.mark.parametrize("value", [0.5, parse("k") * 0.5, parse("1.5^k"), "k", None])
def test_inexact_or_wrong_input(value):
    with pytest.raises(TypeError, match=r"floating-point|symbolic expression"):
        annihilator(value, "Sk")


def test_the_limit_on_the_rank(own_limits):
    k, x = parse("k"), parse("x")
    bessel = [parse("bessel_J(k, x)").subs({x: index * x}) for index in range(1, 31)]
    with pytest.raises(LimitExceededError, match=r"limits\.rank"):
        telescoping_ideal(prod(bessel), k, "Dx")
    own_limits.rank = 3
    with pytest.raises(LimitExceededError):
        annihilator(prod(bessel[:2]), "Dx")
    own_limits.rank = 4
    assert annihilator(prod(bessel[:2]), "Dx").rank() == 4


def test_a_declared_function_behaves_as_the_tabulated_one():
    own = declare_function("cylinder", "n x", ["x*Sn + x*Dx - n", "x^2*Dx^2 + x*Dx + x^2 - n^2"])
    k, x, u = SR.var("k x u")
    found = telescoping_ideal(own(2 * k + 1, x**2).diff(x) * u**k, k, "Dx Du")
    assert found == telescoping_ideal(parse("bessel_J(2*k + 1, x^2)").diff(x) * u**k, k, "Dx Du")


def test_the_names_of_private_records_may_be_declared(monkeypatch):
    for name in (name for name, record in RECORDS.items() if record.is_private):
        # So that the declaration is undone afterwards.
        monkeypatch.setitem(declarations, name, None)
        own = declare_function(name, "k", ["Sk - 2"])
        assert same(annihilator(own(parse("k")), "Sk").gen(), "Sk - 2")


def test_bad_declarations():
    with pytest.raises(ValueError, match="already"):
        declare_function("sin", "x", ["Dx - 1"])
    with pytest.raises(ValueError, match="variables"):
        declare_function("own", "x y", ["Dx - 1"])
    scaled = declare_function("scaled", "x", ["Dx - a"])
    with pytest.raises(NotDFiniteError, match="depends on a"):
        annihilator(scaled(parse("x")), "Dx Da")


def test_a_series_at_1_whose_contiguity_relations_lose_a_limit():
    with pytest.raises(NotDFiniteError, match="fail at 1"):
        annihilator(parse("hypergeometric([1, n, n], [n + 1, n + 1], 1)"), "Sn")
    balanced = annihilator(parse("hypergeometric([-n, a, b], [c, 1 + a + b - c - n], 1)"), "Sn")
    closed = "gamma(c - a + n)*gamma(c - b + n)/gamma(c + n)/gamma(c - a - b + n)"
    assert balanced <= annihilator(parse(closed), "Sn")


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        ("exp(n*a/b)", "exp(n*a*b)", False),
        ("sqrt(a + b)^n", "sqrt(a*b)^n", False),
        ("cos(n*arccos(t))", "chebyshev_T(n, t)", True),
        ("sinh(n*log(2))", "2^n - 2^(-n)", True),
        ("exp(n*(pi*I + t))", "(-1)^n*exp(n*t)", True),
        ("2^(n/3)*3^(n/2)", "108^(n/6)", True),
    ],
)
def test_constants_are_compared_by_value(first, second, equal):
    first, second = annihilator(parse(first), "Sn"), annihilator(parse(second), "Sn")
    assert (first == second) == equal
    assert equal or first.gen() not in second


def test_powers_of_one_constant():
    half = annihilator(parse("exp(n*t/2)"), "Sn")
    assert half.annihilator_of_product(half) == annihilator(parse("exp(n*t)"), "Sn")
    assert annihilator(parse("exp(n)"), "Sn") != annihilator(SR.var("e") ** parse("n"), "Sn")


def test_names_that_cannot_be_variables():
    with pytest.raises(ValueError, match="rename the variable sqrt2"):
        annihilator(SR.var("sqrt2") ** parse("n") * parse("sqrt(2)^n"), "Sn")


@pytest.mark.parametrize("text", ["(-1)^(k^2)", "tan(k*pi/3)"])
def test_a_periodic_sequence_is_not_called_not_d_finite(text):
    with pytest.raises(NotDFiniteError, match="not known to be"):
        annihilator(parse(text), "Sk")


def test_algebraic_coefficients_print_as_what_they_are():
    text = repr(annihilator(parse("sqrt(2)^n*sqrt(3)^n"), "Sn").an_element())
    assert cancels([parse(text.replace("Sn", "0")), parse("sqrt(6)")])
