"""Limiting eigenvalue distributions of sample covariances whose rows mix several populations."""

from . import covariances, rows
from .checks import (
    ConvergenceWarning,
    DeviceWarning,
    FiniteSizeWarning,
    MisfitWarning,
    ScaleWarning,
)
from .compute.devices import gpu_problem
from .diagnostics.landscape import landscape
from .diagnostics.trace import trace
from .edge_newton.settings import EdgeNewton
from .inference.components.denoise import denoise
from .inference.components.detect import detect
from .inference.components.table import detect_in_table
from .inference.covariance.cleaning import clean_covariance, fit_table
from .inference.covariance.fit import fit
from .mixandmix import MixAndMix
from .model.mixture import Mixture
from .simulation.counts import rounded_mixture
from .simulation.eigenvalues import simulate
from .simulation.spike import simulate_spike
from .simulation.table import simulate_table
from .spectra.batch import solve_many
from .spectra.solve import solve
from .spectra.spectrum import Spectrum
from .splitting.critical import critical_gammas, critical_values
from .splitting.gaps import follow_gaps
from .splitting.map import splitting_map
from .splitting.separation import critical_rows
from .splitting.sweep import sweep
from .volumes.denoise import denoise_volume

__all__ = [
    "ConvergenceWarning",
    "DeviceWarning",
    "EdgeNewton",
    "FiniteSizeWarning",
    "MisfitWarning",
    "MixAndMix",
    "Mixture",
    "ScaleWarning",
    "Spectrum",
    "clean_covariance",
    "covariances",
    "critical_gammas",
    "critical_rows",
    "critical_values",
    "denoise",
    "denoise_volume",
    "detect",
    "detect_in_table",
    "fit",
    "fit_table",
    "follow_gaps",
    "gpu_problem",
    "landscape",
    "rounded_mixture",
    "rows",
    "simulate",
    "simulate_spike",
    "simulate_table",
    "solve",
    "solve_many",
    "splitting_map",
    "sweep",
    "trace",
]
