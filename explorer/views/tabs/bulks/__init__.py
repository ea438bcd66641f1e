"""The views of the Bulks tab."""
