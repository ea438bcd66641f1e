"""The line above the plot: what was found, how long it took, and what went wrong."""

import re
from functools import cached_property

import panel as pn
from markupsafe import Markup, escape

from ..results.comparison import Comparison
from ..results.many_bulks import with_laws
from ..results.pinned import PinnedCurve
from ..results.sample import MonteCarlo
from ..results.spectrum import Solve
from ..results.status import ACTIVITIES, summary
from ..work.state import Store
from .controls.widgets import button
from .style import Text, arrange, look

#: The method, the device and the time, for which a phone has no room.
DETAIL = re.compile(r" · [\w-]+ · [CG]PU · [\d.]+ m?s")
REMARKS = Markup(
    '<div class="warning" role="alert" title="{0}">{0}</div>'
    '<div class="remark" title="{1}">{1}</div>'
)


class Status(pn.viewable.Viewer):
    """Its size is fixed, so that an update never lays the page out again."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._line, self._remarks = Text("status-line"), Text("remarks")
        self._layout = pn.Column(**look("status"))
        store.param.watch(self._show, ["progress", "notice"])
        store.follow(self._show, Solve, MonteCarlo, Comparison, PinnedCurve)

    def __panel__(self) -> pn.Column:
        return self._layout

    @cached_property
    def _bar(self) -> pn.indicators.Progress:
        return pn.indicators.Progress(**look("progress"))

    @cached_property
    def _remedy(self) -> pn.widgets.Button:
        return button("", lambda: self._store.act(with_laws), "remedy")

    def _show(self, *_: object) -> None:
        store = self._store
        status, note, warning, remedy = summary(store.scenario, store.results, store.is_unsolved)
        busy = next((kind for kind in ACTIVITIES if kind in store.progress), None)
        parts = [status, f"{ACTIVITIES[busy]}…" if busy else ""]
        line = " · ".join(filter(None, parts)) or "Solving…"
        self._line.show(Markup(DETAIL.sub(r'<span class="detail">\g<0></span>', str(escape(line)))))
        warning = store.notice or warning
        self._remarks.show(REMARKS.format(warning, "" if warning else note))
        if busy:
            self._bar.value = round(100 * store.progress[busy])
        if has_remedy := bool(remedy and not store.notice):
            self._remedy.label = remedy
        arrange(
            self._layout, self._line, self._remarks, busy and self._bar, has_remedy and self._remedy
        )
