"""A legend outside the figure, where it hides no data."""

from collections.abc import Iterable

import holoviews as hv
from markupsafe import Markup

from ...plots.marks import Mark

ENTRY = Markup('<span><i class="{}" style="color: {}"></i>{}</span>')


def key_of(marks: Iterable[Mark]) -> Markup:
    """HTML for the marks that have a label."""
    entries = {mark.label: (_shape(mark), mark.colour) for mark in marks if mark.label}
    shown = Markup().join(ENTRY.format(*entry, label) for label, entry in entries.items())
    return Markup('<div class="key">{}</div>').format(shown)


def _shape(mark: Mark) -> str:
    if mark.kind is hv.Scatter:
        return mark.marker
    if mark.fill:
        return "outline" if mark.fill < 0.1 and mark.alpha else "bar"
    return "tick" if mark.kind is hv.Segments else mark.dash
