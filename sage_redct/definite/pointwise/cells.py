"""
The integer points of a polyhedron, and how to cut them into chambers, walls and single points.

A cell has coordinates of its own, which keep the names of some of the original variables. It is
*wide* if it holds balls of every size; only then is there a chamber in it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, gcd, lcm
from typing import Any

import ppl

from sage_redct.dfinite.trees import Tree, add, number, symbol
from sage_redct.settings import check_limit

# The coefficients of a linear form, and last its constant.
Row = tuple[int, ...]
Direction = dict[str, int]


def row_of(form: Tree, names: Sequence[str]) -> Row:
    """A multiple with integer coefficients."""
    terms = form.linear()
    assert terms is not None and terms.keys() <= {"", *names}
    scale = lcm(*(value.denominator for value in terms.values()))
    return tuple(int(terms.get(name, 0) * scale) for name in (*names, ""))


def _tightened(row: Row) -> Row:
    """The strongest inequality with the same integer solutions."""
    step = gcd(*row[:-1]) or 1
    return tuple(value // step for value in row)


def polyhedron_of(rows: Iterable[Row], size: int) -> Any:
    polyhedron = ppl.C_Polyhedron(size)
    for row in rows:
        polyhedron.add_constraint(ppl.Linear_Expression(row[:-1], row[-1]) >= 0)
    return polyhedron


@dataclass(frozen=True)
class Cell:
    """
    The points in the coordinates ``names`` at which all ``rows`` are at least 0.

    ``values`` gives the original variables in the coordinates, and ``inverse`` the other way round.
    Every coordinate is bounded below.
    """

    names: tuple[str, ...]
    rows: tuple[Row, ...]
    values: Mapping[str, Tree]
    inverse: Mapping[str, Tree]

    @staticmethod
    def orthant(starts: Mapping[str, int]) -> Cell:
        identity = {name: symbol(name) for name in starts}
        whole = Cell(tuple(starts), (), identity, identity)
        return whole.where(symbol(name) - start for name, start in starts.items())

    def _form(self, row: Row) -> Tree:
        return add(*(c * symbol(name) for c, name in zip(row, self.names, strict=False)), row[-1])

    @property
    def forms(self) -> list[Tree]:
        return [self._form(row) for row in self.rows]

    @cached_property
    def _polyhedron(self) -> Any:
        return polyhedron_of(self.rows, len(self.names))

    def where(self, forms: Iterable[Tree]) -> Cell:
        """The part in which some more forms are at least 0."""
        rows = (_tightened(row_of(form, self.names)) for form in forms)
        return replace(self, rows=tuple(dict.fromkeys([*self.rows, *rows])))

    def _range(self, row: Row) -> tuple[int | None, int | None]:
        form = ppl.Linear_Expression(row[:-1], row[-1])
        low, high = self._polyhedron.minimize(form), self._polyhedron.maximize(form)
        return (
            ceil(Fraction(int(low["inf_n"]), int(low["inf_d"]))) if low["bounded"] else None,
            floor(Fraction(int(high["sup_n"]), int(high["sup_d"]))) if high["bounded"] else None,
        )

    def implies(self, form: Tree) -> bool:
        low, _ = self._range(row_of(form, self.names))
        return self._polyhedron.is_empty() or (low is not None and low >= 0)

    def least(self, name: str) -> int:
        low, _ = self._range(row_of(symbol(name), self.names))
        assert low is not None
        return low

    def without(self, forms: Iterable[Tree]) -> Iterator[Cell]:
        """Disjoint cells that make up the part in which some form is negative."""
        rest = self
        # A cut through the inside comes first, so that thin slabs are not cut twice.
        for form in sorted(
            forms, key=lambda each: self._range(row_of(each, self.names))[0] is not None
        ):
            if not rest.implies(form):
                row = _tightened(row_of(form, self.names))
                yield rest.where([-self._form(row) - 1])
                rest = rest.where([form])

    def _substituted(self, name: str, value: Tree, inverse: Tree | None) -> Cell:
        """Without an ``inverse``, the coordinate goes."""
        names = tuple(each for each in self.names if each != name or inverse is not None)
        values = {original: each.at({name: value}) for original, each in self.values.items()}
        back = {each: inverse if each == name and inverse else self.inverse[each] for each in names}
        return Cell(names, (), values, back).where(form.at({name: value}) for form in self.forms)

    def _in_class(self, name: str, residue: int, period: int) -> Cell:
        inverse = (self.inverse[name] - residue) / period
        return self._substituted(name, period * symbol(name) + residue, inverse)

    def in_classes(self, name: str, period: int) -> list[Cell]:
        steps = (each.linear() or {} for each in self.values.values())
        total = period * max(abs(int(terms.get(name, 0))) for terms in steps)
        check_limit("rank", total, f"the period in {name}")
        return [self._in_class(name, residue, period) for residue in range(period)]

    def _on(self, form: Tree) -> Iterator[Cell]:
        """The part in which a form is zero."""
        row = row_of(form, self.names)
        step = gcd(*row[:-1])
        if row[-1] % step:
            return
        slopes = {name: c // step for name, c in zip(self.names, row, strict=False) if c}
        name = min(reversed(slopes), key=lambda each: abs(slopes[each]))
        other = next((each for each, slope in slopes.items() if slope % slopes[name]), None)
        if other is None:
            yield self._substituted(
                name, symbol(name) - self._form(row) / (slopes[name] * step), None
            )
            return
        period = abs(slopes[name]) // gcd(slopes[name], slopes[other])
        for residue in range(period):
            moved = form.at({other: period * symbol(other) + residue})
            yield from self._in_class(other, residue, period)._on(moved)

    def parts(self) -> Iterator[Cell]:
        """Disjoint wide cells, of this dimension or of lower ones, with the same points."""
        if self._polyhedron.is_empty():
            return
        ranges = {row: self._range(row) for row in self.rows if any(row[:-1])}
        thin = {
            row: range(low or 0, high + 1)
            for row, (low, high) in ranges.items()
            if high is not None
        }
        if not thin:
            yield self._minimal()
            return
        row = min(thin, key=lambda each: len(thin[each]))
        check_limit("pole_distance", len(thin[row]), "the number of cases to take one by one")
        for value in thin[row]:
            for wall in self._on(self._form(row) - value):
                yield from wall.parts()

    def _minimal(self) -> Cell:
        rows = list(self.rows)
        for row in self.rows:
            others = [each for each in rows if each != row]
            if replace(self, rows=tuple(others)).implies(self._form(row)):
                rows = others
        return replace(self, rows=tuple(rows))

    def directions(self) -> list[Direction]:
        """Of a wide cell. Going far along each, and much less far along the next, stays inside."""
        cone = polyhedron_of(((*row[:-1], 0) for row in self.rows), len(self.names))
        rays = [
            tuple(map(int, g.coefficients())) for g in cone.minimized_generators() if g.is_ray()
        ]
        rays.sort(key=lambda ray: [-Fraction(value, sum(ray)) for value in ray])
        return [dict(zip(self.names, ray, strict=True)) for ray in rays]

    def description(self) -> tuple[list[tuple[Tree, Tree]], list[Tree], list[Tree]]:
        """In the original variables: equations, forms that are integers, and forms >= 0."""
        equations = [
            (symbol(name), value.at(self.inverse))
            for name, value in self.values.items()
            if name not in self.names
        ]
        whole = [form for name, form in self.inverse.items() if form != symbol(name)]
        originals = list(self.values)
        rows = (
            _tightened(row_of(form.at(self.inverse), originals)) for form in self._minimal().forms
        )
        forms = [
            add(*(c * symbol(n) for c, n in zip(row, originals, strict=False)), number(row[-1]))
            for row in rows
        ]
        return equations, whole, forms
