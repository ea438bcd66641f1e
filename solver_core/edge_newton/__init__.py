"""Edge-Newton: exact edges and masses, and a density that is interpolated between them."""
