"""
Formulas in Sage's syntax, held sums and integrals included, evaluated by mpmath alone.

There are three answers: a value, ``DivergentError``, and ``UnconfirmedError``. The rules adapt only
in discrete steps, so their errors are smooth in a parameter and survive finite differences.
"""

import ast
from functools import cache, lru_cache
from itertools import count, pairwise
from random import Random

from mpmath import mp
from mpmath.libmp import NoConvergence
from oracle_functions import (
    CONSTANTS,
    CUTS,
    ELEMENTARY,
    SPECIAL,
    UnconfirmedError,
    is_integer,
    power,
)
from sage.all import ComplexField

FAILURES = (ArithmeticError, ValueError, TypeError, NotImplementedError, NoConvergence, MemoryError)
# Bounds and singular points need more digits than the distance of the deepest probe.
PLACE_DIGITS = 90
DEPTHS = (15, 30, 60)
OFFSETS = [Random(seed).random() for seed in range(24)]


class DivergentError(Exception):
    """A sum or an integral surely does not exist."""


# ---- From Sage to text, and from text to code


def source(expression):
    """A Sage expression as text. Sage's own printing confuses a symbol ``e`` with ``exp(1)``."""
    operator = expression.operator() if hasattr(expression, "operator") else None
    if operator is None and "?" in str(expression):
        # An algebraic number, which Sage prints with few digits.
        value = ComplexField(1400)(expression.n(1400))
        return f"({value.real().exact_rational()} + {value.imag().exact_rational()}*I)"
    if operator is None:
        return f"({expression})".replace("Infinity", "oo")
    name = operator.name() if hasattr(operator, "name") else getattr(operator, "__name__", "other")
    parts = [source(each) for each in expression.operands()]
    if sign := {"add_vararg": " + ", "mul_vararg": "*", "pow": "^"}.get(name):
        return f"({sign.join(parts)})"
    return f"[{', '.join(parts)}]" if name == "tuple" else f"{name}({', '.join(parts)})"


def syntax(text):
    return ast.parse(text.replace("^", "**").strip(), mode="eval").body


def _is_held(node):
    return isinstance(node, ast.Call) and node.func.id in ("sum", "integrate")


def _symbols(node):
    if isinstance(node, ast.Name):
        return {node.id} - CONSTANTS.keys()
    if _is_held(node):
        body, variable, *bounds = map(_symbols, node.args)
        return (body - variable).union(*bounds)
    children = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return set().union(*map(_symbols, children))


def symbols(*texts):
    """The names of the free symbols."""
    return sorted(set().union(*(_symbols(syntax(text)) for text in texts)))


def _factors(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _factors(node.left) + _factors(node.right)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return _factors(node.left)
    return [node]


def _loci(body):
    """Pairs of a formula whose zeros may be singular, and whether it has a cut where negative."""
    for node in ast.walk(body):
        if isinstance(node, ast.Call):
            for locus in CUTS.get(node.func.id, ()):
                yield syntax(locus.replace("z", f"({ast.unparse(node.args[-1])})")), True
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            yield from ((each, False) for each in _factors(node.right))
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            exponent = ast.unparse(node.right)
            if not exponent.isdigit():
                yield node.left, not exponent.lstrip("-").isdigit() and exponent != "n"


def _python(node):
    if isinstance(node, ast.Constant):
        return f"_number({node.value})"
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.List | ast.Tuple):
        return f"({''.join(f'{_python(each)}, ' for each in node.elts)})"
    if isinstance(node, ast.UnaryOp):
        return f"({'-' * isinstance(node.op, ast.USub)}{_python(node.operand)})"
    if isinstance(node, ast.BinOp):
        left, right = _python(node.left), _python(node.right)
        sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}.get(type(node.op))
        return f"({left} {sign} {right})" if sign else f"_power({left}, {right})"
    parts = [_python(each) for each in node.args]
    if not _is_held(node):
        return f"_{node.func.id}({', '.join(parts)})"
    body, variable, lower, upper = parts
    if node.func.id == "sum":
        return f"_sum(lambda {variable}: {body}, {lower}, {upper})"
    loci = {
        f"(lambda {variable}: {_python(locus)}, {is_cut})"
        for locus, is_cut in _loci(node.args[0])
        if variable in _symbols(locus) and _symbols(locus) <= _symbols(node) | {variable}
    }
    bounds = f"lambda: ({lower}, {upper})"
    return f"_integral(lambda {variable}: {body}, {bounds}, [{', '.join(sorted(loci))}])"


