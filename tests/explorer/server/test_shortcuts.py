"""The shortcuts must find and send exactly what Bokeh does."""

import subprocess
import sys

# In a process of its own, because a server keeps the shortcuts for good.
COMPARISON = """
import panel as pn
from bokeh.document import Document
from explorer.results.spectrum import Solve, solve_scenario
from explorer.scenario.presets import preset
from explorer.server.shortcuts import replacements
from explorer.views.controls.sidebar import Sidebar
from explorer.views.plots.density import Density
from explorer.work.controls import Controls
from explorer.work.state import Store

store = Store(preset("two-populations"))
store.publish(Solve, solve_scenario(store.scenario))
controls = Controls(store)
root = pn.Column(Density(controls), Sidebar(controls)).get_root(Document())

def sent():
    return {m.id: list(m.properties_with_values(include_defaults=False)) for m in root.references()}

stock = sent()
for owner, name, replacement in replacements():
    setattr(owner, name, replacement)
assert len(stock) > 100 and sent() == stock
"""


def test_the_same_models_and_properties_are_sent():
    subprocess.run([sys.executable, "-c", COMPARISON], check=True)
