"""The fixed-point map g, its derivatives and the count, for diagonal and dense populations."""

from .system import Equations

__all__ = ["Equations"]
