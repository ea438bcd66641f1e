"""The page's param objects and its parts, for a notebook or a user's own Panel app."""

import asyncio
from collections.abc import Callable
from functools import cached_property

import holoviews as hv
import panel as pn
import param

from solver_core import Mixture, Spectrum

from ..plots.elements import overlay
from ..plots.main import MainPlot
from ..results.axes import Axes
from ..results.sample import MonteCarlo
from ..results.spectrum import Solve
from ..results.status import summary
from ..scenario.from_mixture import describing
from ..scenario.mixture import mixture_of
from ..scenario.presets import OPENING_PRESET
from ..scenario.settings import Scenario
from ..views.charts.density import Density
from ..views.components.browser import Access
from ..views.controls.populations import weight_sliders
from ..views.controls.sidebar import sidebar
from ..views.controls.widgets import slider
from ..views.style import arrange, look
from ..views.tabs.strip import TABS
from ..work import controls
from ..work.engine import Engine
from ..work.inline import run_inline
from ..work.mirror import keeping_references
from ..work.state import Store
from .plot import in_kernel, load_extension
from .source import Source, scenario_from

#: In pixels: the sidebar's width, and the least heights of the density and of a tab.
SIDEBAR, DENSITY, TAB = 330, 440, 360


class Controls(controls.Controls):
    """A model's settings as parameters. At the end of a cell it shows sliders and a density.

    An assignment moves the widgets and the plots. A bad value raises `ValueError` and changes
    nothing. A number also takes a reference, such as a widget, which it then follows.

    Parameters
    ----------
    source : str, path-like or Mixture, default "two-populations"
        The name of a preset, a Mixture, a scenario file or a link. The page's limits apply.
    preset : str, optional
        Another name for `source`.

    Attributes
    ----------
    gamma : float
        The aspect ratio γ = M/N.
    populations : list
        One object for each population, with its `weight`. Setting one rescales the others.
    rows, solver, simulation : param.Parameterized
        The settings of the page's sections Rows, Solver and Monte Carlo.
    mixture : solver_core.Mixture
        The current model. It can be set and watched.
    spectrum : solver_core.Spectrum or None
        The model's spectrum, which can be watched. During a drag it waits for a pause. It is None
        if the model could not be solved.
    view : holoviews.DynamicMap
        The live density. In a Panel layout it has the page's status line and switches too.
    widgets : panel.Column
        The page's sidebar.

    Examples
    --------
    >>> controls = Controls("quiet-and-loud")
    >>> controls.gamma = 0.95
    >>> controls.populations[1].weight = 0.25
    >>> controls.mixture
    Mixture(K=2, M=1 diagonal, gamma=0.95, weights=[0.75, 0.25])
    """

    mixture = param.ClassSelector(class_=Mixture, allow_refs=True, instantiate=False)
    spectrum = param.ClassSelector(class_=Spectrum, constant=True, instantiate=False)

    def __init__(self, source: Source = OPENING_PRESET, *, preset: str | None = None) -> None:
        store = Store(scenario_from(preset or source))
        store.lent = []
        self._model: object = None
        self._mixture: Mixture | None = None
        self._engine: Engine | None = None
        self._tabs: dict[str, pn.Column] = {}
        super().__init__(store, raises=True)
        store.param.watch(self._solve, ["scenario", "dragging"])
        store.follow(self._show_spectrum, Solve)
        self._solve()

    @cached_property
    def widgets(self) -> pn.Column:
        return self._lent(sidebar, width=SIDEBAR, sizing_mode="fixed")

    @cached_property
    def view(self) -> hv.DynamicMap:
        load_extension()
        changes = hv.streams.Params(self.store, ["scenario", "dragging"])
        axes = Axes.of(self.store.scenario.view)  # Bokeh cannot swap in a log axis later
        view = hv.DynamicMap(lambda **_: self._draw(axes), streams=[changes])
        view.__panel__ = lambda: self._density
        return view

    def tab(self, name: str) -> pn.Column:
        """One of the page's tabs, for a Panel layout.

        Parameters
        ----------
        name : {"solver", "splitting", "signal", "bulks", "data"}
            In any case. "spike" is another name for "signal".

        Returns
        -------
        panel.Column
            It is filled in the background, once a browser shows it.
        """
        if (key := str(name).lower().replace("spike", "signal")) not in TABS:
            raise ValueError(f"name is {name!r}; choose from {', '.join(TABS)}")
        if key not in self._tabs:
            self.store.lent = [*self.store.lent, key]
            self._tabs[key] = self._lent(TABS[key], height=TAB)
        return self._tabs[key]

    def __panel__(self) -> pn.Column:
        return self._compact

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> object:
        return self._compact._repr_mimebundle_(include, exclude)

    @cached_property
    def _compact(self) -> pn.Column:
        def sliders(own: controls.Controls) -> pn.Column:
            return pn.Column(
                slider(own.param.gamma, log=True), weight_sliders(own), **look("sidebar")
            )

        return pn.Column(
            self._lent(sliders, max_width=700), self._density, sizing_mode="stretch_width"
        )

    @cached_property
    def _density(self) -> pn.Column:
        return self._lent(Density, height=DENSITY)

    @cached_property
    def _behind_widgets(self) -> controls.Controls:
        """These show a refusal at its widget, where this object would raise."""
        return controls.Controls(self.store)

    def _lent(self, build: Callable[[controls.Controls], object], **layout: object) -> pn.Column:
        load_extension()
        if build in (sidebar, TABS["data"]):
            pn.extension("filedropper")
        part, access = pn.panel(build(self._behind_widgets)), Access(self.store)
        # Panel sends a notebook the changes from before it was drawn out of order, or not at all.
        # So there the part joins only once the browser is ready, which in Run All is cells later.
        column, drawn = pn.Column(**look("lent", **layout)), self.store.scenario
        arrange(column, None if in_kernel() else part, access)

        def connect() -> None:
            if self.store.scenario is not drawn:  # an earlier copy may have missed changes
                arrange(column, access)
            arrange(column, part, access)
            pn.state.execute(self._start_engine)

        access.handlers["ready"] = connect
        return column

    async def _start_engine(self) -> None:
        """All but the spectrum is computed in the background, once there is a browser to see it."""
        if self._engine is None:
            loop = asyncio.get_running_loop()
            self._engine = Engine(self.store, loop, loop.call_soon_threadsafe)
            self._engine.update()

    def copy_from(self, scenario: Scenario) -> None:
        super().copy_from(scenario)
        if scenario.model != self._model:
            self._model, self._mixture = scenario.model, mixture_of(scenario)
            with keeping_references(self, ["mixture"]):
                self.mixture = self._mixture

    @param.depends("mixture", watch=True)
    def _take_mixture(self) -> None:
        if (mixture := self.mixture) is self._mixture:
            return
        try:
            if mixture is None:
                raise ValueError("Give a Mixture, not None")
            scenario = self.store.scenario.edited(describing(self.store.scenario, mixture))
        except ValueError as error:
            with param.discard_events(self), keeping_references(self, ["mixture"]):
                self.mixture = self._mixture
            raise ValueError(f"mixture: {error}") from None
        self._model, self._mixture = scenario.model, mixture
        self.store.load(scenario)

    def _solve(self, *_: object) -> None:
        """In the caller's thread, so that `spectrum` is right as soon as an assignment returns."""
        try:
            run_inline(self.store, Solve)
        except ValueError as error:
            self.store.param.update(notice=str(error), failed=True)

    def _show_spectrum(self) -> None:
        solved = Solve(self.store.scenario, self.store.results).current
        is_pending = solved.preview if solved else self.store.dragging
        if not is_pending and (spectrum := solved and solved.spectrum) is not self.spectrum:
            with param.edit_constant(self):
                self.spectrum = spectrum

    def _draw(self, axes: Axes) -> hv.Overlay:
        store = self.store
        run_inline(store, Solve, MonteCarlo)
        main = MainPlot(store.scenario, store.results, store.tabs)
        picture = main.picture(main.fitted(axes))._replace(
            title=summary(store.scenario, store.results).status
        )
        return overlay(picture, "bokeh")
