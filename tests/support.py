"""Checks that share no code with the package: Sage's substitution, derivatives and numerics."""

from sage.all import QQ, SR, ComplexField, sage_eval, var

from sage_redct import functions, operator_algebra

SYMBOLS = "a b c i j k l m n p q r s t u x y z nu"
NAMES = dict(zip(SYMBOLS.split(), var(SYMBOLS), strict=True))
NAMES |= {name: getattr(functions, name) for name in functions.__all__}
NAMES["Sum"] = lambda *arguments: sage_eval("sum")(*arguments, hold=True)
NAMES["Integral"] = lambda *arguments: sage_eval("integrate")(*arguments, hold=True)
COMPLEX = ComplexField(200)


def parse(text):
    """A test's own text as a Sage expression."""
    return SR(sage_eval(text, NAMES))


def terms_of(operator, constants=None):
    """The pairs of exponents by operator name and symbolic coefficient."""
    names = operator.parent().variable_names()
    values = {SR.var(name): value for name, value in (constants or {}).items() if name != "I"}
    for powers, coefficient in operator.dict().items():
        exponents = dict(zip(names, [powers] if len(names) == 1 else powers, strict=True))
        yield exponents, SR(coefficient).subs(values)


def applied(operator, function, constants=None):
    """The terms of an operator applied to an expression."""
    for exponents, coefficient in terms_of(operator, constants):
        image = function
        for name, power in exponents.items():
            symbol = SR.var(name[1:])
            image = (
                image.subs({symbol: symbol + power})
                if name[0] == "S"
                else image.diff(symbol, power)
            )
        yield coefficient * image


def at(expression, **point):
    return SR(expression).subs({SR.var(name): QQ(value) for name, value in point.items()})


def cancels(values, digits=30):
    """Whether some numbers, not all zero, add up to zero."""
    values = [COMPLEX(value.n(200)) if value.parent() is SR else COMPLEX(value) for value in values]
    return abs(sum(values)) < max(map(abs, values)) / 10**digits


def same(first, second):
    """Whether two operators are equal up to a factor; the second may be a text."""
    if isinstance(second, str):
        ring = first.base_ring()
        names = first.parent().variable_names()
        second = operator_algebra(names, ring.variable_names() if ring is not QQ else None)(second)
    left, right = (
        {str(sorted((k, e) for k, e in m.items() if e)): c for m, c in terms_of(each)}
        for each in (first, second)
    )
    if left.keys() != right.keys():
        return False
    key = min(left)
    return all(
        (left[each] * right[key] - right[each] * left[key]).normalize().expand().is_trivial_zero()
        for each in left
    )


def recurrence_residuals(operator, values, start, **point):
    """The recurrence applied to a list of values, at each index from ``start`` on that fits."""
    terms = [(sum(m.values()), c) for m, c in terms_of(operator)]
    (name,) = operator.parent().variable_names()
    order = max(power for power, _ in terms)
    return [
        sum(at(c, **point, **{name[1:]: index}) * values[index + power] for power, c in terms)
        for index in range(start, len(values) - order)
    ]
