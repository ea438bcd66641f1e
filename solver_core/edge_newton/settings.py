"""The one setting of Edge-Newton."""

from dataclasses import dataclass

from ..checks import number


@dataclass(frozen=True, kw_only=True)
class EdgeNewton:
    """Newton's method on the real axis, with edges as folds and masses by counting.

    Parameters
    ----------
    tolerance
        The error aimed at in x·f(x), relative to its peak in the same bulk. Nodes are added
        until two orders of interpolation agree to this, and until each bulk's integral matches
        its counted mass. Beside a sharp feature the true error can be ten times larger. At a
        rough tolerance, a narrow and faint gap may go unseen.

    Examples
    --------
    >>> solve(Mixture([[1, 8]], gamma=0.5), EdgeNewton(tolerance=1e-3)).masses
    array([0.5, 0.5])
    """

    tolerance: float = 1e-8

    def __post_init__(self) -> None:
        number("tolerance", self.tolerance, 1e-13, 0.1)
