"""Closed forms of series and integrals that have no moving variable left."""
