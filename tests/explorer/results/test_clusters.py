"""The Clusters view's figures against closed forms, simulation and real tables."""

import io
import json
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.clusters import compared, standardised_wine
from explorer.files.exports.figure import clusters_figure
from explorer.files.exports.tables import clusters_json
from explorer.files.links import address_of, link_of, scenario_at
from explorer.files.stored import from_data
from explorer.results.clusters import in_words, separation
from explorer.results.scores import simulated
from explorer.results.spectrum import solve_scenario
from explorer.scenario.edits import removed
from explorer.scenario.means import mean_distance
from explorer.scenario.presets import preset
from explorer.scenario.settings import checked
from explorer.tables.models import outcome_of
from explorer.tables.study import TableFile


def separated(scenario):
    return separation(solve_scenario(scenario), scenario.means)


def of_table(values, labels, model):
    np.savez(buffer := io.BytesIO(), X=values, y=labels)
    file = TableFile("t.npz", buffer.getvalue())
    return outcome_of(file, file.choices.changed("model", model), checked({})).modelled.scenario


def test_two_white_populations_have_their_closed_forms():
    scenario = checked({"gamma": 2, "populations": [{}, {}], "means": {"distance": 4}})
    found = json.loads(clusters_json(separated(scenario), ["A", "B"]))
    new = 4 * (1 - 2 / 16) / (1 + 2 / 4)
    assert (found["distance"], found["populations"]) == (4, ["A", "B"])
    assert [*found["x"], *found["thresholds"]] == pytest.approx([7.5, 2 * 2**0.25])
    assert np.square(found["new_centers"]).ravel() == pytest.approx([new] * 2)
    assert np.square(found["centers"]) + np.ravel(found["covariances"])[0] == pytest.approx(7.5)
    assert np.ravel(found["new_covariances"]) == pytest.approx(1)
    for key in "misassigned", "new_misassigned":
        assert found[key] == pytest.approx(norm.sf(new**0.5), abs=2e-4)
    below = separated(scenario.edited({("means", "distance"): 1.189}))
    assert in_words(below)[0].endswith("a distance of 2.38, 2 times this one.")


def test_simulated_rows_are_misassigned_as_often_as_predicted():
    pair = {"populations": [{"weight": 4}, {"covariance": {"eigenvalues": [1.5]}}], "gamma": 3}
    scenario = checked(pair | {"means": {"distance": 6}, "simulation": {"size": 900}})
    found, wrong = separated(scenario), []
    laws = norm(found.found.centers, np.sqrt(found.found.covariances[:, 0]))
    for seed in range(12):
        scored = simulated(found, scenario.simulation.model_copy(update={"seed": seed}))
        for groups in scored.own, scored.new:
            chosen = [np.argmax([[4], [1]] * laws.pdf(rows[:, 0]), axis=0) for rows in groups]
            wrong.append(np.mean(np.r_[chosen[0] != 0, chosen[1] != 1]))
    assert found.misassigned[1] > 2 * found.misassigned[0]
    assert np.reshape(wrong, (-1, 2)).mean(axis=0) == pytest.approx(found.misassigned, abs=0.02)


@pytest.mark.parametrize(("columns", "model"), [(100, "classes"), (100, "fitted"), (700, "fitted")])
def test_a_tables_distances_are_corrected_for_their_noise(columns, model):
    labels, distances = np.arange(90) % 3, []
    for seed in range(6):
        values = np.random.default_rng(seed).normal(size=(90, columns))
        values[:, 0] += 4 * labels
        scenario = of_table(values, labels, model)
        distances.append(mean_distance(np.array(scenario.means.classes.positions)))
    assert np.mean(np.square(distances)) == pytest.approx(32, rel=0.12)
    assert 2 * columns / 30 > 0.2 * 32  # what the noise would add
    assert "guide" in in_words(separated(scenario))[-1]


def test_a_quarter_of_wine_predicts_the_whole():
    predicted, observed = compared(*standardised_wine(), 32, 4, "fitted", draws=8)
    assert predicted[:2] == pytest.approx(observed[:2], rel=0.12)
    assert predicted[2] == pytest.approx(observed[2], abs=0.04)


def test_means_are_stored_and_follow_their_populations():
    scenario = preset("clusters")
    assert scenario_at(dict(parse_qsl(link_of(scenario)))) == scenario
    assert scenario.edited(removed(scenario, 0)).means.positions == scenario.means.positions[1:]
    assert from_data({"version": 1, "view": {"tab": "spike"}}).view.parts(["signal"])[1] == "spike"
    large = of_table(np.random.default_rng(0).normal(size=(60, 500)), np.arange(60) % 12, "fitted")
    query, (_, kept) = address_of(large)
    assert (len(query) < 2000, scenario_at(dict(parse_qsl(query)), kept.encode())) == (True, large)


@pytest.mark.parametrize("distance", [1, 2.5, 5])
def test_the_figure_names_its_populations(distance):
    scenario = preset("clusters").edited(
        {("means", "distance"): distance, ("means", "new_rows"): True}
    )
    svg = clusters_figure(scenario, {}, "svg", []).decode()
    assert all(f"<!-- {name} -->" in svg for name in ("A", "C", "New rows", "Component 1"))
