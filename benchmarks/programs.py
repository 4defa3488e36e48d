"""sage_redct and its peers on one problem. Each returns what to time, and its check."""

import re
from functools import partial
from importlib.util import find_spec

from sage.all import SR, binomial, factorial, gamma

from benchmarks import problems
from sage_redct import annihilator, operator_algebra, telescoping_ideal


def _is_answer(problem, operators):
    return problems.fingerprint(operators, problem["operators"]) == problem["fingerprint"]


def ours(problem, algorithm=None, as_ideal=False):
    function = problems.function(problem)
    if as_ideal:
        operators = f"{problem['operators']} {problems.bound_operator(problem)}"
        function = list(annihilator(function, operators).gens())

    def compute():
        return telescoping_ideal(function, algorithm=algorithm, **problems.options(problem)).gens()

    return compute, lambda operators: _is_answer(problem, operators)


def _by(problem, algorithm):
    function, options = problems.function(problem), problems.options(problem)

    def check(ideal):
        is_whole = _is_answer(problem, ideal.gens())
        is_part = algorithm == "koutschan" and ideal <= telescoping_ideal(function, **options)
        return {"correct": is_whole or is_part, "whole": is_whole}

    return partial(telescoping_ideal, function, algorithm=algorithm, **options), check


def three_way():
    """On the problems for which the papers time all three."""
    return [
        (f"{problem['id']}, {algorithm}", partial(_by, problem, algorithm))
        for problem in problems.load()
        if "published_seconds" in problem
        for algorithm in ("system", "chyzak", "koutschan")
    ]


def certificates(problem):
    ideal = telescoping_ideal(problems.function(problem), **problems.options(problem))
    return ideal.verify, bool


def ore_algebra(problem):
    """Its ``ct`` starts from our annihilator, whose time is not counted."""
    bound, names = problems.bound_operator(problem), problem["operators"].split()
    found = annihilator(problems.function(problem), [*names, bound])
    # It is wrong when the first operator is a derivation, so an idle shift goes first.
    idle = ["Sidle"] if names[0][0] == "D" else []
    algebra = operator_algebra([*idle, *names, bound], found.algebra().base_ring().variable_names())
    variables = dict(zip(algebra.variable_names(), algebra.gens(), strict=True))
    generators = [_moved(operator, algebra, len(idle)) for operator in found.gens()]
    ideal = algebra.ideal(generators + [variables[name] - 1 for name in idle])
    delta = variables[bound] - 1 if bound[0] == "S" else variables[bound]

    def check(operators):
        return _is_answer(problem, [each for each in operators if "Sidle" not in str(each)])

    return lambda: ideal.ct(delta, certificates=False), check


def _moved(operator, algebra, padding):
    base = algebra.base_ring()
    terms = {(0,) * padding + tuple(m): base(c) for m, c in operator.dict().items()}
    return algebra(algebra.associated_commutative_algebra()(terms))


def first_shift(problem):
    """The variable of the first shift, if the problem is a sum of a hypergeometric term."""
    shifts = [name for name in problem["operators"].split() if name[0] == "S"]
    if not (shifts and "sum_over" in problem and "expression" in problem):
        return None
    operators = [shifts[0], problems.bound_operator(problem)]
    return shifts[0][1:] if annihilator(problems.function(problem), operators).rank() == 1 else None


def _has_least_order(problem, order):
    operator = "S" + first_shift(problem)
    least = telescoping_ideal(problems.function(problem), problem["sum_over"], operator).rank()
    return {"correct": bool(order >= least), "excess": int(order - least)}


def _in_gammas(problem):
    a, b = SR.wild(0), SR.wild(1)
    term = problems.function(problem).subs({factorial(a): gamma(a + 1)})
    return term.subs({binomial(a, b): gamma(a + 1) / gamma(b + 1) / gamma(a - b + 1)})


def maxima(problem):
    from sage.interfaces.maxima_lib import maxima_lib

    maxima_lib.eval("load(zeilberger)$ MAX_ORD: 30$")
    maxima_lib.eval("Zeilberger(binomial(n, k), k, n)$")
    term = re.sub(r"gamma\(", "(lambda([z_], (z_ - 1)!))(", str(problems.function(problem)))
    command = f"found_: Zeilberger({term}, {problem['sum_over']}, {first_shift(problem)})$"

    def check(_):
        return _has_least_order(problem, int(maxima_lib.eval("length(found_[1][2])")) - 1)

    return lambda: maxima_lib.eval(command), check


def alkahest(problem):
    import alkahest

    pool = alkahest.ExprPool()
    symbols = {
        name: pool.symbol(name) for name in ("n", "k", problem["sum_over"], first_shift(problem))
    }
    alkahest.zeilberger(
        alkahest.parse("1/gamma(k + 1)/gamma(n - k + 1)", pool, symbols), symbols["n"], symbols["k"]
    )
    term = alkahest.parse(str(_in_gammas(problem)), pool, symbols)
    variables = symbols[first_shift(problem)], symbols[problem["sum_over"]]

    def compute():
        return alkahest.zeilberger(term, *variables, max_order=30, max_degree=400)

    return compute, lambda found: _has_least_order(problem, found.order)


def peers():
    """Those that are installed, each with the test of whether it takes a problem."""
    known = {
        "ore_algebra": ("ore_algebra", ore_algebra, lambda problem: True),
        "maxima": ("sage.interfaces.maxima_lib", maxima, first_shift),
        "alkahest": ("alkahest", alkahest, first_shift),
    }
    return {name: entry[1:] for name, entry in known.items() if find_spec(entry[0])}
