"""An identity of polynomials that holds for generic values holds for integers too."""

from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, Tree


def _is_whole(form: Tree, integers: frozenset[str]) -> bool:
    terms = form.linear()
    return (
        form.symbols <= integers
        and bool(terms)
        and all(c.denominator == 1 for c in (terms or {}).values())
    )


def is_polynomial_in(tree: Tree, name: str, integers: frozenset[str]) -> bool:
    """Whether it is one at each integer point of the other variables, which are ``integers``."""
    head, arguments = tree.head, tree.arguments
    if name not in tree.symbols or head == "symbol":
        return True
    if head in ("+", "*"):
        return all(is_polynomial_in(each, name, integers) for each in arguments)
    if head == "^":
        return (arguments[1].integer or 0) > 0 and is_polynomial_in(arguments[0], name, integers)
    if head == "binomial":
        return _is_whole(arguments[1], integers) and is_polynomial_in(arguments[0], name, integers)
    if head == "sum":
        body, index, lower, upper = arguments
        is_finite = lower != MINUS_INFINITY and upper != INFINITY
        is_fixed = name not in lower.symbols | upper.symbols
        return is_finite and is_fixed and is_polynomial_in(body, name, integers | index.symbols)
    return False