@lru_cache(1000)
def _compiled(text):
    try:
        return compile(_python(syntax(text)), "<formula>", "eval")
    except (SyntaxError, RecursionError, AttributeError) as error:
        raise UnconfirmedError(f"cannot read {text[:80]}") from error


@cache
def _number(literal):
    with mp.workprec(max(53, int(literal).bit_length())):
        return mp.mpf(literal)


_NAMES = CONSTANTS | {f"_{name}": function for name, function in ELEMENTARY.items()}
_NAMES |= {"_number": _number, "_power": power}


@lru_cache(10000)
def coordinate(text):
    with mp.workdps(400):
        return +eval(_compiled(text), dict(_NAMES))


# ---- Convergence


def _finite(value):
    if not mp.isfinite(value):
        raise UnconfirmedError("not a number")
    return value


def _is_steady(values, tolerance=1e-3):
    return values[0] and all(abs(each / values[0] - 1) < tolerance for each in values[1:])


def _converges(function, is_sum):
    """Whether the sum or integral converges at infinity, from far probes; ``None`` if unclear."""

    @cache
    def probe(depth, index, digits=0, step=0):
        # The digits pay for a cancellation of four orders, as in (f - Taylor part)/x^4.
        with mp.workdps(30 + digits + depth * (2 if is_sum else 5)):
            place = mp.mpf(10**depth + 12 * int(OFFSETS[index] * 10 ** (depth - 7)) + index)
            return _finite(function(place + step) * place)

    def size(depth, samples):
        return mp.log10(max(abs(probe(depth, index)) for index in range(samples)))

    def divergent():
        # Rounding noise changes with the precision.
        return False if _is_steady([probe(deep, 0), probe(deep, 0, 25)]) else None

    near, middle, deep = DEPTHS
    if size(deep, 2) == -mp.inf:
        return True if size(near, 4) == -mp.inf else None
    growth = size(deep, 2) - size(middle, 2)
    if growth < -40:
        return True
    if growth > 1000:
        return divergent()
    if _is_steady([probe(middle, index) for index in range(4)]):
        # The second difference is blind to powers of the logarithm.
        exponent = (growth - size(middle, 2) + size(near, 2)) / near
        if exponent > -0.002 and growth > -0.005:
            return divergent()
        return True if exponent < -0.005 and growth < -0.3 else None
    growth = size(deep, 6) - size(middle, 6)
    if growth < -3:
        return True
    growth = size(deep, 24) - size(middle, 24)
    values = [probe(middle, index) for index in range(24)]
    mean = mp.fsum(values)
    if all(mp.re(each * mp.conj(mean)) >= 0 for each in values):
        return divergent() if growth > 1.5 or abs(growth) < 0.1 else None
    # It oscillates, so it diverges unless the amplitude tends to 0 or the frequency to infinity.
    growth -= deep - middle
    if growth < -1:
        return True
    is_slow = is_sum or _is_steady([probe(middle, 0), probe(middle, 0, 0, 1e-9)])
    return divergent() if is_slow and (growth > 1.5 or abs(growth) < 0.1) else None


def _converges_geometrically(term):
    """For terms that cannot be probed far out, such as orthogonal polynomials."""
    try:
        with mp.workdps(30):
            sizes = [
                mp.log(max(abs(_finite(term(mp.mpf(start + step)))) for step in range(8)))
                for start in (500, 1000, 2000)
            ]
    except UnconfirmedError:
        return None
    early, late = (sizes[1] - sizes[0]) / 500, (sizes[2] - sizes[1]) / 1000
    if late < -0.05 and late < early + 0.03:
        return True
    return False if late > 0.12 and late > early - 0.03 else None


