"""Reduction-based creative telescoping for SageMath."""

from sage_redct._startup import load_sage

load_sage()

from sage_redct.arithmetic.shiftless import shiftless_decomposition
from sage_redct.definite.entry import definite_integral, definite_sum
from sage_redct.definite.proofs.entry import prove_identity
from sage_redct.errors import (
    LimitExceededError,
    NotDFiniteError,
    NoTelescoperError,
    TelescopingError,
    UndefinedSumError,
)
from sage_redct.operators.interface import operator_algebra
from sage_redct.reduction.morphism import canonical_form
from sage_redct.settings import limits
from sage_redct.telescoping.classical import (
    additive_decomposition,
    antiderivative,
    antidifference,
    order_bound,
    wz_certificate,
)
from sage_redct.telescoping.entry import annihilator, ct, declare_function, telescoping_ideal
from sage_redct.telescoping.residues import diagonal, residue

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
    "ct",
    "declare_function",
    "definite_integral",
    "definite_sum",
    "diagonal",
    "limits",
    "operator_algebra",
    "order_bound",
    "prove_identity",
    "residue",
    "shiftless_decomposition",
    "telescoping_ideal",
    "wz_certificate",
]
