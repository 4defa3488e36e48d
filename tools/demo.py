"""A short demonstration: a telescoping ideal, a recurrence, an integral and a proof."""

from time import perf_counter

from sage.all import binomial, exp, legendre_P, sum, var

from sage_redct import definite_integral, definite_sum, prove_identity, telescoping_ideal

n, k, j, x, y, z, t = var("n k j x y z t")


def show(title, compute):
    start = perf_counter()
    result = compute()
    print(f"## {title} ({perf_counter() - start:.2f} s)\n{result}\n")


triple = legendre_P(n, x) * legendre_P(n, y) * legendre_P(n, z)
apery = binomial(n, k) ** 2 * binomial(n + k, k) ** 2
franel = sum(binomial(k, j) ** 3, j, 0, k, hold=True)
strehl = sum(binomial(n, k) * binomial(n + k, k) * franel, k, 0, n, hold=True)

show(f"The sum over n of {triple}", lambda: telescoping_ideal(triple, n, "Dx Dy Dz"))
show("Apery's numbers", lambda: definite_sum(apery, k, 0, n, "Sn"))
show("An integral", lambda: definite_integral(exp(t * x) * legendre_P(n, x), x, -1, 1, "Sn Dt"))
show("Strehl's identity", lambda: prove_identity(sum(apery, k, 0, n, hold=True), strehl, "Sn"))
