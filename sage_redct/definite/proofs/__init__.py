"""Proving or refuting an identity. Files of format 1 look for ``Verdict`` here."""

from sage_redct.definite.proofs.verdict import Verdict

__all__ = ["Verdict"]
