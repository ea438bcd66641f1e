"""Cleaning a covariance, beside scikit-learn's LedoitWolf and OAS and the analytical formula."""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from nonlinshrink import shrink_cov
from sklearn import datasets
from sklearn.covariance import OAS, LedoitWolf
from threadpoolctl import threadpool_limits

from explorer.scenario.matrix import Array
from solver_core import clean_covariance, fit, rows

from .timing import in_units, print_table

DRAWS = 12
Cleaner = Callable[[Array], Array]
METHODS: dict[str, Cleaner] = {
    "Ours": clean_covariance,
    "LedoitWolf": lambda data: LedoitWolf(store_precision=False).fit(data).covariance_,
    "OAS": lambda data: OAS(store_precision=False).fit(data).covariance_,
    "non-linear-shrinkage": shrink_cov,
}


def spectra(size: int) -> dict[str, Array]:
    return {
        "1, 3 and 10": np.repeat([1.0, 3, 10], [size // 5, 2 * size // 5, 2 * size // 5]),
        "AR(1)": rows.serial(0.7, size),
        "Power law": 1 / np.arange(size, 0, -1),
    }


def loss_left(truth: Array, count: int, clean: Cleaner) -> str:
    """The share of the sample covariance's avoidable Frobenius loss that remains."""
    rng, losses = np.random.default_rng(0), np.zeros(2)
    for _ in range(DRAWS):
        data = rng.normal(size=(count, len(truth))) * np.sqrt(truth)
        values, vectors = np.linalg.eigh(sample := np.cov(data.T))
        best, null = truth @ vectors**2, values < 1e-10 * values[-1]
        best[null] = best[null].sum() / max(null.sum(), 1)
        target = vectors * best @ vectors.T
        losses += [np.sum((guess - target) ** 2) for guess in (clean(data), sample)]
    return f"{losses[0] / losses[1]:.1%}"


def held_out_loss(data: Array, clean: Cleaner) -> str:
    """−2 log-likelihood a variable of half the rows, under the covariance of the other half."""
    rng, losses = np.random.default_rng(0), []
    data = data[:, data.std(axis=0) > 0]
    for _ in range(DRAWS):
        seen, unseen = np.array_split(rng.permutation(data / data.std(axis=0)), 2)
        try:
            values, vectors = np.linalg.eigh(clean(seen))
        except ValueError:
            return "fails"
        spread = np.mean(((unseen - seen.mean(axis=0)) @ vectors) ** 2, axis=0)
        losses.append(np.mean(np.log(values) + spread / values))
    return f"{np.mean(losses):.3f}"


def accuracy() -> None:
    table = [
        [f"{name}, {count}×200", *(loss_left(truth, count, own) for own in METHODS.values())]
        for count in (600, 100)
        for name, truth in spectra(200).items()
    ]
    real = {
        "Breast cancer": datasets.load_breast_cancer().data,
        "Digits": datasets.load_digits().data,
        "Wine": datasets.load_wine().data,
    }
    table += [
        [f"{name}, held out", *(held_out_loss(data, own) for own in METHODS.values())]
        for name, data in real.items()
    ]
    data = np.random.default_rng(0).normal(size=(600, 200)) * spectra(200)["AR(1)"] ** 0.5
    times = (in_units(partial(own, data), 5)[0] for own in METHODS.values())
    table.append(["Units at 600×200", *(f"{time:.0f}" for time in times)])
    print_table("Cleaning", ["Data", *METHODS], table)


def speed() -> None:
    table = []
    for count, size in (600, 200), (6000, 2000), (100, 20_000):
        costs, peak = [], 0
        for truth in spectra(size).values():
            data = np.random.default_rng(0).normal(size=(count, size)) * np.sqrt(truth)
            values = np.linalg.eigvalsh((data.T @ data if count > size else data @ data.T) / count)
            work = partial(fit, values, count, columns=size)
            costs.append(f"{in_units(work, 3)[0]:,.0f}")
            tracemalloc.start()
            work()
            peak = max(peak, tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        table.append([f"{count:,}×{size:,}", *costs, f"{peak / 1e6:.0f} MB"])
    print_table("`fit`, in units", ["Rows × columns", *spectra(5), "Memory"], table)


def square() -> None:
    """A square table is ill-conditioned, so its Gram matrix will not do."""
    data = np.random.default_rng(0).normal(size=(2200, 2000)) * np.geomspace(1, 10, 2000)
    costs = [in_units(partial(clean_covariance, data[:n]), 1)[0] for n in (2200, 2000)]
    print_table("2,000 columns, in units", ["2,200 rows", "2,000"], [[f"{c:,.0f}" for c in costs]])


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        accuracy()
        speed()
        square()
