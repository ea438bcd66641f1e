"""The tabs below the density."""
