"""Proving that a polynomial keeps one sign on a region, which may shrink a little for that."""

from collections.abc import Iterator
from itertools import product
from math import comb
from typing import Any

from flint import fmpz_mpoly_ctx

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.definite.pointwise.cells import polyhedron_of, row_of
from sage_redct.definite.pointwise.integer_regions import Chamber, Face, Region

# How far the faces of a segment, and those of a chamber, may move inwards.
INNER_MARGINS, OUTER_MARGINS = (0, 1, 2, 4), (0, 1, 2, 4, 8, 16, 32, 64)
MOST_TERMS = 200_000


def _keeps_sign_on(polynomial: Polynomial, names: list[str], field: Field, polyhedron: Any) -> bool:
    """In the weights of the vertices and rays, its homogeneous form has terms of one sign."""
    generators = list(polyhedron.minimized_generators())
    size = int(polynomial.total_degree())
    if (
        any(each.is_line() for each in generators)
        or comb(size + len(generators), size) > MOST_TERMS * 4
    ):
        return False
    weights = fmpz_mpoly_ctx.get([f"y{index}" for index in range(len(generators))], "lex").gens()
    pairs = list(zip(generators, weights, strict=True))
    zero = 0 * weights[0]
    images = {
        name: sum((int(g.coefficients()[i]) * y for g, y in pairs), zero)
        for i, name in enumerate(names)
    }
    scale = sum((int(g.divisor()) * y for g, y in pairs if g.is_point()), zero)
    larger = Field([*field.names, "_"]).context
    homogeneous = larger.from_dict(
        {(*powers, size - sum(powers)): c for powers, c in polynomial.terms()}
    )
    expanded = homogeneous.compose(
        *(images.get(name, zero) for name in field.names), scale, ctx=zero.context()
    )
    corners = [expanded[(y**size).monomial(0)] for g, y in pairs if g.is_point()]
    return all(corners) and all(value * corners[0] > 0 for value in expanded.coeffs())


def _margins(faces: list[Face]) -> Iterator[list[int]]:
    for outer, inner in sorted(product(OUTER_MARGINS, INNER_MARGINS), key=sum):
        yield [
            0 if face.owner is None else outer if isinstance(face.owner, Chamber) else inner
            for face in faces
        ]


def keeps_its_sign(polynomial: Polynomial, field: Field, region: Region) -> bool:
    """For a polynomial in the integer variables."""
    faces = region.faces()
    names = sorted(field.names_in([polynomial]).union(*(face.form.symbols for face in faces)))
    for margins in dict.fromkeys(map(tuple, _margins(faces))):
        rows = (
            row_of(face.form - margin, names) for face, margin in zip(faces, margins, strict=True)
        )
        polyhedron = polyhedron_of(rows, len(names))
        if not polyhedron.is_empty() and _keeps_sign_on(polynomial, names, field, polyhedron):
            return all(
                face.owner is None or face.owner.is_nonnegative(face.own_form - margin)
                for face, margin in zip(faces, margins, strict=True)
            )
    return False
