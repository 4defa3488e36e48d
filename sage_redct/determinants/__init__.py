"""Zeilberger's holonomic ansatz for determinants. See docs/proofs.md."""
