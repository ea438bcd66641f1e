"""From mixtures to their spectra, and what a spectrum answers."""
