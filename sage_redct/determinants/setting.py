"""What all steps of a proof share: the variables, and the sizes that are left to a direct check."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, integer_roots
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.pointwise.integer_regions import Chamber, CutError, PeriodError, Segment
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, number, symbol
from sage_redct.operators.generators import Shift

Result = TypeVar("Result")
# So many rows or columns at each side of the matrix may be taken one by one.
WIDEST_MARGIN = 64


class AnsatzError(NotImplementedError):
    """The method does not apply to this determinant."""


class Margins(NamedTuple):
    """The indices from ``lower`` to ``n - upper``."""

    lower: int
    upper: int


class Setting:
    """
    Each step holds for the sizes from ``start`` on, and may raise that.

    The recurrences of the steps need at most ``order`` initial values each.
    """

    def __init__(self, row: str, column: str, size: str) -> None:
        self.row, self.column, self.size = row, column, size
        self.context, self.n, self.order = new_context(), symbol(size), 0
        self.sizes = Chamber(self.context, [Shift(size)])
        self.require(self.n - 1)

    @property
    def start(self) -> int:
        return self.sizes.threshold(self.size)

    def require(self, form: Tree) -> None:
        """That a form which grows with the size is at least 0."""
        self.sizes.is_nonnegative(form)

    def avoid(self, polynomials: Iterable[Polynomial], field: Field) -> None:
        """Leave out the sizes at which one vanishes for all values of the other variables."""
        for each in polynomials if self.size in field.index else ():
            for root in integer_roots(each, field.index[self.size])[-1:]:
                self.require(self.n - root - 1)

    def between(
        self, name: str, margins: Margins, action: Callable[[Segment], Result], subject: str
    ) -> tuple[Result, Margins]:
        """Widen the margins until ``action`` needs no cut in what lies between them."""
        while max(margins) <= WIDEST_MARGIN:
            self.require(self.n - sum(margins) - 1)
            segment = Segment(self.sizes, name, number(margins.lower), self.n - margins.upper)
            try:
                return action(segment), margins
            except PeriodError:
                break
            except CutError as cut:
                if (lower := cut.position.integer) is not None:
                    margins = Margins(lower, margins.upper)
                elif (upper := (self.n - cut.position).integer) is not None:
                    margins = Margins(margins.lower, upper + 1)
                else:
                    raise AnsatzError(f"{subject} at {name} = {describe(cut.position)}") from None
        raise AnsatzError(f"{subject} far inside the matrix")
