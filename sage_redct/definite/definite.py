"""Files of format 1 restore a sum or an integral through this module, so it must stay."""

from sage_redct.definite.sum_or_integral import _restore

__all__ = ["_restore"]
