"""The errors that callers may want to catch."""


class TelescopingError(ValueError):
    """
    Base class of the errors that sage_redct defines.

    EXAMPLES::

        sage: issubclass(NoTelescoperError, TelescopingError)
        True
    """


class NotDFiniteError(TelescopingError):
    """
    The input is not D-finite, or holds a function that sage_redct does not know.

    EXAMPLES::

        sage: k = var("k")
        sage: annihilator(k^k, "Sk")
        Traceback (most recent call last):
        ...
        NotDFiniteError: k^k is not D-finite: its base depends on the shifted variable k
    """


class NoTelescoperError(TelescopingError):
    """
    There is provably no telescoper in one of the operators.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: telescoping_ideal(1/(n^2 + k^2), sum_over=k, operators="Sn")
        Traceback (most recent call last):
        ...
        NoTelescoperError: there is no telescoper in Sn: the pole at k^2 + n^2 = 0 ...
    """


class UndefinedSumError(TelescopingError):
    """
    A sum or an integral does not exist.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: definite_sum(binomial(n, k)/(k - 3), k, 0, n, "Sn")
        Traceback (most recent call last):
        ...
        UndefinedSumError: the term at k = 3 does not exist: 1/(k - 3) is undefined
    """


class LimitExceededError(TelescopingError):
    """
    A problem is larger than :data:`limits` allows.

    EXAMPLES::

        sage: k = var("k")
        sage: telescoping_ideal(1/(k*(k + 10^9)), sum_over=k)
        Traceback (most recent call last):
        ...
        LimitExceededError: the distance between the poles ... is 1000000000, above ...
    """
