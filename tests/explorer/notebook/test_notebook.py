"""The calls for notebooks, without a notebook."""

import io
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import holoviews as hv
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats

import explorer
from explorer.notebook import app
from solver_core import MixAndMix, Mixture, landscape, solve, splitting_map, sweep, trace


@pytest.fixture(scope="module")
def esd():
    """Marchenko-Pastur, with edges at 1 and 9 and an atom of 3/4."""
    return solve(Mixture([[1.0]], gamma=4))


def layer(overlay, kind):
    (found,) = overlay.traverse(specs=[kind])
    return found


def test_plot_holds_the_spectrum(esd):
    overlay = explorer.plot(esd)
    np.testing.assert_array_equal(layer(overlay, hv.Curve).array()[:, :2].T, [esd.x, esd.density])
    np.testing.assert_allclose(layer(overlay, hv.VSpans).array(), [[1, 9]])
    assert layer(overlay, "Labels.Atom")["label"][0].strip() == "atom at 0: 75%"
    assert layer(overlay, "Labels.Masses")["mass"].tolist() == ["25%"]
    figure = hv.render(overlay)
    assert (figure.x_range.start, figure.x_range.end) == pytest.approx((-0.27, 9.27))
    assert figure.y_range.end == pytest.approx(1.25 * esd.density.max())


def test_area_is_mass_on_a_log_axis(esd):
    x, y = layer(explorer.plot(esd, log_x=True), hv.Curve).array()[:, :2].T
    assert np.trapezoid(y, np.log(x)) == pytest.approx(0.25, abs=1e-3)


def test_cdf_jumps_by_the_atom(esd):
    x, y = layer(explorer.plot(esd, cdf=True), hv.Curve).array()[:, :2].T
    assert [y[x < 0].max(), *y[x == 0], y[-1]] == pytest.approx([0, 0.75, 1])


@pytest.mark.parametrize("cdf", [False, True])
@pytest.mark.parametrize("gamma", [0.1, 1, 4])
def test_log_axes_hold_only_positive_values(gamma, cdf):
    overlay = explorer.plot(solve(Mixture([[1, 9]], gamma=gamma)), log_x=True, log_y=True, cdf=cdf)
    assert layer(overlay, hv.Curve).array()[:, :2].min() > 0
    figure = hv.render(overlay)
    assert type(figure.x_scale).__name__ == type(figure.y_scale).__name__ == "LogScale"


TWO = Mixture([[1, 8]], gamma=0.5)


def test_plot_holds_the_predicted_ellipses():
    esd = solve(Mixture([[1], [2], [1]], gamma=0.5))
    for strength in 0.1, 4, 30:
        found = esd.principal_components(gram=np.diag([strength, strength, 0]))
        plot, _ = drawn(found)
    outline = layer(plot, "Curve.Law_new_1").array() - found.new_centers[1]
    lengths = np.sum(outline @ np.linalg.inv(found.new_covariances[1]) * outline, axis=1)
    assert lengths == pytest.approx(-2 * np.log(0.05), rel=1e-3)


def drawn(result, **options):
    """The plot, once both backends have rendered it."""
    plot = explorer.plot(result, **options)
    hv.render(plot, backend="bokeh")
    (figure := hv.render(plot, backend="matplotlib")).savefig(io.BytesIO())
    return plot, figure


@pytest.mark.parametrize("options", [{}, {"log_x": True, "log_y": True}, {"cdf": True}])
def test_a_spectrum_has_each_populations_eigenvalues(options):
    mixture = Mixture([[1, 8], stats.uniform(2, 3)], gamma=2)
    plot, figure = drawn(solve(mixture), **options)
    assert layer(plot, "Segments.Rug_0")["x"].tolist() == [1, 8]
    assert layer(plot, hv.Rectangles).array()[0, [0, 2]].tolist() == [2, 5]
    assert figure.axes[0].get_xlabel() == "Eigenvalue x"


def test_a_sweep_has_its_cusp_in_any_order():
    plot, figure = drawn(sweep(TWO, np.geomspace(3, 0.1, 9)))
    assert layer(plot, "Scatter.Cusps").array(["x", "y"]) == pytest.approx(
        np.array([[1.728, 0.784]]), abs=1e-3
    )
    assert (figure.axes[0].get_ylabel(), figure.axes[0].get_xscale()) == ("Aspect ratio γ", "log")


def test_a_sweep_of_a_weight_and_a_list_that_is_no_sweep():
    pair = Mixture([[1], [100]], gamma=0.5)
    _, figure = drawn(sweep(pair, weights=[0.1, 0.2, 0.5], population=1), log_x=False)
    assert (figure.axes[0].get_ylabel(), figure.axes[0].get_ylim()) == (
        "Weight of population 2",
        (0.1, 0.5),
    )
    _, figure = drawn([solve(Mixture([[1, t]], gamma=0.1)) for t in (2, 3, 9)])
    assert figure.axes[0].get_ylabel() == "Place in the list"


def test_a_map_is_shaded_where_its_counts_are():
    chart = splitting_map(lambda gamma, t: Mixture([[1, t]], gamma=gamma), (0.01, 10), (2, 30))
    plot, figure = drawn(chart)
    assert sorted(layer(plot, hv.Labels)["text"]) == ["1 bulk", "2 bulks"]
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1].astype(int)
    # At t = 8 the gap closes at γ = 0.784. Two bulks are blue, and one is grey.
    for gamma, is_blue in (0.6, True), (1, False):
        x, y = figure.axes[0].transData.transform((gamma, 8)).astype(int)
        assert (pixels[y, x, 2] - pixels[y, x, 0] > 20) == is_blue


def test_a_landscape_has_both_roots_and_a_trace_its_residuals():
    white, z = Mixture([[1]], gamma=0.5), 1 + 0.001j
    plot, _ = drawn(landscape(white, z, window=(-2, 2, -2, 2)))
    # γ z e² + (z + γ − 1) e + 1 = 0
    true, other = sorted(np.roots([0.5 * z, z - 0.5, 1]), key=lambda root: -root.imag)
    assert layer(plot, "Scatter.Solution").array() @ [1, 1j] == pytest.approx([true])
    assert layer(plot, "Scatter.Spurious_roots").array() @ [1, 1j] == pytest.approx(
        [other], abs=0.03
    )
    run = trace(TWO, 1, MixAndMix())
    plot, _ = drawn(run)
    assert plot.traverse(specs=[hv.Curve])[0]["y"] == pytest.approx(run.residual)


def test_wrong_arguments_are_named(esd):
    with pytest.raises(ValueError, match="at least 2"):
        explorer.plot([esd])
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
        assert explorer.Controls(explorer.app(TWO).url).spectrum.moment(1) == pytest.approx(4.5)
    finally:
        app._SERVER.stop()
    assert process.returncode == 0


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, explorer; print(*{'panel', 'holoviews', 'numpy'} & set(sys.modules))"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b""
