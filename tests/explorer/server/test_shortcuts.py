"""The shortcuts must find and send exactly what Bokeh does."""

import subprocess
import sys

import pytest

from explorer.server.process import SHORTCUTS_FIT

# In a process of its own, because a server keeps the shortcuts for good.
COMPARISON = """
from collections import Counter
import panel as pn
from bokeh.document import Document
from bokeh.models import Div
from panel.io.resources import Resources
from explorer.results.spectrum import Solve, solve_scenario
from explorer.scenario.presets import preset
from explorer.server.shortcuts import replacements
from explorer.views.controls.sidebar import Sidebar
from explorer.views.plots.density import Density
from explorer.work.controls import Controls
from explorer.work.state import Store

def built():
    store = Store(preset("two-populations"))
    store.publish(Solve, solve_scenario(store.scenario))
    controls = Controls(store)
    return pn.Column(Density(controls), Sidebar(controls)).get_root(Document())

def sent(root):
    return {
        m.id: (type(m), *m.properties_with_values(include_defaults=False))
        for m in root.references()
    }

def linked():
    resources = Resources(mode="server")
    return resources.js_files, resources.css_files, resources.js_modules

root = built()
stock, files = sent(root), linked()
for owner, name, replacement in replacements():
    setattr(owner, name, replacement)
assert len(stock) > 100 and sent(root) == stock
assert Counter(sent(built()).values()) == Counter(stock.values())
assert [linked(), linked()] == [files, files]  # the second comes from the cache

# An empty default that waited is still the model's own, and is sent once it is filled.
filled, empty = Div(), Div()
filled.tags.append("a")
assert filled.properties_with_values(include_defaults=False) == {"tags": ["a"]} and not empty.tags
"""


@pytest.mark.skipif(not SHORTCUTS_FIT, reason="These releases take no shortcuts")
def test_the_same_models_properties_and_files_are_sent():
    subprocess.run([sys.executable, "-c", COMPARISON], check=True)
