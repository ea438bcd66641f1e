"""A user's own eigenvalues, with a cross at each that lies outside the support."""

from typing import Any

from bokeh.plotting import figure

from ....results.observed import outside, steps
from ....results.spectrum import Solved
from ....scenario import palette
from ..canvas import FRAME
from ..key import Entry
from .layer import Layer
from .limit import RUG_HEIGHT

#: More crosses would merge into a bar.
MOST_STRAYS = 500


class Observed(Layer):
    def content(self, solved: Solved) -> Any:
        observed = self.store.scenario.observed
        return (observed, solved.spectrum) if observed else None

    def build(self, plot: figure) -> None:
        self._steps, self._strays = self.source("observed", "x", "y"), self.source("strays", "x")
        plot.step("x", "y", source=self._steps, color=palette.FOURTH, line_width=2, mode="after")
        cross = {"marker": "x", "size": 11, "line_width": 3, "color": palette.FOURTH}
        plot.scatter("x", 2 * RUG_HEIGHT, source=self._strays, **cross, **FRAME)

    def draw(self, content: Any) -> None:
        observed, esd = content
        x, y = steps(observed, esd, self.axes)
        self._steps.data = {"x": x, "y": self.canvas.window.lifted(y)}
        strays = outside(observed, esd)
        self._strays.data = {"x": strays[:: 1 + len(strays) // MOST_STRAYS]}
        self._label = f"Observed, {len(strays)} outside"

    def entries(self, solved: Solved) -> list[Entry]:
        return [Entry(self._label, palette.FOURTH, "solid", rank=3)] if self._drawn else []
