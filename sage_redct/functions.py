"""
Symbolic versions of the integer sequences and q-analogues whose Sage functions refuse symbols.

``from sage_redct import *`` leaves Sage's functions of these names alone; import them from here.
"""

from sage_redct.dfinite.q_functions import q_binomial, q_factorial, q_int, q_pochhammer
from sage_redct.dfinite.sequences import catalan_number, fibonacci, lucas

__all__ = [
    "catalan_number",
    "fibonacci",
    "lucas",
    "q_binomial",
    "q_factorial",
    "q_int",
    "q_pochhammer",
]
