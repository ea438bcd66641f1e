"""What the figures share: colours, panels and files."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Row = dict[str, Any]

# Okabe and Ito's colours. Dashes and markers repeat what the colour says.
MIXANDMIX: dict[str, Any] = {"color": "#D55E00", "linestyle": "--", "label": "MIXANDMIX"}
EDGE_NEWTON: dict[str, Any] = {"color": "#0072B2", "linestyle": "-", "label": "Edge-Newton"}
WEAKENED: dict[str, Any] = {"color": "#000000", "linestyle": ":"}
TRUTH = "#C8C8C8"
TIME = "CPU time, in inversions"


@dataclass(frozen=True)
class Result:
    """A figure, and its measurements as tables by title."""

    figure: Figure
    tables: dict[str, list[Row]]


def style() -> AbstractContextManager[None]:
    settings = {
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 11,
        "figure.constrained_layout.use": True,
        "figure.dpi": 110,
        "legend.frameon": False,
        "lines.markersize": 4,
    }
    return matplotlib.style.context(["default", settings])


def panels(rows: int) -> tuple[Figure, Any]:
    """Rows of three axes."""
    figure = Figure(figsize=(12, 0.4 + 3.3 * rows))
    return figure, figure.subplots(rows, 3)


def legend_below(figure: Figure, *sources: Axes) -> None:
    entries = {}
    for axes in sources:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=len(entries))
