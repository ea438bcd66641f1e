"""Spectra along a parameter, and where their gaps open and close."""
