"""
Random sums in two or three integers, with floors and nesting, against direct summation on a box.

``python tests/random_multisums.py 2000 -j 2`` runs many cases and counts the outcomes.
"""

import re
import sys
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, floor, prod
from random import Random

import forked
from oracle import Oracle, source
from sage.all import SR
from support import parse, terms_of

from sage_redct import TelescopingError, definite_sum

# The box has this many values of each integer, by their number.
WIDTHS = {2: 9, 3: 5}


class FalseRelationError(AssertionError):
    outcome = "FALSE"


def _binomial(top, bottom):
    if bottom < 0:
        return 0
    return prod(range(top - bottom + 1, top + 1)) // factorial(bottom)


# What the texts below mean in Python's own numbers. All of them exist at every integer point.
MEANINGS = {
    "C": _binomial,
    "P": lambda base, exponent: Fraction(base) ** exponent,
    "F": lambda top, bottom: top // bottom,
    "D": lambda first, second: int(first == second),
    "low": min,
    "high": max,
    "S": lambda term, lower, upper: sum(map(term, range(lower, upper + 1))),
}
IN_SAGE = {
    "C": lambda top, bottom: f"binomial({top}, {bottom}, hold=True)",
    "P": lambda base, exponent: f"({base})^({exponent})",
    "F": lambda top, bottom: f"floor(({top})/{bottom})",
    "D": lambda first, second: f"kronecker_delta({first}, {second})",
    "low": lambda *pair: f"min_symbolic({pair[0]}, {pair[1]})",
    "high": lambda *pair: f"max_symbolic({pair[0]}, {pair[1]})",
    "abs": lambda value: f"abs({value})",
    "*": lambda *factors: "*".join(f"({each})" for each in factors),
    "S": lambda body, index, lower, upper: f"Sum({body}, {index}, {lower}, {upper})",
}


def _sage_text(node):
    return IN_SAGE[node[0]](*map(_sage_text, node[1:])) if isinstance(node, tuple) else str(node)


def _python_text(node):
    if not isinstance(node, tuple):
        return str(node)
    head, parts = node[0], [_python_text(each) for each in node[1:]]
    if head == "S":
        return f"S(lambda {parts[1]}: {parts[0]}, {parts[2]}, {parts[3]})"
    return IN_SAGE["*"](*parts) if head == "*" else f"{head}({', '.join(parts)})"


class _Draw:
    def __init__(self, seed):
        self.random = Random(seed)
        self.names = ["n", "m", "p"][: self.random.choice([2] * 7 + [3])]

    def outer(self):
        first, second = self.random.sample(self.names, 2)
        offset = self.random.choice([0, 0, 0, 1, -1, 2])
        shapes = [first] * 10 + [f"{first} + {second}", f"{first} - {second}"]
        return f"{self.random.choice(shapes)} + {offset}"

    def mixed(self, index):
        return self.random.choice([index, f"{self.outer()} + {index}", f"{self.outer()} - {index}"])

    def factor(self, index):
        choose = self.random.choice
        shapes = [
            *[lambda: ("C", self.outer(), index)] * 4,
            *[lambda: ("C", self.mixed(index), self.outer())] * 2,
            lambda: ("C", self.outer(), self.mixed(index)),
            lambda: ("C", self.mixed(index), index),
            lambda: self.mixed(index),
            lambda: ("P", choose([-1, -1, 2]), index),
            lambda: ("F", choose([index, self.outer()]), 2),
            lambda: ("abs", f"{index} - ({self.outer()})"),
            lambda: (choose(["low", "high", "D"]), index, self.outer()),
        ]
        return choose(shapes)()

    def bound(self):
        pair = self.random.sample(self.names, 2)
        shapes = [*[self.outer()] * 5, ("F", self.outer(), 2), ("low", *pair)]
        return self.random.choice(shapes)

    def sum(self):
        factors = [self.factor("k") for _ in range(self.random.choice([1, 2, 2]))]
        if self.random.random() < 0.2:
            upper = self.random.choice(["k", "k", self.outer()])
            factors[0] = (
                "S",
                self.random.choice([self.factor("j"), ("C", "k", "j")]),
                "j",
                0,
                upper,
            )
        lower = self.random.choice([0, 0, 0, 0, 1, self.outer()])
        return ("S", ("*", *factors), "k", lower, self.bound())


def random_sum(seed):
    """A held sum that holds all its integers, their names, and the function of their values."""
    draw = _Draw(seed)
    while True:
        node = draw.sum()
        held = parse(_sage_text(node))
        if {*draw.names} <= set(map(str, held.variables())) and str(held).startswith("sum("):
            # The text is this file's own.
            function = eval(f"lambda {', '.join(draw.names)}: {_python_text(node)}", dict(MEANINGS))
            return held, draw.names, cache(function)


def _exact(expression, names):
    """A rational function or a linear relation, as a function on fractions."""
    text = re.sub(r"\b\d+\b", r"Fraction(\g<0>)", str(expression).replace("^", "**"))
    # Sage printed this text from the package's answer to this file's own input.
    return eval(f"lambda {', '.join(names)}: {text}", {"Fraction": Fraction, "floor": floor})


def points_of(relation, names, box):
    conditions = [_exact(each, names) for each in relation.region]
    return [point for point in box if all(each(*point) for each in conditions)]


def fault_of(relation, points, names, value):
    if not points:
        return None
    oracle, right = Oracle(), source(SR(relation.right_hand_side))
    terms = [
        ([powers.get("S" + name, 0) for name in names], _exact(coefficient, names))
        for powers, coefficient in terms_of(relation.operator)
    ]
    for point in points:
        named = dict(zip(names, point, strict=True))
        left = sum(
            coefficient(*point)
            * value(*(each + step for each, step in zip(point, steps, strict=True)))
            for steps, coefficient in terms
        )
        # Large terms of a right-hand side can cancel, so a mismatch is tried with more digits.
        for order in (0, 8):
            found = oracle.value(right, {name: str(each) for name, each in named.items()}, order)
            if abs(found - float(left)) <= 1e-9 * (1 + abs(float(left))):
                break
        else:
            return f"{relation} for {relation.region} has the sides {left} and {found} at {named}"
    return None


def check(seed):
    """The outcome of one case; an ``AssertionError`` for a false statement."""
    held, names, value = random_sum(seed)
    try:
        relations = definite_sum(held, operators=["S" + name for name in names]).relations()
    except (TelescopingError, NotImplementedError):
        return "refused"
    box = list(product(range(WIDTHS[len(names)]), repeat=len(names)))
    uncovered = set(box)
    for relation in relations:
        points = points_of(relation, names, box)
        uncovered -= set(points)
        if fault := fault_of(relation, points, names, value):
            raise FalseRelationError(fault)
    return "agrees on a part of the box" if uncovered else "agrees on the whole box"


if __name__ == "__main__":
    sys.exit(forked.run_seeds(__doc__, check, lambda seed: random_sum(seed)[0], lambda: check(2)))
