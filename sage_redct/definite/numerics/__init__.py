"""Values at a point, by ball arithmetic, summation and quadrature. Nothing here telescopes."""
