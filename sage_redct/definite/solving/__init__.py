"""What follows from an equation: terms, closed forms, and whether a solution is zero."""
