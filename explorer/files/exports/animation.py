"""A run through γ as a GIF, for slides."""

import io

import numpy as np

from ...results.film import Film
from ...scenario import palette
from .figure import INCHES, MATPLOTLIB_LOCK

#: 960×540 pixels.
DOTS_PER_INCH = 150
#: It rests at its ends and at each critical γ.
MILLISECONDS, REST_MILLISECONDS = 80, 900


def gif(film: Film) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    stills, window = film.stills, film.window
    axes, pictures = window.axes, []
    with MATPLOTLIB_LOCK:
        canvas = FigureCanvasAgg(sheet := Figure(INCHES, DOTS_PER_INCH))
        plot = sheet.add_axes((0.11, 0.14, 0.86, 0.76), xlabel="Eigenvalue x", ylabel=axes.label)
        plot.set(xscale="log" if axes.log_x else "linear", yscale="log" if axes.log_y else "linear")
        plot.set(xlim=window.across, ylim=window.up)
        plot.spines[["top", "right"]].set_visible(False)
        canvas.draw()
        empty = canvas.copy_from_bbox(sheet.bbox)  # the axes are drawn once
        for still in stills:
            esd, bands = still.spectrum, window.bulks(still.spectrum)
            heights = window.up[0], window.up[1] - window.up[0]
            spans = list(zip(bands.left, bands.right - bands.left, strict=True))
            drawn = [
                plot.broken_barh(spans, heights, color=palette.CURVE, alpha=0.1),
                *plot.plot(*window.curve(esd), color=palette.CURVE, linewidth=2),
                plot.text(0, 1.04, still.status, size=12, transform=plot.transAxes),
                *(
                    plot.text(x, window.level(0.94), label, color=palette.CURVE, ha="center")
                    for x, label in zip(bands.middle, bands.label, strict=True)
                    if label
                ),
            ]
            if atom := window.atom(esd):
                drawn.append(plot.text(1, 1.04, atom.label, ha="right", transform=plot.transAxes))
            canvas.restore_region(empty)
            for artist in drawn:
                plot.draw_artist(artist)
                artist.remove()
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
            pictures.append(picture.quantize(48, Image.Quantize.MAXCOVERAGE))
    times = [REST_MILLISECONDS if still.is_critical else MILLISECONDS for still in stills]
    times[0] = times[-1] = REST_MILLISECONDS
    file = io.BytesIO()
    pictures[0].save(file, "GIF", save_all=True, append_images=pictures[1:], duration=times, loop=0)
    return file.getvalue()
