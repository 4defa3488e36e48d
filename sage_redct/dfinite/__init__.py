"""D-finite functions as modules: reading expressions, the table of functions, closure."""
