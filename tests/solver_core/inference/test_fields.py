"""Each field of a Detection and of a Fit against the truth, and their ranges on awkward tables."""

import numpy as np
import pytest
from scipy import stats

from solver_core import Mixture, denoise, detect, detect_in_table, fit, fit_table, rows
from tests.solver_core.inference.tables import TABLES, complex_cells

#: The variances of the columns and of the rows, and the field.
NOISES = {
    "white": (np.ones(60), np.ones(240), "real"),
    "unequal columns, complex": (np.repeat([1.0, 3], 30), np.ones(120), "complex"),
    "unequal rows, wide": (np.ones(120), np.repeat([1.0, 3], 30), "real"),
}


def draws(name, strength, count):
    """The model, then each draw's eigenvalues and its overlap with a spike. The scale is 4."""
    (columns, variances, field), rng = NOISES[name], np.random.default_rng(0)
    normal = complex_cells if field == "complex" else np.random.Generator.standard_normal
    shape, spike = (len(variances), len(columns)), np.full(len(columns), len(columns) ** -0.5)
    noise = 2 * normal(rng, size=(count, *shape)) * np.sqrt(np.outer(variances, columns))
    data = noise + np.sqrt(strength) * normal(rng, size=(count, shape[0], 1)) * spike
    model = Mixture([columns], gamma=1, row_variances=variances)
    options = {"rows": shape[0], "noise": model, "columns": shape[1], "field": field}
    if not strength:
        return options, np.linalg.svdvals(data) ** 2 / shape[0], None
    _, values, right = np.linalg.svd(data, full_matrices=False)
    return options, values**2 / shape[0], np.abs(right[:, 0] @ spike) ** 2


@pytest.mark.parametrize("strength", [80, 800])
@pytest.mark.parametrize("name", NOISES)
def test_the_strength_and_the_overlap_are_those_of_simulation(name, strength):
    options, eigenvalues, overlaps = draws(name, strength, 60)
    found = [detect(values, **options) for values in eigenvalues]
    assert np.mean([each.overlaps[0] for each in found]) == pytest.approx(overlaps.mean(), abs=0.02)
    assert np.mean([each.strengths[0] for each in found]) == pytest.approx(strength, rel=0.06)
    assert (found[0].rows, found[0].columns) == (options["rows"], options["columns"])


@pytest.mark.parametrize("strength", [1, 3, 1e6])
def test_white_noise_gives_the_closed_forms(strength):
    """The noise is Marchenko-Pastur's quantiles, with the scale given."""
    gamma, size = 0.25, 1000
    angles = np.linspace(0, np.pi, 20_001)
    x = 1 + gamma - 2 * np.sqrt(gamma) * np.cos(angles)
    cdf = np.cumsum(np.sin(angles) ** 2 / x)
    rest = np.interp((np.arange(size) + 0.5) / size, cdf / cdf[-1], x) * 4000 / 4001
    outlier = (1 + strength) * (1 + gamma / strength) * 4000 / 4001
    found = detect([*rest, outlier], 4001, scale=1)
    overlap = (1 - gamma / strength**2) / (1 + gamma / strength)
    assert found.strengths == pytest.approx([strength * 4000 / 4001], rel=1e-4)
    assert found.overlaps == pytest.approx([overlap], rel=1e-4)
    width = 1.5 * (1 + 2) ** (1 / 3) / 4000 ** (2 / 3)  # Johnstone's, with 0.9793 at 95%
    assert found.cutoff == pytest.approx((2.25 + 0.9793 * width) * 4000 / 4001, rel=1e-5)
    assert found.misfit < 0.2


@pytest.mark.parametrize("name", NOISES)
def test_under_pure_noise_the_p_values_are_uniform_and_the_cutoff_has_its_level(name):
    options, eigenvalues, _ = draws(name, 0, 400)
    found = [detect(values, level=0.5, scale=4, **options) for values in eigenvalues]
    p_values = np.array([each.p_values[0] if each.count else 1 for each in found])
    for level in 0.1, 0.3:  # the limit is a little cautious at this size
        assert 0.6 * level < np.mean(p_values < level) < 1.2 * level
    cutoff = detect(np.median(eigenvalues, axis=0), level=0.1, scale=4, **options).cutoff
    assert np.array_equal(eigenvalues[:, 0] > cutoff, p_values < 0.1)
    assert stats.kstest(eigenvalues.ravel(), positive_cdf(found[0].spectrum)).statistic < 0.01
    gaps = options["columns"] * (1 - found[0].spectrum.cdf(eigenvalues[0])) - np.arange(60) - 0.5
    assert detect(eigenvalues[0], level=1e-4, scale=4, **options).misfit == pytest.approx(
        np.abs(gaps).max(), abs=0.05
    )


def positive_cdf(esd):
    return lambda x: (esd.cdf(x) - esd.atom) / (1 - esd.atom)


@pytest.mark.parametrize("noise", ["learn", "independent"])
def test_a_tables_fields_are_in_units_of_its_noise(noise):
    rng, units, spike, seen = np.random.default_rng(0), np.geomspace(1, 1e4, 80), 80**-0.5, []
    for _ in range(30):
        data = rng.normal(size=(160, 80)) + 2 * spike * rng.normal(size=(160, 1))
        found = detect_in_table(data * units, noise=noise)
        axis = found.loadings[:, 0] / units
        overlap = (spike * axis.sum() / np.linalg.norm(axis)) ** 2
        seen.append([found.strengths[0] / found.scale, found.overlaps[0] - overlap, found.scale])
    assert np.mean(seen, axis=0) == pytest.approx([4, 0, 1], rel=0.07, abs=0.02)
    assert (found.rows, found.columns) == (159, 80)


