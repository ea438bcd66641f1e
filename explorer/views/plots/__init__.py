"""The density, and what all figures share."""
