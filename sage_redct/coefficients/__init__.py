"""Residues, diagonals and their relatives: coefficients of series in several variables."""
