"""Seeded tables of a known rank, with the kinds of noise that real tables have."""

import numpy as np
from scipy.signal import lfilter


def signal(rng, shape, rank, strength=12):
    """Components of `strength` to twice that, in units of white noise's threshold."""
    rows, columns = shape
    axes = np.linalg.qr(rng.normal(size=(columns, max(rank, 1)))).Q[:, :rank]
    variances = strength * np.linspace(1, 2, rank) * np.sqrt(columns / rows)
    return np.sqrt(variances) * rng.normal(size=(rows, rank)) @ axes.T


def planted(rng, shape, rank):
    """A signal whose cells have the variance `rank`, and that with white noise of variance 1."""
    truth = rng.normal(size=(shape[0], rank)) @ rng.normal(size=(rank, shape[1]))
    return truth, truth + rng.normal(size=shape)


def cells(shape, draw=np.random.Generator.standard_normal, size=1):
    return lambda rng, rank: signal(rng, shape, rank) + size * draw(rng, size=shape)


def heavy(table, degrees=4):
    def draw(rng, rank):
        data = table(rng, rank)
        return data / np.sqrt(rng.chisquare(degrees, (len(data), 1)))

    return draw


def serial(table, *coefficients):
    return lambda rng, rank: lfilter([1], np.r_[1, -np.array(coefficients)], table(rng, rank), 0)


def correlated(shape, rho):
    distances = np.abs(np.subtract.outer(*[np.arange(shape[1])] * 2))
    root, strength = np.linalg.cholesky(rho**distances), 12 * (1 + rho) / (1 - rho)
    return lambda rng, rank: signal(rng, shape, rank, strength) + rng.normal(size=shape) @ root.T


def one_wild_row(rng, rank):
    return cells((200, 50))(rng, rank) * np.r_[np.ones(99), 1000, np.ones(100)][:, None]


def slow_components(rng, rank):
    waves = np.cos(np.outer(np.linspace(0, 5, 200), np.arange(1, rank + 1)))
    return 30 * waves @ rng.normal(size=(rank, 50)) + rng.normal(size=(200, 50))


def questionnaire(rng, rank):
    """Each item measures one trait, on a five-point scale."""
    answers = rng.normal(size=(400, 24))
    if rank:
        answers += rng.normal(size=(400, rank))[:, np.arange(24) % rank]
    return np.digitize(answers + rng.uniform(-1, 1, 24), [-1.8, -0.6, 0.6, 1.8])


def rare_genotypes(rng, rank):
    """The rows are sorted by their `rank` + 1 ancestries."""
    frequencies = rng.uniform(0.01, 0.1, 800)
    drifted = rng.beta(15 * frequencies, 15 * (1 - frequencies), (rank + 1, 800))
    return rng.binomial(2, drifted[np.arange(120) * (rank + 1) // 120])


def complex_cells(rng, size):
    return rng.normal(size=(*size, 2)) @ [1, 1j] / np.sqrt(2)


TABLES = {
    "tall": cells((200, 40)),
    "wide": cells((40, 300)),
    "narrow": cells((300, 12)),
    "faint noise": cells((100, 20), size=1e-5),
    "rounded": lambda rng, rank: cells((100, 20), size=1e-2 * (not rank))(rng, rank).round(4),
    "skewed": cells((200, 50), np.random.Generator.standard_exponential),
    "complex": cells((150, 40), complex_cells),
    "questionnaire": questionnaire,
    "rare genotypes": rare_genotypes,
    "slow components": slow_components,
    "one wild row": one_wild_row,
    "heavy rows": heavy(cells((300, 60))),
    "heavy rows, wide": heavy(cells((60, 240)), 3),
    "serial rows": serial(cells((240, 60)), 0.6),
    "serial rows, wide": serial(cells((70, 280)), 0.7),
    "oscillating rows": serial(cells((200, 50)), 1.2, -0.6),
    "complex serial rows": serial(cells((150, 40), complex_cells), 0.6j),
    "heavy serial rows": serial(heavy(cells((240, 60))), 0.6),
    "correlated columns": correlated((240, 80), 0.4),
    "strongly correlated columns": correlated((150, 150), 0.75),
    "correlated columns, heavy rows": heavy(correlated((100, 200), 0.5)),
}
