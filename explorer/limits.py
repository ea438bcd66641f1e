"""What one page may ask of a server that others share."""

MAX_POPULATIONS = 12
MAX_DENSE_SIZE = 512
MAX_DIAGONAL_SIZE = 100_000
MAX_SIMULATED_SIZE = 4000
MAX_DRAWS = 200
