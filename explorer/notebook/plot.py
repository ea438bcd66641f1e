"""The library's results as HoloViews objects."""

import sys
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import panel as pn

from solver_core import Spectrum

from ..plots import density, solver, splitting
from ..plots.clusters import clusters
from ..plots.elements import BACKENDS, overlay
from ..plots.main import spectrum_marks
from ..plots.marks import Picture
from ..results.axes import Axes, Axis
from ..results.clusters import Group
from ..results.map_picture import regions
from ..results.phase import sweep_of
from ..results.probe import outcome, relief_of
from ..scenario.limits import PAGE
from ..scenario.settings import Population


def plot(
    result: object, *, log_x: bool | None = None, log_y: bool | None = None, cdf: bool = False
) -> hv.Overlay | hv.Layout:
    """A result as the page draws it, for HoloViews' Bokeh and Matplotlib backends.

    Parameters
    ----------
    result : Spectrum, list of Spectrum, SplittingMap, Landscape, Trace or PrincipalComponents
        What `solve`, `sweep`, `splitting_map`, `landscape`, `trace` or
        `Spectrum.principal_components` returned. For the last, dashed lines are those of new rows.
    log_x : bool, optional
        For a spectrum or a sweep: a logarithmic x axis. The density is then drawn as x·f(x), so
        that area is still mass. By default only a sweep has one.
    log_y : bool, optional
        For a spectrum or a sweep: a logarithmic y axis. By default only a sweep over more than a
        factor of 30 has one.
    cdf : bool, default False
        For a spectrum: draw the cumulative distribution function in place of the density.

    Returns
    -------
    holoviews.Overlay, or for a trace a holoviews.Layout of two
        It shows itself at the end of a cell, and takes `.opts(...)` and further layers.

    Examples
    --------
    >>> from solver_core import Mixture, solve
    >>> type(plot(solve(Mixture([[1, 8]], gamma=0.5)), log_x=True)).__name__
    'Overlay'
    """
    pictures = _pictures(result, log_x, log_y, cdf)
    load_extension()
    plots = [overlay(picture, *BACKENDS, legend=len(pictures) == 1) for picture in pictures]
    if len(plots) == 1:
        return plots[0]
    for each in plots:
        each.opts(backend="bokeh", width=380).opts(backend="matplotlib", aspect="square")
    pair = hv.Layout(plots)
    pair.opts(backend="matplotlib", sublabel_format="", shared_axes=False)
    return pair.opts(backend="bokeh", shared_axes=False)


def _pictures(result: Any, log_x: bool | None, log_y: bool | None, cdf: bool) -> list[Picture]:
    if isinstance(result, Spectrum):
        return [_spectrum(result, Axes(bool(log_x), bool(log_y), cdf))]
    if isinstance(result, list | tuple) and all(isinstance(esd, Spectrum) for esd in result):
        return [_sweep(result, log_x is not False, log_y)]
    match type(result).__name__:
        case "SplittingMap":
            axes = map(Axis, "xy", (result.x_range, result.y_range), result.log)
            across, up = axes
            return [
                splitting.bulk_map(across, up, result.curves, regions(result.count, across, up))
            ]
        case "PrincipalComponents":
            count = len(result.centers)
            groups = [Group(f"Population {k + 1}", k % PAGE.populations) for k in range(count)]
            picture = clusters(result, groups, new_rows=True)
            return [picture._replace(title="" if len(result.x) else "No component")]
        case "Landscape":
            return [solver.landscape(relief_of(result), {})]
        case "Trace":
            residual, height = solver.traces({"Iterates": result})
            return [residual._replace(title=f"{residual.title}: {outcome(result)}"), height]
    raise TypeError(
        "plot needs the result of solve, sweep, splitting_map, landscape, trace or "
        f"principal_components, not {type(result).__name__}"
    )


def _spectrum(esd: Spectrum, axes: Axes) -> Picture:
    window, count = axes.window([esd]), len(esd.mixture.weights)
    populations = [
        Population(name=f"population {k + 1}", colour=k % PAGE.populations) for k in range(count)
    ]
    rug = (
        density.true_eigenvalues(window, esd.mixture, populations)
        if count <= PAGE.populations
        else ()
    )
    return Picture("density", window.x_axis, window.y_axis, [*spectrum_marks(window, esd), *rug])


def _sweep(spectra: Sequence[Spectrum], log_x: bool, log_y: bool | None) -> Picture:
    if len(spectra) < 2:
        raise ValueError(f"result has {len(spectra)} spectra; a sweep needs at least 2")
    found = sweep_of(spectra)
    if log_y and found.values[0] <= 0:
        raise ValueError("log_y is True, but the swept values reach 0; give False")
    return splitting.sweep(found, log_x, found.parameter.log if log_y is None else log_y)


def in_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def load_extension() -> None:
    """Unless the user has loaded HoloViews. All goes into the notebook, for use offline."""
    if not hv.Store.loaded_backends():
        pn.config.inline = True  # or Panel's stylesheets would come from its CDN
        hv.extension("bokeh", inline=True, logo=False)
        for kind in (hv.Overlay, hv.Layout, hv.DynamicMap) if in_kernel() else ():
            hv.Store.set_display_hook("html+js", kind, _shown_by_panel)


def _shown_by_panel(plot: hv.core.Dimensioned) -> object:
    """HoloViews' own display takes Panel's stylesheets from the CDN, whatever `inline` says."""
    return pn.pane.HoloViews(plot).layout._repr_mimebundle_()
