"""How functions behave at the ends of a range and at singular points."""
