"""Limiting eigenvalue distributions of sample covariances whose rows mix several populations."""

from . import covariances
from .batch import solve_many
from .checks import ConvergenceWarning
from .devices import gpu_problem
from .edge_newton.settings import EdgeNewton
from .gaps import follow_gaps
from .landscape import landscape
from .mixandmix import MixAndMix
from .mixture import Mixture
from .simulate import simulate
from .solve import solve
from .spectrum import Spectrum
from .splitting import critical_gammas
from .sweep import sweep
from .trace import trace

__all__ = [
    "ConvergenceWarning",
    "EdgeNewton",
    "MixAndMix",
    "Mixture",
    "Spectrum",
    "covariances",
    "critical_gammas",
    "follow_gaps",
    "gpu_problem",
    "landscape",
    "simulate",
    "solve",
    "solve_many",
    "sweep",
    "trace",
]
