"""The function that users call to have a determinant evaluation decided."""

from numbers import Integral
from typing import Any

from sage_redct.definite.pointwise.evaluation import UndefinedTermError
from sage_redct.definite.pointwise.integer_regions import PeriodError
from sage_redct.definite.pointwise.spelling import as_in_books
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Outcome, Progress, undecided
from sage_redct.definite.proofs.judging import plain_verdict
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.determinants.proof import FIRST_GUESS, Ansatz, Decided
from sage_redct.determinants.setting import Setting
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.errors import NotDFiniteError, NoTelescoperError
from sage_redct.progress import showing_progress
from sage_redct.telescoping.entry import distinct_names


def _outcome(ansatz: Ansatz, premises: Premises) -> Outcome:
    try:
        outcome = ansatz.outcome()
        premises.witness(outcome.ledger.conditions)
        return outcome
    except UndefinedTermError as error:
        raise ValueError(f"an entry or the value does not exist for large sizes: {error}") from None
    except Decided as decided:
        return decided.outcome
    except PeriodError as error:
        reason = f"an entry depends on {error.variable} modulo {error.period}"
    except (NotImplementedError, NotDFiniteError, NoTelescoperError) as error:
        reason = str(error)
    advice = f"The determinants agree with the value up to size {ansatz.checked}."
    return undecided(f"No proof was found: {reason}.", Progress.NO_ROUTE, advice)


def prove_determinant(
    entry: Any,
    i: Any,
    j: Any,
    n: Any,
    value: Any,
    *,
    max_size: int = 48,
    progress: bool | None = None,
) -> Verdict:
    r"""
    Prove or refute that the matrix of ``entry`` for `0 \le i, j < n` has the determinant ``value``.

    The claim is for all `n \ge 1`, and for generic parameters. The method is the holonomic ansatz.

    INPUT:

    - ``entry`` -- an expression in ``i`` and ``j``, which may hold Kronecker deltas
    - ``value`` -- an expression in ``n``, which may hold products
    - ``max_size`` -- the largest size tried for the guess; checks may go three times as far
    - ``progress`` -- as for :func:`telescoping_ideal`

    EXAMPLES::

        sage: i, j, k, n = var("i j k n")
        sage: hilbert = product(factorial(k)^3/factorial(n + k), k, 0, n - 1, hold=True)
        sage: prove_determinant(1/(i + j + 1), i, j, n, hilbert)
        Proved.
          Guessed from the sizes up to ...: the cofactors are annihilated by ...
          c(n, n - 1) = 1, ...
          For 0 <= i < n - 1, the sum of a(i, j)*c(n, j) is 0, ...
          For i = n - 1, it is the quotient of the values at n and at n - 1, ...
          The initial values are right: ...
          So the determinant has this value for all integers n >= 1.
        sage: prove_determinant(binomial(2*i + 2*j, i + j), i, j, n, n).point
        {n: 3}
    """
    row, column, size = names = distinct_names([i, j, n])
    entry, value = (as_in_books(to_tree(each), frozenset(names)) for each in (entry, value))
    if size in entry.symbols:
        raise ValueError(f"the entries must not depend on the size {size}")
    for name in value.symbols & {row, column}:
        raise ValueError(f"the value must not depend on the index {name}")
    if not (isinstance(max_size, Integral) and max_size >= FIRST_GUESS):
        raise ValueError(f"max_size must be an integer from {FIRST_GUESS} on, not {max_size!r}")
    premises = Premises((), (entry.symbols | value.symbols | {size}) - {row, column}, {size: 1})
    ansatz = Ansatz(entry, value, Setting(row, column, size), int(max_size))
    with showing_progress(progress):
        return plain_verdict(_outcome(ansatz, premises), premises)
