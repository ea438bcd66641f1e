"""A spectrum's plot and the whole app, for a notebook's output cell."""

import os
import socket
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from solver_core import Spectrum

from . import library, palette
from .results.axes import Axes
from .wording import percent

if TYPE_CHECKING:
    import holoviews as hv

HOST = "127.0.0.1"
APP_HEIGHT = 800


def plot(
    spectrum: Spectrum, *, log_x: bool = False, log_y: bool = False, cdf: bool = False
) -> "hv.Overlay":
    """The density or the CDF, with the bulks shaded and the atom marked.

    With `log_x` the density is drawn as x·f(x), so that area is still mass.
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError(f"plot needs the Spectrum from solve(...), not {type(spectrum).__name__}")
    import holoviews as hv

    if not hv.extension._loaded:
        # The scripts go into the notebook itself, which then draws without a network.
        hv.extension("bokeh", inline=True, logo=False)
    axes = Axes(log_x, log_y, cdf)
    across, up = axes.limits([spectrum])
    x = spectrum.x
    if cdf:
        x = np.unique(np.concatenate([x, across, [] if log_x else [-1e-300, 0]]))
    if log_x:
        x = x[x > 0]
    # A log axis has no zero, so zeros go just below the frame.
    heights = np.maximum(axes.heights(spectrum, x), up[0] / 10 if log_y else 0)
    dimensions = hv.Dimension("x", label="Eigenvalue x"), hv.Dimension("y", label=axes.label)
    layers = [
        hv.VSpans(tuple(np.maximum(spectrum.support, across[0]).T)).opts(
            color=palette.CURVE, fill_alpha=0.07, line_alpha=0.3, backend="bokeh"
        ),
        hv.Curve((x, heights), *dimensions).opts(
            color=palette.CURVE, line_width=3, line_join="round", tools=["hover"], backend="bokeh"
        ),
    ]
    if spectrum.atom:
        layers += _atom(spectrum.atom, axes, across[0], up)
    return hv.Overlay(layers).opts(
        logx=log_x,
        logy=log_y,
        xlim=across,
        ylim=up,
        xlabel=dimensions[0].label,
        ylabel=axes.label,
        width=700,
        height=350,
        backend="bokeh",
    )


def _atom(mass: float, axes: Axes, left: float, up: tuple[float, float]) -> list["hv.Element"]:
    """A line at 0 with its label. A log axis has no 0, and the CDF shows the jump itself."""
    import holoviews as hv

    top = (np.geomspace if axes.log_y else np.linspace)(*up, 11)[-2]
    label = f"  {'← ' * axes.log_x}atom at 0: {percent(mass)}"
    text = hv.Text(left if axes.log_x else 0, top, label, halign="left")
    marks = [text.opts(color=palette.ACCENT, backend="bokeh")]
    if not (axes.log_x or axes.cdf):
        line = hv.Segments([(0, max(up[0], 0), 0, top)])
        marks.append(line.opts(color=palette.ACCENT, line_width=3, backend="bokeh"))
    return marks


@dataclass(frozen=True)
class Frame:
    """Shows the app in an output cell. `url` opens it in a tab of its own."""

    url: str

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {APP_HEIGHT}px; border: 0"
        return f'<iframe src="{self.url}" title="ESD Explorer" style="{style}"></iframe>'


def app(preset: str = library.OPENING_PRESET) -> Frame:
    """The whole app, opened on a preset. It is live for as long as the kernel runs.

    It is framed because, drawn inline, each Material widget needs a CDN or its own copy of a
    1.4 MB script.
    """
    library.preset(preset)  # a wrong name raises here, not in the page
    return Frame(f"{_SERVER.address()}/?preset={preset}")


class _Server:
    """One child process for all of a kernel's frames.

    In a thread, the app would limit the kernel's BLAS to one core and hide its
    ConvergenceWarnings, since both settings belong to the process.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._address = ""

    def address(self) -> str:
        if not (self._address and self._process and self._process.poll() is None):
            self.stop()
            self._start()
        return self._address

    def stop(self) -> None:
        if self._process:
            self._process.communicate()
        self._process, self._address = None, ""

    def _start(self) -> None:
        # The kernel may have found this package through a change to sys.path.
        paths = [str(Path(__file__).resolve().parents[1]), os.environ.get("PYTHONPATH")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "explorer.notebook"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,  # interrupting a cell must not end the app
        )
        assert self._process.stdout
        self._address = self._process.stdout.readline().strip()
        if not self._address:
            raise RuntimeError("The app did not start; `panel serve explorer` shows why")


_SERVER = _Server()


def _serve() -> None:
    """Print the address, then serve until the input closes, as it does however the kernel ends."""
    # Nobody reads the pipe after the address, so all other output goes with the errors.
    parent = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    import panel as pn

    from .page import TITLE, serve_page

    def follow_parent() -> None:
        sys.stdin.read()
        os._exit(0)

    with socket.create_server((HOST, 0)) as spare:
        port = spare.getsockname()[1]
    options = {"address": HOST, "port": port, "websocket_origin": f"{HOST}:{port}"}
    server = pn.serve(serve_page, title=TITLE, start=False, show=False, verbose=False, **options)
    server.start()
    with parent:
        print(f"http://{HOST}:{port}", file=parent)
    threading.Thread(target=follow_parent, daemon=True).start()
    server.io_loop.start()


if __name__ == "__main__":
    _serve()
