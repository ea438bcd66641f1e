"""A legend above the plot, for names of any length and script."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from unicodedata import east_asian_width

import holoviews as hv
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...plots.marks import Mark
from ...plots.styles import matplotlib_style

#: Four rows of four.
MOST_ENTRIES = 16
#: The widths of the figure and of an entry's mark, in letters.
LINE_LETTERS, MARK_LETTERS = 92, 8
MOST_ROWS = 4
USUAL_FONT = "DejaVu Sans"


def legend_handles(marks: Sequence[Mark]) -> list[Artist]:
    handles: list[Artist] = []
    for mark in [mark for mark in marks if mark.label][:MOST_ENTRIES]:
        style: dict[str, Any] = matplotlib_style(mark) | {"label": mark.label}
        if mark.kind is hv.Curve:
            handles.append(Line2D([], [], **style))
        elif "facecolor" in style:
            handles.append(Patch(**style))
        else:
            sign: dict[str, Any] = {
                "marker": style.get("marker", "|"),
                "markeredgewidth": style["linewidth"],
            }
            handles.append(Line2D([], [], color=mark.colour, ls="", label=mark.label, **sign))
    return handles


def legend_above(sheet: Figure, marks: Sequence[Mark], notes: list[str]) -> None:
    handles = legend_handles(marks)
    labels = [str(handle.get_label()) for handle in handles]
    fonts = {letter: _font_with(letter) for letter in set("".join(labels))}
    for k, label in enumerate(labels):
        if not all(fonts[letter] for letter in label):
            number = sum(other.startswith("λ of") for other in labels[: k + 1])
            labels[k] = f"λ of population {number}"
            notes.append(
                f"No installed font can draw {label.removeprefix('λ of ')!r}, so the figure calls "
                f"it population {number}. Install a font for that script, such as Noto."
            )
    fitting = LINE_LETTERS // (max(map(_width, labels)) + MARK_LETTERS)
    columns = max(min(fitting, len(labels), 4), -(-len(labels) // MOST_ROWS))
    legend = sheet.legend(
        handles,
        [_shortened(label, LINE_LETTERS // columns - MARK_LETTERS) for label in labels],
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        prop={"size": 9, "family": [USUAL_FONT, *sorted({*fonts.values()} - {"", USUAL_FONT})]},
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # a name may hold dollar signs


def _width(text: str) -> int:
    """The width in letters, with wide letters counted twice."""
    return sum(2 if east_asian_width(c) in "WF" or c in "MWmw" else 1 for c in text)


def _shortened(label: str, most: int) -> str:
    """Cut out the middle, because names that start alike often differ at their ends."""
    kept, short = len(label), label
    while _width(short) > most:
        kept -= 1
        short = f"{label[: kept - kept // 3]}…{label[len(label) - kept // 3 :]}"
    return short


@lru_cache(maxsize=4096)
def _font_with(letter: str) -> str:
    """The name of an installed font that has this letter, or "" if none does."""
    entries = sorted(font_manager.fontManager.ttflist, key=lambda e: e.name != USUAL_FONT)
    for name, path in {entry.name: entry.fname for entry in entries}.items():
        # Last Resort claims every letter, but draws only boxes.
        if not name.startswith("Last Resort") and ord(letter) in _letters(path):
            return str(name)
    return ""


@lru_cache(maxsize=64)
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
        return frozenset()
