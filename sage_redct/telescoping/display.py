"""Operators and ideals for people: factored text and LaTeX, summaries, the staircase."""

from itertools import combinations, product
from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, factorization
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import generator_tree, symbol
from sage_redct.operators.algebra import Algebra, Monomial, degrevlex, divides, leading_monomial
from sage_redct.operators.generators import Generator

# An operator with more terms, or with a longer text, is summarised.
MOST_TERMS, MOST_CHARACTERS = 400, 500


def _power(base: str, exponent: int, latex: bool) -> str:
    if exponent == 1:
        return base
    return f"{base}^{{{exponent}}}" if latex else f"{base}^{exponent}"


def _bracket(text: str, latex: bool) -> str:
    return rf"\left({text}\right)" if latex else f"({text})"


def _product(factors: list[str], latex: bool) -> str:
    return (r"\," if latex else "*").join(factors) or "1"


def _signed_sum(terms: list[tuple[bool, str]]) -> str:
    text = "".join((" - " if negative else " + ") + term for negative, term in terms)
    return ("-" if terms[0][0] else "") + text[3:] if terms else "0"


def _variable(field: Field, name: str, latex: bool) -> str:
    tree = generator_tree(field, name)
    if tree.head == "symbol" and not latex:
        return name
    text = str(to_symbolic(tree)._latex_() if latex else to_symbolic(tree))
    is_atomic = (
        tree.head in ("symbol", "cos", "sin", "log")
        or name in ("I", "pi")
        or name.startswith("sqrt")
    )
    return text if is_atomic else _bracket(text, latex)


def _polynomial(polynomial: Polynomial, field: Field, latex: bool) -> str:
    terms = []
    for powers, value in sorted(polynomial.terms(), key=lambda t: degrevlex(t[0]), reverse=True):
        pairs = zip(field.names, powers, strict=False)
        factors = [_power(_variable(field, name, latex), e, latex) for name, e in pairs if e]
        terms.append((value < 0, _product([str(abs(value))] * (abs(value) != 1) + factors, latex)))
    return _signed_sum(terms)


def _factors(polynomial: Polynomial, field: Field, latex: bool) -> tuple[bool, list[str]]:
    """Whether the sign is negative, and the factors."""
    unit, found = factorization(polynomial)
    factors = []
    for factor, exponent in sorted(
        found, key=lambda pair: (len(pair[0]), len(str(pair[0])), str(pair[0]))
    ):
        if max(factor.terms(), key=lambda term: degrevlex(term[0]))[1] < 0:
            factor, unit = -factor, unit * (-1) ** exponent
        text = _polynomial(factor, field, latex)
        factors.append(_power(_bracket(text, latex) if len(factor) > 1 else text, exponent, latex))
    return unit < 0, [str(abs(unit))] * (abs(unit) != 1) + factors


def generator_text(generator: Generator, latex: bool = False) -> str:
    if not latex:
        return generator.name
    return f"{generator.name[0]}_{{{to_symbolic(symbol(generator.variable))._latex_()}}}"


def _monomial(monomial: Monomial, algebra: Algebra, latex: bool) -> list[str]:
    pairs = zip(algebra.generators, monomial, strict=True)
    return [_power(generator_text(each, latex), power, latex) for each, power in pairs if power]


def operator_text(operator: Vector, algebra: Algebra, latex: bool = False) -> str:
    """An operator with factored coefficients, or a summary if it is huge."""
    size = sum(map(len, operator.entries.values()))
    if size <= MOST_TERMS:
        terms = []
        for monomial in sorted(operator.entries, key=degrevlex, reverse=True):
            negative, factors = _factors(operator.entries[monomial], algebra.field, latex)
            terms.append((negative, _product(factors + _monomial(monomial, algebra, latex), latex)))
        text = _signed_sum(terms)
        if not operator.denominator.is_one():
            below = _polynomial(operator.denominator, algebra.field, latex)
            text = _product(
                [_power(_bracket(below, latex), -1, latex), _bracket(text, latex)], latex
            )
        if len(text) <= MOST_CHARACTERS * (2 if latex else 1):
            return text
    leading = _product(_monomial(leading_monomial(operator), algebra, latex), latex)
    top = max(entry.total_degree() for entry in operator.entries.values())
    summary = f"{len(operator.entries)} coefficients of degree up to {top}, {size} terms in all"
    if latex:
        return rf"(\cdots)\,{leading} + \cdots \quad \text{{({summary})}}"
    return f"(...)*{leading} + ... ({summary})"


def plot_staircase(algebra: Algebra, leading: list[Monomial], **options: Any) -> Any:
    """The monomials in each pair of generators, with those outside the ideal's leading ones."""
    from sage.plot.plot import graphics_array

    count = len(algebra.generators)
    if not count:
        raise ValueError("an ideal without operators has no staircase")
    pairs: list[tuple[int, int | None]] = [*combinations(range(count), 2)] or [(0, None)]
    planes = [_plane(algebra, leading, first, second, options) for first, second in pairs]
    return planes[0] if len(planes) == 1 else graphics_array(planes, ncols=3)


def _plane(
    algebra: Algebra, leading: list[Monomial], first: int, second: int | None, options: Any
) -> Any:
    from sage.plot.graphics import Graphics
    from sage.plot.point import point

    reach = max((power for monomial in leading for power in monomial), default=1) + 2
    names = [
        f"${generator_text(algebra.generators[i], True)}$" if i is not None else ""
        for i in (first, second)
    ]
    ticks = [list(range(reach)), list(range(reach if second is not None else 1))]
    picture = Graphics()
    for x, y in product(*ticks):
        monomial = tuple({first: x, second: y}.get(i, 0) for i in range(len(algebra.generators)))
        color = "lightgray" if any(divides(m, monomial) for m in leading) else "steelblue"
        color = "darkorange" if monomial in leading else color
        picture += point((x, y), size=90, color=color, zorder=5)
    style = {"ticks": ticks, "axes_labels": names, "axes_labels_size": 1.2, "axes_pad": 0.08}
    shape = {"aspect_ratio": 1, "figsize": (3.5, 3 if second is not None else 1.2)}
    picture._set_extra_kwds(style | shape | options)
    return picture
