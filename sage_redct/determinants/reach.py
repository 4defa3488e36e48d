"""
The rows whose sum follows from earlier ones by a recurrence that holds off the integers.

A leading coefficient may have zeros on a curve. As a rule they are apparent: a recurrence that
looks further back has other zeros, and two curves meet in finitely many points.
"""

from functools import partial
from itertools import product
from operator import add

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, integer_roots, irreducible_factors
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Segment
from sage_redct.determinants.setting import AnsatzError, Margins, Setting

FURTHEST = 4


def _factors(polynomial: Polynomial, index: int) -> list[Polynomial]:
    return [each for each, _ in irreducible_factors(polynomial) if each.degrees()[index]]


def _leave_out_common_zeros(first: Vector, second: Vector, setting: Setting) -> None:
    """Those of the denominators, apart from their common factor."""
    field, common = first.field, first.denominator.gcd(second.denominator)
    row, size = field.index[setting.row], field.index[setting.size]
    own = (_factors(each.denominator, row) for each in (first, second))
    for left, right in product(*([f for f in factors if common % f] for factors in own)):
        for n in integer_roots(left.resultant(right, row), size):
            shared = left.subs({size: n}).gcd(right.subs({size: n}))
            if not shared or any(0 <= each < n for each in integer_roots(shared, row)):
                setting.require(setting.n - n - 1)


def _has_no_zeros(polynomial: Polynomial, field: Field, segment: Segment) -> bool:
    with segment.context.apart() as ledger:
        avoid_zeros([polynomial], field, segment)
    return not ledger.gaps


def reached(operator: Vector, margins: Margins, setting: Setting) -> Margins:
    """The sums are holomorphic between ``margins``."""
    field, row, (order,) = operator.field, setting.row, max(operator.entries)
    # By how far back each term lies.
    first = operator.monic((order,)).rekeyed(lambda key: order - key[0]).shift(row, -order)
    relation = first
    for extra in range(FURTHEST + 1):
        common = first.denominator.gcd(relation.denominator)

        is_regular = partial(_has_no_zeros, common, field)
        wider = Margins(margins.lower + order + extra, margins.upper)
        try:
            holds, found = setting.between(row, wider, is_regular, "a recurrence is singular")
        except NotImplementedError:
            holds = False
        if holds:
            setting.avoid([first.denominator, relation.denominator], field)
            _leave_out_common_zeros(first, relation, setting)
            return found
        earlier = first.shift(row, -extra - 1).rekeyed(partial(add, extra + 1))
        relation = combine(field, [relation.term(), earlier.term(-relation[extra + 1])])
    raise AnsatzError("the recurrence in the rows may be singular at infinitely many points")
