"""Each key of the command's JSON against the truth. Keys are popped, so none is left out."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter

from explorer.cli import main
from tests.truth import density_of_atoms, reference


@pytest.fixture
def solved(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main(["solve", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def check_curve(found, sample, gamma):
    """The bulks and the atom are those of a sample's eigenvalues."""
    support, zeros = np.array(found.pop("support")), sample < 1e-9 * sample.max()
    assert support[[0, -1], [0, 1]] == pytest.approx([sample[~zeros].min(), sample.max()], rel=0.2)
    assert found.pop("atom") == pytest.approx(zeros.mean())
    assert sum(found.pop("masses")) == pytest.approx(1 - zeros.mean())
    assert (found.pop("gamma"), found.pop("converged")) == (pytest.approx(gamma), True)


def test_the_bulks_and_the_curve(solved, tmp_path):
    """Populations s·I at γ have the non-zero eigenvalues of the atoms s at 1/γ, times γ."""
    found, case = (
        solved("--preset", "quiet-and-loud", "--curve-json", "c"),
        reference("quiet-and-loud")[1],
    )
    curve = json.loads((tmp_path / "c").read_text())
    for key, right in (case | {"converged": True}).items():
        if key in found:
            assert found.pop(key) == curve[key]
            assert np.allclose(curve.pop(key), right, rtol=1e-8)
    x, density, parts = (np.array(curve.pop(key)) for key in ("x", "density", "parts"))
    inside = density > 0
    right = 4 * density_of_atoms(2 * x[inside], [1, 100], [0.9, 0.1], 2)
    assert density[inside] == pytest.approx(right, rel=1e-4)
    assert np.interp(case["x"], x, curve.pop("cdf")) == pytest.approx(case["cdf"], abs=1e-3)
    assert np.array(curve.pop("variances"))[:, inside].T.astype(float) == pytest.approx(
        np.tile([1, 100], (inside.sum(), 1))
    )
    data = (
        np.random.default_rng(0).normal(size=(1000, 500)) * np.repeat([1, 10], [900, 100])[:, None]
    )
    on_loud_rows = (np.linalg.svd(data, full_matrices=False).U[900:] ** 2).sum(axis=0)
    shares = [on_loud_rows[100:].mean(), on_loud_rows[:100].mean()]
    assert np.array(curve.pop("made_of"))[:, 1] == pytest.approx(shares, abs=1e-3)
    assert np.trapezoid(parts[1], x) == pytest.approx(on_loud_rows.mean(), abs=1e-3)
    assert (found, curve) == ({}, {"row_variances": None})


def check_detection(found, values, strength, overlap, scale):
    """One spike, in noise of this scale. `values` are falling."""
    assert (found.pop("count"), found.pop("reliable"), found.pop("level")) == (1, True, 0.05)
    assert found.pop("eigenvalues") == pytest.approx(values[:1], rel=0.03)
    assert found.pop("strengths") == pytest.approx([strength], rel=0.15)
    assert found.pop("overlaps") == pytest.approx([overlap], abs=0.04)
    assert found.pop("scale") == pytest.approx(scale, rel=0.03)
    assert values[1] < found.pop("cutoff") < 1.1 * values[1]
    assert 0 <= found.pop("p_values")[0] < 1e-10
    assert 0.5 < found.pop("misfit") < 3


def spiked(rng, deviations, strength):
    """600 rows, their falling eigenvalues, and the first eigenvector's overlap with the spike."""
    spike = np.full(deviations.shape[-1], deviations.shape[-1] ** -0.5)
    data = deviations * rng.normal(size=(600, len(spike)))
    data += strength**0.5 * rng.normal(size=(600, 1)) * spike
    _, values, right = np.linalg.svd(data, full_matrices=False)
    return data, values**2 / 600, (right[0] @ spike) ** 2


def test_observed_eigenvalues_against_a_model_that_is_not_white(solved):
    rng = np.random.default_rng(0)
    _, values, overlap = spiked(rng, np.sqrt(3 * np.repeat([1, 8], 150)), 120)
    np.savetxt("seen.txt", values)
    found = solved("--preset", "two-deltas", "--gamma", 0.5, "--observed", "seen.txt")
    check_curve(found, values[1:] / 3, 0.5)
    check_detection(detection := found.pop("detection"), values, 120, overlap, 3)
    assert found == {"components": 1}
    about = {"fits": True, "leading_only": False, "pooled": False, "rows": 600, "columns": 300}
    assert detection == about | {"noise": "the given model"}


def test_the_count_of_a_recording_in_mixed_units(solved):
    data, values, overlap = spiked(np.random.default_rng(0), np.ones(150), 4)
    np.save("table.npy", lfilter([1], [1, -0.6], data, axis=0) * np.geomspace(1, 1e4, 150))
    found = solved("--data", "table.npy", "--model", "noise")
    check_curve(found, values[1:], 149 / 598)
    check_detection(detection := found.pop("detection"), values, 4, overlap, 1)
    assert found == {"components": 1}
    assert detection == {"noise": "serially correlated rows", "outlying_rows": []}


def test_the_fit_of_a_wide_table(solved):
    truth = np.repeat([1.0, 9], [300, 100])
    data = np.random.default_rng(0).normal(size=(201, 400)) * truth**0.5
    np.save("table.npy", data)
    values, vectors = np.linalg.eigh(np.cov(data.T))
    found, along = solved("--data", "table.npy", "--model", "fitted"), truth @ vectors**2
    along[:200] = along[:200].mean()
    check_curve(found, values, 2)
    fit = found.pop("fit")
    assert fit.pop("sample") == pytest.approx(values, abs=1e-9)
    assert np.median(np.abs(fit.pop("cleaned") / along - 1)) < 0.05
    assert np.array(fit.pop("eigenvalues"))[[150, 350]] == pytest.approx([1, 9], rel=0.15)
    assert 0.5 < fit.pop("misfit") < 3
    assert (found, fit) == ({}, {"converged": True, "serial_order": 0})
