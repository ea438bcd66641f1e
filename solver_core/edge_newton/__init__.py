"""Edge-Newton."""
