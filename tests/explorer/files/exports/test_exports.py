import io
import re
import warnings
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from PIL import Image, ImageSequence

from explorer.files.exports.animation import gif
from explorer.files.exports.figure import figure
from explorer.files.exports.handout import html
from explorer.files.exports.script import script
from explorer.results.film import film
from explorer.results.sample import MonteCarlo, draw_samples
from explorer.results.spectrum import Solve, solve_scenario
from explorer.scenario import palette
from explorer.scenario.edits import pin_toggled
from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import preset, presets
from explorer.scenario.settings import checked
from solver_core import simulate

HOSTILE = "$\\nope$ <b>\nraise SystemExit # np."
MIXED = [
    [{"eigenvalues": [8, 1]}, {"family": "comb", "size": 3, "scale": 2}],
    [
        {"family": "geometric", "size": 9, "rotation": 0.3},
        {"family": "toeplitz", "size": 5, "scale": 3},
    ],
]


@pytest.mark.parametrize(
    "scenario",
    [
        *presets().values(),
        checked({"rows": {"kind": "list", "variances": [0, 1, 9]}}),
        *(
            checked({"populations": [{"name": HOSTILE, "covariance": c} for c in specs]})
            for specs in MIXED
        ),
    ],
)
def test_the_script_builds_the_pages_mixture(scenario):
    code, made = script(scenario), {}
    assert len(code.splitlines()) < 160
    exec(code.split("esd = ")[0], made)
    ours, theirs = made["mixture"], mixture_of(scenario)
    assert (ours.gamma, ours.weights.tolist()) == (theirs.gamma, theirs.weights.tolist())
    for one, other in zip(ours.populations, theirs.populations, strict=True):
        if hasattr(one, "ppf"):
            one, other = (law.ppf([0, 0.3, 1]) for law in (one, other))
        np.testing.assert_allclose(one, other, rtol=1e-13, atol=1e-13)
    assert np.array_equal(ours.row_variances, theirs.row_variances)
    if theirs.multiplicities is not None and np.ptp(theirs.multiplicities):
        assert ours.multiplicities == pytest.approx(theirs.multiplicities)


@pytest.mark.parametrize("view", ["log_x", "cdf", "log_y"])
def test_names_stay_text_in_the_figure(view):
    edits = {
        ("populations", 0, "name"): HOSTILE,
        ("view", view): True,
        ("observed",): (0, 0, 0, 0, 1, 2, 9, 90),
        ("gamma",): 2,
    }
    scenario = preset("two-deltas").edited(edits)
    picture = figure(scenario, {}, "svg", [])
    assert b"nope" in picture
    assert not [tag for tag in ET.fromstring(picture).iter() if tag.tag.endswith("}b")]


def test_the_figure_has_the_bulks_with_their_masses_and_the_pages_colours():
    scenario = preset("quiet-and-loud").edited({("view", "fill"): True})
    solved = solve_scenario(scenario)
    *_, sample = draw_samples(solved, scenario.simulation, lambda _: None)
    with warnings.catch_warnings(action="error", category=UserWarning):
        picture = figure(scenario, {Solve: solved, MonteCarlo: sample}, "svg", []).decode()
    assert all(text in picture for text in ("80%", "20%", "Monte Carlo", "λ of Loud"))
    assert picture.count("opacity: 0.07") == 2
    assert f"stroke: {palette.BARS.lower()}" in picture  # hollow bars
    for colour in palette.POPULATIONS[:2]:
        assert re.search(f"fill: {colour.lower()}; (fill-)?opacity: 0.45", picture)


def test_the_figure_holds_and_names_the_pinned_curve():
    scenario = preset("mp").edited(pin_toggled(preset("two-deltas")))
    picture = figure(scenario, {}, "svg", []).decode()
    assert "<!-- pinned -->" in picture
    assert picture.count(f"stroke: {palette.PINNED[:7].lower()}") == 2  # the line and its entry
    assert "<!-- 15.0 -->" in picture  # a tick far beyond Marchenko-Pastur's edge


def test_each_frame_of_the_animation_has_an_atom_only_above_gamma_1():
    run = film(preset("mp"))
    run = run._replace(stills=[run.stills[0], run.stills[-1], run.stills[1]])
    assert [still.spectrum.mixture.gamma > 1 for still in run.stills] == [False, True, False]
    frames = ImageSequence.Iterator(Image.open(io.BytesIO(gif(run))))
    pixels = (np.asarray(frame.convert("RGB"), int) for frame in frames)
    assert [(rgb[..., 0] - rgb[..., 2] > 100).any() for rgb in pixels] == [False, True, False]


def test_a_short_log_axis_is_labelled_throughout_and_few_eigenvalues_are_each_drawn():
    model = {"gamma": 0.05, "populations": [{"covariance": {"eigenvalues": [0.6, 8]}}]}
    scenario = checked(model | {"view": {"log_x": True}})
    values = simulate(mixture_of(scenario), size=24, field="real", rng=0)[0]
    scenario = scenario.edited({("observed",): tuple(values)})
    picture = figure(scenario, {}, "svg", []).decode()
    assert all(f"<!-- {label} -->" in picture for label in (0.5, 1, 2, 5, 10))
    lines = re.findall(
        rf'<path d="M (\S+) \S+\s+L \1 [^>]*none; stroke: {palette.FOURTH.lower()}', picture
    )
    places = np.array(lines, float)
    assert len(places) == 23  # the largest stands out, and has a marker instead
    assert np.corrcoef(places, np.log(values[:-1]))[0, 1] == pytest.approx(1)


def test_the_figure_has_the_zoom_and_the_other_method():
    edits = {("view", "zoom"): ((2, 3), (0, 0.1)), ("view", "compare"): True}
    picture = figure(preset("two-deltas").edited(edits), {}, "svg", []).decode()
    assert all(f"<!-- {text} -->" in picture for text in ("2.2", "0.08", "MIXANDMIX", "Error"))
    assert "<!-- 15.0 -->" not in picture
    assert picture.count("<!-- 50% -->") == 1  # the other bulk is out of view


def test_the_offline_page_and_the_animation_have_the_users_eigenvalues():
    values = simulate(mixture_of(preset("mp")), size=30, field="real", rng=0, spike=20)[0]
    run = film(preset("mp").edited({("observed",): tuple(values)}))
    run = run._replace(stills=run.stills[:2], start=0)
    page = html(run).decode()
    assert re.search('id="each observed"[^>]* d="([^"]*)"', page)[1].count("V") == 29
    assert page.count("&#10005;") == 1
    for frame in ImageSequence.Iterator(Image.open(io.BytesIO(gif(run)))):
        rgb = np.asarray(frame.convert("RGB"), int)[100:]  # below the legend
        assert (np.abs(rgb - [0xCC, 0x79, 0xA7]).sum(axis=-1) < 40).sum() > 500