def test_in_white_noise_the_scores_are_the_principal_components():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2000, 2)) * [2, 1] @ rng.choice([-1, 1], (2, 40))
    data += rng.normal(size=data.shape)
    found, left = detect_in_table(data), np.linalg.svd(data - data.mean(axis=0), False).U
    assert np.abs(left[:, :2].T @ found.scores) / 1999**0.5 == pytest.approx(np.eye(2), abs=0.02)


def test_a_fit_finds_the_population_and_the_variances_along_the_eigenvectors():
    rng, truth, sizes = np.random.default_rng(0), np.repeat([1.0, 8], 40), rows.student(6, 400)
    data = rng.normal(size=(400, 80)) * np.sqrt(np.outer(rng.permutation(sizes), truth))
    values, vectors = np.linalg.eigh(np.cov(data.T))
    for found in fit(values, 399, row_variances=sizes), fit_table(data):
        assert found.sample == pytest.approx(values)
        assert found.eigenvalues.reshape(2, 40).mean(axis=1) == pytest.approx([1, 8], rel=0.07)
        assert np.median(np.abs(found.cleaned / (truth @ vectors**2) - 1)) < 0.05
        assert found.mixture.gamma == pytest.approx(80 / 399)
        assert found.spectrum.moment(1) == pytest.approx(values.mean(), rel=0.02)


def awkward(rng):
    """A small table of any kind and shape, with up to three faults."""
    data = TABLES[rng.choice(list(TABLES))](rng, rng.integers(4)) * 1.0
    data = data[: rng.choice([6, 25, 70]), : rng.choice([2, 7, 30])].copy()
    for fault in rng.choice(7, rng.integers(4)):
        i, j = rng.integers(data.shape)
        match fault:
            case 0:
                data[i, j] = 1e6
            case 1:
                data = np.vstack([data, data[: i + 1]])
            case 2:
                data = np.column_stack([data, data[:, j], np.ones(len(data))])
            case 3:
                data[i] = 0
            case 4:
                data *= 10 ** rng.uniform(-8, 8, data.shape[1])
            case 5:
                data = np.cumsum(data, axis=0)
            case 6:
                data = (data - data.mean(axis=1, keepdims=True)).astype(np.result_type(data, "f4"))
    return data


def check_detection(found):
    count = found.count
    assert found.reliable == (not found.message)
    assert 0 <= count <= min(found.rows, found.columns)
    assert np.all(np.diff(found.eigenvalues) <= 0)
    assert np.sum(found.eigenvalues[:count] > found.cutoff) == count
    assert np.isfinite([found.scale, found.cutoff, found.misfit]).all()
    assert min(found.scale, found.cutoff) > 0
    for shares in found.p_values, found.overlaps:
        assert shares.shape == (count,)
        assert np.all((shares >= 0) & (shares <= 1))
    assert np.all(np.diff(found.overlaps) <= 1e-6)
    assert np.all(np.diff(found.strengths) <= 0)
    assert np.all((found.strengths > 0) & (found.strengths <= 1.001 * found.eigenvalues[:count]))
    assert found.spectrum.atom + found.spectrum.masses.sum() == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_count_keeps_its_ranges_and_identities(seed):
    rng = np.random.default_rng(seed)
    data = awkward(rng)
    for noise in None, "learn":
        estimate, found = denoise(data, noise, full_output=True)
        check_detection(found)
        assert np.isfinite(estimate).all()
    labels = np.arange(len(data)) % rng.integers(1, 3)
    centred = data - np.array([data[labels == k].mean(axis=0) for k in labels])
    found = detect_in_table(data, labels, noise=rng.choice(["learn", "learn", "independent"]))
    check_detection(found)
    scores, lengths = found.scores, np.linalg.norm(centred, axis=0)[:, None] + 1e-100
    freedom = found.count and np.vdot(scores[:, 0], scores[:, 0]).real
    assert scores.conj().T @ scores == pytest.approx(freedom * np.eye(found.count), abs=1e-8)
    assert scores[labels == 0].sum(axis=0) == pytest.approx(0, abs=1e-8)
    products = centred.T @ scores.conj()
    assert freedom * found.loadings / lengths == pytest.approx(products / lengths, abs=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::solver_core.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(25))
def test_a_fit_keeps_its_ranges_and_identities(seed):
    data = awkward(np.random.default_rng(seed))
    found = fit_table(data, standardize=bool(seed % 2))
    for values in found.eigenvalues, found.sample:
        assert values.shape == data.shape[1:]
        assert np.all(np.diff(values, prepend=0) >= 0)
    assert np.isfinite([*found.cleaned, found.misfit]).all()
    assert found.cleaned.min() > 0
    assert found.spectrum.atom == pytest.approx(np.mean(found.sample == 0))
    deviations = np.sqrt(found.covariance.diagonal().real)
    assert np.linalg.eigvalsh(found.covariance / np.outer(deviations, deviations))[0] > 0
