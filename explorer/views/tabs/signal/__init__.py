"""The views of the Signal tab."""
