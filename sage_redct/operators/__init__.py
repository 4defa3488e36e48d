"""Operators and left Gröbner bases. Only this layer knows whether ore_algebra is there."""
