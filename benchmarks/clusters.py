"""What the page predicts of PCA from part of a real table, against subsamples of the whole."""

import numpy as np
import pandas as pd
from sklearn.datasets import load_digits, load_wine
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis

from explorer.results.clusters import separation
from explorer.results.spectrum import solve_scenario
from explorer.scenario.settings import checked
from explorer.tables.models import outcome_of
from explorer.tables.study import TableFile
from solver_core import Mixture, critical_rows, solve

from .timing import in_units, print_table

DRAWS = 20


def subsample(rng: np.random.Generator, labels: np.ndarray, rows: int) -> np.ndarray:
    """So many rows, with each class in its share."""
    members = (np.flatnonzero(labels == k) for k in np.unique(labels))
    return np.concatenate(
        [rng.permutation(m)[: round(len(m) * rows / len(labels))] for m in members]
    )


def compared(
    values: np.ndarray,
    labels: np.ndarray,
    known: int,
    factor: float,
    model: str,
    draws: int = DRAWS,
) -> np.ndarray:
    """Predicted and then observed: the first two eigenvalues, and the share of new rows that is
    misassigned. The prediction has seen `known` rows, and is for `factor` times as many."""
    rng, found = np.random.default_rng(0), []
    for _ in range(draws):
        seen = subsample(rng, labels, known)
        table = pd.DataFrame(values[seen]).add_prefix("x").assign(label=labels[seen])
        file = TableFile("t.csv", table.to_csv(index=False).encode())
        made = outcome_of(file, file.choices.changed("model", model), checked({})).modelled.scenario
        scenario = made.edited({("gamma",): made.gamma / factor})
        predicted = separation(solve_scenario(scenario), scenario.means)

        own = subsample(rng, labels, round(known * factor))
        new, centred = np.setdiff1d(np.arange(len(labels)), own), values - values[own].mean(axis=0)
        x, axes = np.linalg.eigh(np.cov(centred[own].T))
        scores = centred @ axes[:, -max(len(predicted.found.x), 1) :]
        rule = QuadraticDiscriminantAnalysis(reg_param=1e-3).fit(scores[own], labels[own])
        two = np.append(predicted.found.x, [np.nan] * 2)[:2]
        missed = 1 - rule.score(scores[new], labels[new])
        found.append([[*two, predicted.misassigned[1]], [x[-1], x[-2], missed]])
    return np.nanmean(found, axis=0)


def standardised_wine() -> tuple[np.ndarray, np.ndarray]:
    values, labels = load_wine(return_X_y=True)
    return values / values.std(axis=0), labels


def main() -> None:
    rows = []
    for name, table, sizes in (
        ("Digits", load_digits(return_X_y=True), (200, 800)),
        ("Wine, standardised", standardised_wine(), (32, 128)),
    ):
        for known, factor in (sizes[0], 4), (sizes[1], 0.25):
            *predicted, truth = (
                *(compared(*table, known, factor, model)[0] for model in ("fitted", "classes")),
                compared(*table, known, factor, "classes")[1],
            )
            cells = [f"{x:.3g}, {y:.3g}; {share:.0%}" for x, y, share in (*predicted, truth)]
            rows.append([name, f"{known} → {known * factor:g}", *cells])
    header = ["Table", "Rows", "Fitted", "Classes", "Observed"]
    print_table("Two eigenvalues; new rows misassigned", header, rows)

    mixture, gram = Mixture([[1, 4], [2, 12], [1, 1]], gamma=0.3), np.diag([50, 100, 200])
    one, esd = in_units(lambda: solve(mixture), 9)
    costs = (
        in_units(work, 9)[0] / one
        for work in (
            lambda: esd.principal_components(gram=gram),
            lambda: critical_rows(mixture, gram=gram),
        )
    )
    print_table(
        "In solves", ["principal_components", "critical_rows"], [[f"{c:.2g}" for c in costs]]
    )


if __name__ == "__main__":
    main()