# ---- Paths


def _crossings(locus, is_cut, grid):
    """Where a locus comes close to zero or crosses its cut, between the points of a grid."""
    with mp.workdps(20):
        values = [locus(place) for place in grid]
    for part in (mp.re, mp.im):
        for (left, first), (right, second) in pairwise(zip(grid, values, strict=True)):
            if part(first) * part(second) >= 0 or abs(part(first)) < 1e-15 * abs(first):
                continue
            is_close = abs(first) < 3 * abs(second - first)
            if is_close or (is_cut and part == mp.im and mp.re(first + second) < 0):
                try:
                    root = mp.findroot(
                        lambda place, part=part: part(locus(place)),
                        (left, right),
                        solver="anderson",
                        tol=mp.eps * 1000,
                        verify=False,
                    )
                except ZeroDivisionError:
                    # A pole of the locus is a zero of another one.
                    continue
                if left < root < right and abs(part(locus(root))) < 1e-70:
                    yield root


def _pieces(lower, upper, loci):
    """The path in pieces: a sign, a start, an end or a direction, and whether it is a ray."""
    if mp.isinf(lower):
        middle = mp.zero if mp.isinf(upper) else upper
        backwards = [(-sign, *rest) for sign, *rest in _pieces(middle, lower, loci)]
        return backwards + _pieces(middle, upper, loci)
    if lower == upper:
        return []
    is_ray = mp.isinf(upper)
    direction = mp.sign(upper) if is_ray else upper - lower
    if is_ray:
        grid = [mp.mpf(1.0137e-3 * 1.31**step) for step in range(46)]
    else:
        grid = [mp.mpf(each) for each in (1e-6, *((j + 0.4871) / 24 for j in range(24)), 1 - 1e-6)]
    found = [mp.zero]
    for locus, is_cut in loci:
        along = lambda place, locus=locus: locus(lower + direction * place)  # noqa: E731
        for root in _crossings(along, is_cut, grid):
            if all(abs(root - each) > 1e-60 for each in found):
                found.append(root)
    places = [lower + direction * each for each in sorted(found)] + [upper] * (not is_ray)
    pieces = [(1, start, end, False) for start, end in pairwise(places)]
    return pieces + [(1, places[-1], direction, True)] * is_ray


@lru_cache(20000)
def _tanh_sinh(place, precision):
    """The distance to the nearer end of the unit interval, and the weight."""
    distance = 1 / (1 + mp.exp(mp.pi * mp.sinh(abs(place))))
    return distance, mp.pi * mp.cosh(place) * distance * (1 - distance)


@lru_cache(20000)
def _soft_ray(place, precision):
    """A map that clusters at 0 like tanh-sinh, but is linear at infinity, and its derivative."""
    decay = mp.exp(-place)
    inner = mp.exp(place - decay)
    return mp.log1p(inner), (1 + decay) * inner / (1 + inner)


@lru_cache(20000)
def _window(place, precision):
    return mp.erfc(place / mp.sqrt(2)) / 2 if place > -12 else mp.one


