"""Exact arithmetic: rational functions, places, partial fractions, linear algebra."""
