"""
Symbolic ``fibonacci``, ``lucas`` and ``catalan_number``.

``from sage_redct import *`` leaves Sage's functions of these names alone; import them from here.
"""

from sage_redct.dfinite.sequences import catalan_number, fibonacci, lucas

__all__ = ["catalan_number", "fibonacci", "lucas"]
