"""A look inside the solvers at one point."""
