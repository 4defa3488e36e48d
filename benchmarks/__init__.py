"""The benchmark problems and the programs that time them."""
