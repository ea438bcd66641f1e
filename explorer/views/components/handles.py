"""Things to drag on a plot. Each lies over the frame of the figure that stands beside it."""

import param

from .module import Dragged, importing, script


class Ticks(Dragged):
    """Handles for the ticks of eigenvalues along the x axis, for a mouse, a finger and the keys."""

    value = param.Dict(
        default=None,
        doc="The `population` and `entry` of the last tick that was held, and its new `value`.",
    )
    ticks = param.List(
        doc="""For each, its `population`, `entry`, `label` and `colour`. It stands at its `value`
        times its `scale`, and at `height` as a share of the frame."""
    )
    across = param.List(
        default=[0, 1, False], doc="The axis's limits, and whether it is a log axis."
    )

    _esm = script("ticks")
    _importmap = importing("drag", "frame")


class Marker(Dragged):
    """A point on a map, for a mouse, a finger and the arrow keys."""

    value = param.List(default=[0, 0], doc="Its x and y.")
    across = param.List(
        default=[0, 1, False], doc="The axis's limits, and whether it is a log axis."
    )
    up = param.List(default=[0, 1, False], doc="The same for the y axis.")

    _esm = script("marker")
    _importmap = importing("drag", "frame")
