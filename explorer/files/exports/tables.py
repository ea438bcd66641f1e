"""A spectrum as CSV and JSON, each number with all its digits, and the cells of any CSV."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence

import numpy as np

from solver_core import Spectrum

from ...results.clusters import Separation, real_parts
from ...results.makeup import by_bulk
from ...scenario.matrix import Array
from ...scenario.wording import printable

#: A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def summary(esd: Spectrum) -> dict[str, object]:
    return {
        "support": esd.support.tolist(),
        "masses": esd.masses.tolist(),
        "atom": float(esd.atom),
        "gamma": esd.mixture.gamma,
        "converged": esd.converged,
    }


def bulks_json(esd: Spectrum, more: dict[str, object] | None = None) -> str:
    return json.dumps(summary(esd) | (more or {}), indent=1) + "\n"


def curve_json(esd: Spectrum) -> str:
    rows, variances = esd.mixture.row_variances, esd.variances(esd.x).T
    details = {
        "parts": esd.parts(esd.x).T.tolist(),
        "variances": [[v if math.isfinite(v) else None for v in row] for row in variances.tolist()],
        "made_of": by_bulk(esd, esd.support).tolist(),
        "row_variances": None if rows is None else rows.tolist(),
    }
    return json.dumps(summary(esd) | _curve(esd) | details) + "\n"


def clusters_json(separated: Separation, names: list[str]) -> str:
    """The prediction, with the library's names. A threshold is a distance between the means."""
    found = separated.found
    data = {
        "distance": separated.distance,
        "thresholds": separated.thresholds,
        "x": found.x.tolist(),
    }
    for kind in "", "new_":
        law = real_parts(getattr(found, f"{kind}centers"), getattr(found, f"{kind}covariances"))
        data |= {f"{kind}centers": law[0].tolist(), f"{kind}covariances": law[1].tolist()}
    shares = dict(zip(("misassigned", "new_misassigned"), separated.misassigned, strict=True))
    return json.dumps({"populations": names, **data, **shares}) + "\n"


def parts_csv(esd: Spectrum) -> str:
    """Each population's part of the density and its true variance, inside the bulks."""
    x, count = esd.x[esd.density > 0], len(esd.mixture.weights)
    names = [f"{what}_{k + 1}" for what in ("part", "variance") for k in range(count)]
    return as_csv(["x", *names], np.column_stack([x, esd.parts(x), esd.variances(x)]).tolist())


def bulks_csv(esd: Spectrum) -> str:
    """The atom, if there is one, is a row of zero width."""
    atom = [[0.0, 0.0, float(esd.atom)]] if esd.atom else []
    bulks = np.column_stack([esd.support, esd.masses]).tolist()
    return as_csv(["lower", "upper", "mass"], [*atom, *bulks])


def curve_csv(esd: Spectrum) -> str:
    curve = _curve(esd)
    return as_csv(list(curve), zip(*curve.values(), strict=True))


def _curve(esd: Spectrum) -> dict[str, list[float]]:
    return {"x": esd.x.tolist(), "density": esd.density.tolist(), "cdf": esd.cdf(esd.x).tolist()}


def as_csv(header: Sequence[str], rows: Iterable[Iterable[float | str]]) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()


def csv_file(header: Sequence[str], rows: Iterable[Iterable[float | str]], warning: str) -> bytes:
    """A warning goes into the first cell, where it changes the shape of no table."""
    first = f"{header[0]} (Warning: {printable(warning)})".strip() if warning else header[0]
    text = as_csv([first, *header[1:]], rows)
    # Excel takes text without a byte-order mark to be in the system's code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def as_text(name: str) -> str:
    """A user's name as a cell that a spreadsheet will not evaluate."""
    name = printable(name)
    return f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name


def numerals(row: Array) -> list[str]:
    """Real or complex, with all their digits."""
    return [str(cell).strip("()") for cell in row.tolist()]
