"""One sheet by which to judge a denoised series."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from solver_core import solve

from ...scenario import palette
from ...scenario.matrix import Array

#: The eigenvalues' axis ends at this multiple of the law's top edge.
REACH = 1.6


def denoising_sheet(series: Array, found: Any, kind: str = "png") -> bytes:
    """`found` is what `denoise_volume` made of the series. The slice is that of its example patch,
    in the image of median brightness."""
    plane = (slice(None), slice(None), *found.example.center[2:])
    before, after, sigma = np.nan_to_num(series[plane]), found.volume[plane], found.sigma[plane]
    image = int(np.argsort(np.abs(before).mean(axis=(0, 1)))[before.shape[-1] // 2])
    before, after = before[..., image], np.nan_to_num(after[..., image])
    residual = np.real(before - after) / np.where(sigma > 0, sigma, np.nan)
    before, after = (np.abs(each) if np.iscomplexobj(each) else each for each in (before, after))
    low, high = np.quantile(before, [0.002, 0.998])
    panels = {
        f"Image {image + 1}, before": (before, "gray", low, high),
        "After": (after, "gray", low, high),
        "Residual / σ": (residual, "RdBu_r", -3, 3),
        "Noise level σ": (np.where(sigma > 0, sigma, np.nan), "viridis", 0, sigma.max()),
    }
    sheet = Figure(figsize=(10, 5.4), layout="constrained")
    plots = sheet.subplot_mosaic([list(panels), ["law"] * 4], height_ratios=[1.25, 1])
    for title, (values, colours, least, most) in panels.items():
        drawn = plots[title].imshow(values.T, colours, vmin=least, vmax=most, origin="lower")
        plots[title].set(title=title, xticks=[], yticks=[])
        sheet.colorbar(drawn, location="bottom", shrink=0.8, pad=0.02)
    _draw_law(plots["law"], found.example)
    share = found.reliable[found.sigma > 0].mean()
    plots["law"].set_title(
        f"The patch at {found.example.center}. The law fits in {share:.0%} of the voxels"
    )
    sheet.savefig(file := io.BytesIO(), format=kind, dpi=130)
    return file.getvalue()


def _draw_law(plot: Any, patch: Any) -> None:
    esd, values = solve(patch.noise), patch.eigenvalues
    end, columns = REACH * esd.support[-1, 1], len(values) / min(1, 1 / patch.noise.gamma)
    counts, edges = np.histogram(values, np.linspace(0, end, 25))
    heights = counts / (columns * edges[1])
    plot.stairs(heights, edges, fill=True, color=palette.SAMPLE, alpha=0.5, label="The patch")
    plot.plot(esd.x, esd.density, color=palette.CURVE, label="Its noise law")
    plot.plot(values, 0 * values, "|", color="black", markersize=12)
    plot.legend(title=f"Further right: {beyond}" if (beyond := np.sum(values > end)) else None)
    top = 1.5 * max(heights.max(), 1 / end)
    plot.set(xlim=(0, end), ylim=(0, top), xlabel="Eigenvalue / σ²", ylabel="Density")