class Oracle:
    """
    Values within a budget of evaluations.

    A ``careful`` oracle is the second method: it has other nodes, cut-offs and precision.
    """

    def __init__(self, careful=False, budget=12000):
        self.careful, self.budget = careful, budget * (4 if careful else 1)
        self.tolerance = 1e-10 if careful else 1e-6
        self.negligible = 1e-18 if careful else 1e-13
        self.step = "1/10^11" if careful else "1/10^9"
        self._probing, self._values, self._depth = True, {}, 0
        self._names = _NAMES | {"_sum": self._sum, "_integral": self._integral}

    def value(self, text, point, order=0, probing=True):
        """
        The value at a point, which maps names to texts, with digits for ``order`` differences.

        With ``probing``, sums and integrals are first tested for convergence.
        """
        key = text, *sorted(point.items())
        if self._values.get(key, (-1,))[0] < order:
            self._values[key] = order, self._evaluated(text, point, order, probing)
        return self._values[key][1]

    def converges(self, text, point):
        """Whether a held sum or integral exists, without its value; ``None`` if unclear."""
        try:
            return bool(self._evaluated(text, point, 0, "only"))
        except DivergentError:
            return False
        except UnconfirmedError:
            return None

    def _evaluated(self, text, point, order, probing):
        self._probing, self._depth = probing, 0
        for name, entry in SPECIAL.items():
            if f"{name}(" in text and f"_{name}" not in self._names:
                self._names[f"_{name}"] = self._counted(*entry)
        names = self._names | {name: coordinate(value) for name, value in point.items()}
        try:
            with mp.workdps(32 + 11 * order if self.careful else 20 + 9 * order):
                return _finite(eval(_compiled(text), names))
        except (*FAILURES, NameError) as error:
            raise UnconfirmedError(repr(error)) from error

    def _spend(self, cost):
        self.budget -= cost
        if self.budget < 0:
            raise UnconfirmedError("out of budget")

    def _counted(self, function, cost):
        @cache
        def cached(precision, *arguments):
            self._spend(cost * (1 + precision // 300))
            try:
                return function(*arguments)
            except FAILURES as error:
                raise UnconfirmedError(repr(error)) from error

        return lambda *arguments: cached(mp.prec, *arguments)

    def _body(self, function):
        def counted(place):
            self._spend(1)
            self._depth += 1
            try:
                return _finite(function(place))
            finally:
                self._depth -= 1

        return counted

    def _probe(self, functions, is_sum):
        """Test the ends of an outermost sum or integral; true if nothing else is asked for."""
        if self._depth or not self._probing:
            return False
        verdicts = []
        for function in functions:
            try:
                verdicts.append(_converges(function, is_sum))
            except (UnconfirmedError, *FAILURES):
                verdicts.append(_converges_geometrically(function) if is_sum else None)
        if False in verdicts:
            raise DivergentError("it diverges")
        if None in verdicts and self._probing == "only":
            raise UnconfirmedError("convergence is unclear")
        return self._probing == "only"

    # ---- Sums

    def _sum(self, function, lower, upper):
        if not all(mp.isinf(each) or is_integer(each) for each in (lower, upper)):
            raise UnconfirmedError("a bound is not an integer")
        lower, upper, body = mp.re(lower), mp.re(upper), self._body(function)

        def term(index):
            try:
                return body(index)
            except ZeroDivisionError:
                raise DivergentError(f"the term of index {index} divides by zero") from None

        if mp.isfinite(upper - lower):
            return mp.fsum(term(lower + step) for step in range(int(upper - lower) + 1))
        halves = []
        if mp.isinf(upper):
            halves.append(lambda step: term(step + (0 if mp.isinf(lower) else lower)))
        if mp.isinf(lower):
            halves.append(lambda step: term((-1 if mp.isinf(upper) else upper) - step))
        if self._probe(halves, is_sum=True):
            # A pole may still lie among the first terms.
            return bool([half(mp.mpf(step)) for half in halves for step in range(100)])
        with mp.extradps(25):
            return mp.fsum(list(map(self._series, halves)))

    def _series(self, function):
        term = cache(lambda index: function(mp.mpf(index)))
        total = mass = small = 0
        first_try = 60 if self.careful else 40
        for index in count():
            total, mass = total + term(index), mass + abs(term(index))
            small = small + 1 if abs(term(index)) <= self.negligible * mass / 1000 else 0
            if small >= 8 and index >= (24 if mass else 100):
                return total
            if index == first_try and mass:
                first, second = (_levin(term, index - back, index // 2 + 4) for back in (0, 5))
                if first and second and abs(first - second) < self.tolerance * abs(first) / 1000:
                    return first
            if index == 100 and abs(term(500)) + abs(term(501)) > self.negligible * mass / 1000:
                break

        def head(middle, width):
            places = range(int(middle + 9 * width))
            return mp.fsum(term(k) * _window((k - middle) / width, mp.prec) for k in places)

        return self._smoothed(lambda place: term(int(place)), 1, mp.mpf(2.5), head, mass)

    def _smoothed(self, function, spacing, least_width, head, mass):
        """
        A slow tail, split exactly into a head under a Gaussian cut-off and the local mean beyond.

        The mean of an oscillation is negligible, and what remains is smooth.
        """
        reach = 8 if self.careful else 7
        for factor in (1, 3, 9):
            width = least_width * factor * (1.25 if self.careful else 1)
            middle = (reach + 2) * width + 10 * spacing

            def mean(place, width=width):
                with mp.extraprec(2 * max(mp.mag(place), 0)):
                    first = int((place - reach * width) / spacing)
                    nodes = ((first + j) * spacing for j in range(int(2 * reach * width / spacing)))
                    weighted = (
                        function(node) * mp.exp(-(((node - place) / width) ** 2) / 2)
                        for node in nodes
                    )
                    return mp.fsum(weighted) * spacing / width / mp.sqrt(2 * mp.pi)

            places = (middle, middle + 0.7 * width)
            if all(abs(mean(each)) * each < self.tolerance * mass / 100 for each in places):
                return head(middle, width)
            if _is_steady([mean(10**8 + step * width) for step in (0, 0.7)], 1e-4):
                rest = self._algebraic_ray(lambda y, m=middle, mean=mean: mean(m + y), middle)
                return head(middle, width) + rest
        raise UnconfirmedError("the tail is irregular")

    # ---- Integrals

    def _integral(self, function, bounds, loci):
        body = self._body(function)
        with mp.workdps(max(PLACE_DIGITS, mp.dps + 20)):
            pieces = _pieces(*bounds(), loci)
        ends = []
        for _, start, end, is_ray in pieces:
            if is_ray:
                ends.append(lambda y, a=start, d=end: body(a + d / y) / y**2)
                ends.append(lambda y, a=start, d=end: body(a + d * y))
            else:
                ends.append(lambda y, a=start, b=end: body(a + (b - a) / y) / y**2)
                ends.append(lambda y, a=start, b=end: body(b + (a - b) / y) / y**2)
        if self._probe(ends, is_sum=False):
            return True
        total = mp.zero
        for sign, start, end, is_ray in pieces:
            if is_ray:
                total += sign * end * self._ray(lambda y, a=start, d=end: body(a + d * y))
            else:
                left = lambda y, a=start, b=end: body(a + (b - a) * y)  # noqa: E731
                right = lambda y, a=start, b=end: body(b + (a - b) * y)  # noqa: E731
                total += sign * (end - start) * self._interval(left, right)
        return total

    def _near_zero(self, function):
        """The function with digits against cancellation near 0, and a power law very near it."""
        edge = mp.ldexp(1, -80 if self.careful else -52)

        def precise(distance):
            with mp.extraprec(-4 * 16 * (min(mp.mag(distance) + 3, 0) // 16)):
                return function(distance)

        @cache
        def law():
            last, before = precise(edge), precise(2 * edge)
            if not last or abs(before) > 1e30 * abs(last):
                return mp.zero, 0
            # mpmath's own logarithm of 1 + I*exp(-10^15) would exhaust the memory.
            exponent = ELEMENTARY["log"](before / last) / mp.ln2
            if mp.re(exponent) < -0.99:
                raise UnconfirmedError("an end is too singular")
            return last, exponent

        return lambda at: precise(at) if at > edge else law()[0] * (at / edge) ** law()[1]

    def _trapezoid(self, function, reach=(2, 2)):
        """The integral over all reals of a function that is negligible not far beyond ``reach``."""
        step = mp.mpf(0.375 if self.careful else 0.5)
        values, limits = [function(mp.zero)], []
        for sign, least in zip((-1, 1), reach, strict=True):
            for index in count(1):
                values.append(function(sign * index * step))
                is_small = abs(values[-1]) <= self.negligible * max(map(abs, values))
                if is_small and index * step >= least:
                    break
                if index * step > least + 12:
                    raise UnconfirmedError("no decay")
            limits.append(index)
        total, mass = mp.fsum(values) * step, mp.fsum(values, absolute=True) * step
        for level in range(1, 7 if self.careful else 6):
            step /= 2
            indices = range(1 - (limits[0] << level), limits[1] << level, 2)
            values = [function(index * step) for index in indices]
            before, total = total, total / 2 + mp.fsum(values) * step
            mass = mass / 2 + mp.fsum(values, absolute=True) * step
            if level > 1 and abs(total - before) <= self.tolerance * mass:
                return total
        raise UnconfirmedError("the quadrature does not settle")

    def _interval(self, left, right):
        """Over the unit interval, given as functions of the distance to either end."""
        sides = self._near_zero(left), self._near_zero(right)

        def weighted(place):
            distance, weight = _tanh_sinh(place, mp.prec)
            return weight * sides[place > 0](distance)

        return self._trapezoid(weighted)

    def _algebraic_ray(self, function, scale=1):
        return scale * self._interval(
            lambda y: function(scale * y / (1 - y)) / (1 - y) ** 2,
            lambda y: function(scale * (1 - y) / y) / y**2,
        )

    def _bounded_ray(self, function, extent):
        scale, guarded = extent / 24, self._near_zero(function)

        def weighted(place):
            distance, weight = _soft_ray(place, mp.prec)
            return weight * guarded(scale * distance)

        return scale * self._trapezoid(weighted, (2, 24))

    def _ray(self, function):
        with mp.extradps(40):
            far = [function(10**8 + mp.mpf(step)) for step in (0, 0.37, 1.1, 2.9)]
        if _is_steady(far):
            return self._algebraic_ray(function)
        mass = max(abs(function(mp.mpf(place))) * place for place in (0.11, 0.53, 1.7, 4.3))
        if mp.log(max(map(abs, far))) < -1000:
            for extent in (mp.mpf(1.5) ** exponent for exponent in range(24)):
                size = max(abs(function(extent * each)) for each in (1, 1.07)) * extent
                mass = max(mass, size)
                if size < self.negligible * mass:
                    return self._bounded_ray(function, extent)
            raise UnconfirmedError("the decay is too slow")
        with mp.extradps(40):
            step, slopes, bends = mp.mpf(1e-4), 0, 0
            for place in OFFSETS[:6]:
                a, b, c = (function(10**8 + 100 * mp.mpf(place) + j * step) for j in range(3))
                slopes, bends = slopes + abs(c - a) / 2, bends + abs(a - 2 * b + c) / step
        frequency = mp.mpf(1.25) ** mp.ceil(mp.log(bends / slopes, 1.25) + 0.1)
        if frequency > 200:
            raise UnconfirmedError("the oscillation is too fast")

        def head(middle, width):
            cut = lambda y: function(y) * _window((y - middle) / width, mp.prec)  # noqa: E731
            return self._bounded_ray(cut, middle + 7.5 * width)

        return self._smoothed(function, 2 / frequency, 8 / frequency, head, mass)


def _levin(term, last, order):
    """Levin's u-transform of the partial sums up to ``last``, or ``None``."""
    first = last - order
    if not all(term(index) for index in range(first, last + 1)):
        return None
    # Where the terms pass through zero, all orders agree on the partial sum at that place.
    ratios = [term(index + 1) / term(index) for index in range(first, last)]
    if any(mp.re(ratio / ratios[-1]) <= 0 for ratio in ratios):
        return None
    partial, top, bottom = mp.fsum(map(term, range(first))), 0, 0
    weight = 1
    for step, index in enumerate(range(first, last + 1)):
        partial += term(index)
        factor = weight * (index + 1) ** (order - 2) / term(index)
        top, bottom = top + factor * partial, bottom + factor
        weight = -weight * (order - step) // (step + 1)
    return top / bottom if bottom else None
