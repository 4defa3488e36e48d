"""The quotient of the claimed values for two consecutive sizes."""

from sage_redct.definite.pointwise.denominators import avoid_zeros, is_nonzero
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import (
    CutError,
    PointwiseError,
    Region,
    Segment,
    over_classes,
)
from sage_redct.definite.pointwise.residue_classes import Piecewise, simplified
from sage_redct.definite.pointwise.spelling import as_in_books
from sage_redct.determinants.setting import AnsatzError, Setting
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ONE, Tree, call, fresh_symbol, multiply, symbol


def _unit(tree: Tree, region: Region) -> Tree:
    """A regular formula that is nowhere zero."""
    value = regular(tree, region)
    if not is_nonzero(value, region):
        raise AnsatzError("a factor of the value is zero for all large sizes")
    return value


def _merged(tree: Tree, region: Region) -> Tree:
    """With the gamma functions cancelled that can be."""

    def action(reader: Reader) -> Tree:
        formula = reader.read(tree)
        own = (each.denominator for each in formula.terms.values())
        avoid_zeros([*own, *reader.ring.guards], reader.field, region)
        return formula.tree()

    return with_reader(action, sorted(tree.symbols), region.generators, region.integers)


def _of_product(held: Tree, name: str, region: Region) -> Tree:
    body, index, *ends = held.arguments
    own = fresh_symbol(index.value, held.symbols.union(region.integers))
    body, back = body.at({index.value: own}), {name: symbol(name) - 1}
    common, factors = [], []
    for side, end in zip((-1, 1), ends, strict=True):
        now, before = regular(end, region), regular(end, region, back)
        if (gained := (side * (now - before)).integer) is None or not region.is_integer(now):
            raise AnsatzError(
                f"the bound {describe(end)} is not an integer that is linear in {name}"
            )
        inner, source = (before, body) if gained > 0 else (now, body.at(back))
        common.append(inner)
        for step in range(1, abs(gained) + 1):
            factor = _unit(_spelled(source.at({own.value: inner + side * step}), region), region)
            factors.append(factor if gained > 0 else 1 / factor)
    if not region.is_nonnegative(common[1] - common[0] + 1):
        lengths = (regular(ends[1] - ends[0], region, each) for each in ({}, back))
        if any(map(region.is_nonnegative, lengths)):
            raise AnsatzError("the products for two consecutive sizes have no common range")
        return ONE
    if name in body.symbols:
        segment = Segment(region, own.value, *common)
        inside = _merged(quotient(body, name, segment), segment)
        factors.append(_unit(_spelled(call("product", inside, own, *common), region), region))
    return multiply(*factors)


def _spelled(tree: Tree, region: Region) -> Tree:
    return as_in_books(tree, frozenset(region.integers))


def quotient(tree: Tree, name: str, region: Region) -> Tree:
    """A regular formula without zeros, which takes the value at ``name - 1`` to the next."""
    back = {name: symbol(name) - 1}
    if name not in tree.symbols:
        return ONE
    if tree.head == "*":
        return multiply(*(quotient(each, name, region) for each in tree.arguments))
    if tree.head == "product":
        return _of_product(tree, name, region)
    if tree.head == "^":
        base, exponent = tree.arguments
        if exponent.integer is not None:
            return quotient(base, name, region) ** exponent
        if name not in base.symbols:
            step = simplified(regular(exponent, region) - regular(exponent, region, back))
            return _unit(base, region) ** step
    return _unit(tree, region) / _unit(tree.at(back), region)


def quotient_of_values(value: Tree, setting: Setting) -> Piecewise:
    name = setting.size
    try:
        pieces = over_classes(
            setting.context, setting.sizes.generators, lambda each: quotient(value, name, each)
        )
    except (CutError, PointwiseError, UndefinedTermError):
        raise AnsatzError(
            "the factors of a product in the value have a zero, a pole or a change of formula"
        ) from None
    return Piecewise.of(pieces)
