"""Sums and integrals with bounds: boundary terms, validity, closed forms, proofs."""
