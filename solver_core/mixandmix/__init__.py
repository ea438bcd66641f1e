"""MIXANDMIX, the method of section 3 of Cordero-Grande's paper."""

from .driver import solve_on_grid
from .settings import MixAndMix

__all__ = ["MixAndMix", "solve_on_grid"]
