"""What an expression is worth at integer points, and the conditions that a statement needs."""
