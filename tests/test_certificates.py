import pytest
from sage.all import SR, ZZ
from support import applied, at, cancels, parse, same

from sage_redct import annihilator, ct, operator_algebra, telescoping_ideal

APERY = parse("binomial(n, k)^2*binomial(n + k, k)^2")
k, n, x = SR.var("k n x")


@pytest.mark.parametrize("algorithm", ["system", "cyclic", "ansatz"])
@pytest.mark.parametrize(
    ("text", "operator"),
    [
        ("binomial(n, k)^2/(k + 2)", "Sn"),
        ("legendre_P(k, x)/2^k", "Dx"),
        ("binomial(n, k)*harmonic_number(k)", "Sn"),
    ],
)
def test_the_function_and_the_operator_telescope(text, operator, algorithm):
    f = parse(text)
    ideal = telescoping_ideal(f, k, operator, algorithm=algorithm)
    telescoper = ideal.algebra()(f"{operator[1]}*{operator} + 3") * ideal.gen()
    certificate = ideal.certificate(telescoper)
    for g in (certificate.function(), sum(applied(certificate.operator(), f))):
        terms = [*applied(telescoper, f), g, -g.subs({k: k + 1})]
        assert cancels([at(term, n=12, k=3, x="2/7") for term in terms])


def test_the_certificate_of_an_integral():
    f = parse("exp(-p*x)*chebyshev_T(n, x)/sqrt(1 - x^2)")
    ideal = telescoping_ideal(f, integrate_over=x, operators="Sn Dp")
    for operator in ideal.gens():
        g = at(ideal.certificate(operator).function(), n=4)
        assert cancels(
            [at(term, n=4, p=2, x="1/3") for term in [*applied(operator, f), -g.diff(x)]]
        )


def test_a_tampered_certificate_fails():
    ideal = telescoping_ideal(APERY, k, "Sn")
    operator = ideal.certificate().operator()
    assert ideal.verify(ideal.gen(), operator)
    assert not ideal.verify(ideal.gen(), operator + 1)
    assert not ideal.verify(ideal.gen() + 1, ideal.certificate())
    assert not ideal.verify(ideal.gen() + 1)


def test_a_tampered_log_fails():
    ideal = telescoping_ideal(APERY, k, "Sn")
    row = next(iter(ideal._problem.reduction._echelon.rows.values()))
    leaf = next(node for node in row.witness.nodes() if node.leaf is not None)
    leaf.leaf = leaf.leaf + leaf.leaf
    assert not ideal.verify()


def test_coefficients_may_have_further_parameters():
    ideal = telescoping_ideal(parse("binomial(n, k)"), k, "Sn")
    assert ideal.verify("b*Sn*(Sn - 2)")
    with pytest.raises(ValueError, match="not in the ideal"):
        ideal.certificate("Sn - 3")
    with pytest.raises(ValueError, match="free of k"):
        ideal.certificate("k*(Sn - 2)")


@pytest.mark.parametrize("algorithm", ["system", "cyclic"])
@pytest.mark.parametrize("point", [n + 1, n + 2, SR(0), SR(5) / 2])
def test_expansions_agree_with_the_expanded_certificate(point, algorithm):
    certificate = telescoping_ideal(APERY, k, "Sn", algorithm=algorithm).certificate()
    (basis,) = certificate.basis()
    rational = certificate.function() / basis
    found = sum(
        term / basis * (k - point) ** j for j, term in certificate.laurent(point, 3).items()
    )
    rest = ((rational - found) / (k - point) ** 3).normalize().factor()
    assert not rest.denominator().subs({k: point}).expand().is_trivial_zero()
    assert (rational * certificate.denominator()).normalize().denominator().degree(k) == 0


def test_values_where_a_zero_cancels_a_pole():
    certificate = telescoping_ideal(APERY, k, "Sn").certificate()
    assert certificate.integer_poles() == [n + 1, n + 2]
    image = sum(applied(certificate.telescoper(), APERY))
    for offset in (1, 2, 3):
        expected = sum(at(image, n=5, k=index) for index in range(5 + offset))
        assert at(certificate.value(n + offset), n=5) == expected


def test_neumanns_certificate():
    certificate = telescoping_ideal(parse("bessel_J(n, x)^2"), n, "Dx").certificate()
    assert certificate.integer_poles() == []
    assert cancels(
        [at(certificate.value(1), x=2), at(parse("-bessel_J(0, x)*bessel_J(1, x)"), x=2) * -1]
    )


def test_a_true_pole_has_no_value():
    certificate = telescoping_ideal(parse("1/(k*(k + 1))"), k).certificate()
    with pytest.raises(ValueError, match="singular"):
        certificate.value(0)


@pytest.mark.parametrize(
    ("text", "operators", "delta"),
    [
        ("legendre_P(n, x)*t^n", "Dt Dx Sn", "Sn - 1"),
        ("exp(t*x)*sqrt(1 - x^2)", "Dx Dt", "Dx"),
        ("binomial(n, k)^3", "Sn Sk", "Sk - 1"),
    ],
)
def test_ct(text, operators, delta):
    ideal = annihilator(parse(text), operators)
    algebra = ideal.algebra()
    telescopers, certificates = ct(list(ideal.gens()), algebra(delta))
    assert ct(ideal, delta, certificates=False) == telescopers != []
    for telescoper, certificate in zip(telescopers, certificates, strict=True):
        assert algebra(str(telescoper)) - algebra(delta) * certificate in ideal


def test_ct_stops_early():
    ideal = annihilator(parse("legendre_P(n, x)*t^n"), "Dt Dx Sn")
    assert len(ct(ideal, "Sn - 1", early_termination=True)[0]) == 1
    assert ct(ideal, "Sn - 1", iteration_limit=1) == ([], [])
    (telescoper,), _ = ct(ideal, "Sn - 1", algebra=operator_algebra("Dt", "x"))
    assert same(telescoper, "(t^2 - 2*t*x + 1)*Dt + t - x")
    with pytest.raises(ValueError, match="shift minus 1"):
        ct(ideal, "Sn")


def test_ct_agrees_with_ore_algebra(ore_algebra):
    ideal = annihilator(APERY, "Sn Sk").ore_ideal()
    delta = ideal.ring().gen(1) - 1
    ((theirs,), (their_certificate,)), ((ours,), (our_certificate,)) = (
        ideal.ct(delta),
        ct(ideal, delta),
    )
    scale = ZZ(str(theirs[2] / theirs.base_ring()(str(ours[2]))))
    assert same(ours, theirs)
    assert our_certificate.parent() is their_certificate.parent()
    assert scale * our_certificate == their_certificate


def test_values_where_a_pole_of_the_basis_meets_a_zero():
    for text, value in (("1/binomial(n, k)", -6), ("factorial(n - k)*factorial(k)", -720)):
        assert at(telescoping_ideal(parse(text), k, "Sn").certificate().value(n + 1), n=5) == value
    for text in ("t*x*bessel_K(0, x)", "x^(-3/2)*exp(-t*x)"):
        with pytest.raises(ValueError, match="singular"):
            telescoping_ideal(parse(text), integrate_over=x, operators="Dt").certificate().value(0)
