"""A legend outside the figure, where it hides no data."""

from collections.abc import Iterable

import holoviews as hv
from markupsafe import Markup

from ...plots.marks import Mark

SIGN = Markup('<i class="{}" style="color: {}"></i>')


def key_of(marks: Iterable[Mark]) -> Markup:
    """HTML for the marks that have a label. Those with the same label share an entry."""
    entries: dict[str, dict[Markup, None]] = {}
    for mark in marks:
        if mark.label:
            entries.setdefault(mark.label, {})[SIGN.format(_shape(mark), mark.colour)] = None
    spans = (
        Markup("<span>{}{}</span>").format(Markup().join(s), label) for label, s in entries.items()
    )
    return Markup('<div class="key">{}</div>').format(Markup().join(spans))


def _shape(mark: Mark) -> str:
    if mark.kind is hv.Scatter:
        return mark.marker
    if mark.fill:
        return "outline" if mark.name == "histogram" and mark.alpha else "bar"
    return "tick" if mark.kind is hv.Segments else mark.dash
