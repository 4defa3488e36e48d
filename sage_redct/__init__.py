"""Reduction-based creative telescoping for SageMath."""

from sage_redct._startup import load_flint, load_sage

load_sage()
load_flint()

from sage_redct.arithmetic.shiftless import shiftless_decomposition
from sage_redct.coefficients.entry import (
    constant_term,
    diagonal,
    hadamard_product,
    positive_part,
    residue,
)
from sage_redct.coefficients.representation import residue_representation
from sage_redct.definite.entry import definite_integral, definite_sum
from sage_redct.definite.proofs.entry import prove_identity
from sage_redct.determinants.entry import prove_determinant
from sage_redct.errors import (
    LimitExceededError,
    NotDFiniteError,
    NoTelescoperError,
    TelescopingError,
    UndefinedSumError,
)
from sage_redct.guessing.entry import guess_ideal
from sage_redct.operators.interface import operator_algebra
from sage_redct.ore_operators import ore_operator
from sage_redct.reduction.morphism import canonical_form
from sage_redct.settings import limits
from sage_redct.telescoping.classical import (
    additive_decomposition,
    antiderivative,
    antidifference,
    order_bound,
    wz_certificate,
)
from sage_redct.telescoping.declaration import declare_function
from sage_redct.telescoping.entry import annihilator, ct, telescoping_ideal

__all__ = [
    "LimitExceededError",
    "NoTelescoperError",
    "NotDFiniteError",
    "TelescopingError",
    "UndefinedSumError",
    "additive_decomposition",
    "annihilator",
    "antiderivative",
    "antidifference",
    "canonical_form",
    "constant_term",
    "ct",
    "declare_function",
    "definite_integral",
    "definite_sum",
    "diagonal",
    "guess_ideal",
    "hadamard_product",
    "limits",
    "operator_algebra",
    "order_bound",
    "ore_operator",
    "positive_part",
    "prove_determinant",
    "prove_identity",
    "residue",
    "residue_representation",
    "shiftless_decomposition",
    "telescoping_ideal",
    "wz_certificate",
]
