"""The calls for notebooks, without a notebook."""

import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import holoviews as hv
import numpy as np
import pytest

import explorer
from explorer.notebook import app
from solver_core import Mixture, solve


@pytest.fixture(scope="module")
def esd():
    """Marchenko-Pastur, with edges at 1 and 9 and an atom of 3/4."""
    return solve(Mixture([[1.0]], gamma=4))


def layer(overlay, kind):
    (found,) = overlay.traverse(specs=[kind])
    return found


def test_plot_holds_the_spectrum(esd):
    overlay = explorer.plot(esd)
    np.testing.assert_array_equal(layer(overlay, hv.Curve).array().T, [esd.x, esd.density])
    np.testing.assert_allclose(layer(overlay, hv.VSpans).array(), [[1, 9]])
    assert layer(overlay, hv.Text).text.strip() == "atom at 0: 75%"
    assert layer(overlay, hv.Labels)["mass"].tolist() == ["25%"]
    figure = hv.render(overlay)
    assert (figure.x_range.start, figure.x_range.end) == pytest.approx((-0.27, 9.27))
    assert figure.y_range.end == pytest.approx(1.25 * esd.density.max())


def test_area_is_mass_on_a_log_axis(esd):
    x, y = layer(explorer.plot(esd, log_x=True), hv.Curve).array().T
    assert np.trapezoid(y, np.log(x)) == pytest.approx(0.25, abs=1e-3)


def test_cdf_jumps_by_the_atom(esd):
    x, y = layer(explorer.plot(esd, cdf=True), hv.Curve).array().T
    assert [y[x < 0].max(), *y[x == 0], y[-1]] == pytest.approx([0, 0.75, 1])


@pytest.mark.parametrize("cdf", [False, True])
@pytest.mark.parametrize("gamma", [0.1, 1, 4])
def test_log_axes_hold_only_positive_values(gamma, cdf):
    overlay = explorer.plot(solve(Mixture([[1, 9]], gamma=gamma)), log_x=True, log_y=True, cdf=cdf)
    assert layer(overlay, hv.Curve).array().min() > 0
    figure = hv.render(overlay)
    assert type(figure.x_scale).__name__ == type(figure.y_scale).__name__ == "LogScale"


def test_wrong_arguments_are_named(esd):
    with pytest.raises(TypeError, match="not Mixture"):
        explorer.plot(esd.mixture)
    with pytest.raises(ValueError, match="choose from"):
        explorer.app("nothing")
    assert not hasattr(explorer, "nothing")


def test_frames_share_a_server_that_ends_with_its_input():
    try:
        frame = explorer.app()
        process = app._SERVER._process
        assert explorer.app() == frame
        assert f'src="{frame.url}"' in frame._repr_html_()
        assert frame.url.startswith("http://127.0.0.1:")
        with build_opener(ProxyHandler({})).open(frame.url, timeout=60) as response:
            assert "<title>ESD Explorer</title>" in response.read().decode()
    finally:
        app._SERVER.stop()
    assert process.returncode == 0


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, explorer; print(*{'panel', 'holoviews', 'numpy'} & set(sys.modules))"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b""
