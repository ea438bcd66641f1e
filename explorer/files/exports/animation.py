"""A run through one parameter as a GIF, for slides."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ...plots.elements import INCHES
from ...plots.main import backdrop, spectrum_marks
from ...plots.marks import Picture
from ...results.film import Film
from .figure import MATPLOTLIB_LOCK, draw
from .legend import legend_handles

#: 960×540 pixels.
DOTS_PER_INCH = 150
#: The time of a frame, and that of the first, the last and those at a critical value.
MILLISECONDS, REST_MILLISECONDS = 80, 900


def gif(film: Film) -> bytes:
    window, stills, frames = film.window, film.stills, []
    fixed = Picture("density", window.x_axis, window.y_axis, backdrop(film))
    with MATPLOTLIB_LOCK:
        canvas = FigureCanvasAgg(sheet := Figure(INCHES, DOTS_PER_INCH))
        plot = sheet.add_axes((0.11, 0.14, 0.86, 0.76))
        draw(fixed, plot)
        if handles := legend_handles(fixed.marks):
            sheet.legend(handles=handles, loc="upper right", ncols=2, frameon=False, fontsize=9)
        canvas.draw()
        empty, kept = canvas.copy_from_bbox(sheet.bbox), set(plot.get_children())  # drawn once
        for still in stills:
            draw(fixed._replace(marks=spectrum_marks(window, still.spectrum)), plot)
            plot.text(0, 1.04, still.status, size=12, transform=plot.transAxes, parse_math=False)
            canvas.restore_region(empty)
            for artist in [artist for artist in plot.get_children() if artist not in kept]:
                plot.draw_artist(artist)
                artist.remove()
            frame = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
            frames.append(frame.quantize(48, Image.Quantize.MAXCOVERAGE))
    times = [REST_MILLISECONDS if still.is_critical else MILLISECONDS for still in stills]
    times[0] = times[-1] = REST_MILLISECONDS
    file = io.BytesIO()
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=times, loop=0)
    return file.getvalue()
