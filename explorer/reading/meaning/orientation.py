"""Files that are no table of observations: a matrix, a list, or a transposed table."""

import re

import numpy as np

from ..frame import is_whole
from ..question import Question, Remedy
from ..words import all_quoted, has_word, quoted
from .checks import SAMPLED_COLUMNS, Seen
from .columns import SPECTRAL_AXIS
from .eigenvalues import EIGENVALUE

_FEATURE = re.compile(
    r"(\w+[ _.])?(genes?|probe(set)?s?|transcripts?|proteins?|peptides?|metabolites?|features?"
    r"|variables?|otus?|asvs?|taxon|mirnas?|cpgs?|snps?|ensembl|entrez)"
    r"[ _.]?(ids?|names?|symbols?)?|id_ref|#otu id",
    re.I,
)
_FEATURE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|\w+_at|ILMN_\d+|cg\d{8}|[NX][MR]_\d+.*|AT\dG\d{5}|FBgn\d+|rs\d{3,}"
    r"|(?i:otu|asv|gene|probe)[ _]?\d+"
)
_SAMPLE_ID = re.compile(r"(GSM|[SED]R[RSX])\d{3,}.*|(TCGA|GTEX)[-.].+|(?i:sample)[ _.-]?\d+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d\b.*|\d\d?/\d\d?/\d{2,4}")


def other_orientation(seen: Seen) -> list[Question]:
    """At most one question, since its remedy gives another table."""
    if kind := _kind_of_matrix(seen):
        text = f"Is this a {kind} matrix? It is square and symmetric, unlike observations."
        return [Question(text, [Remedy("Use it as a covariance", "covariance")])]
    if _is_list_of_eigenvalues(seen):
        text = "Is this a list of eigenvalues? A table has a column for each variable."
        return [Question(text, [Remedy("Use it as Observed values", "observed")])]
    if not seen.options.transpose and len(seen.values) > 1 and (sign := _variables_in_rows(seen)):
        text = f"Are the variables in the rows? It seems so: {sign}."
        return [Question(text, [Remedy("Transpose", "transpose")])]
    return []


def _kind_of_matrix(seen: Seen) -> str:
    """Square, symmetric or a triangle, and with |cᵢⱼ|² ≤ cᵢᵢcⱼⱼ."""
    rows, width = seen.block.frame.values.shape
    if rows < 3 or width not in (rows, rows + 1):
        return ""
    matrix = seen.block.frame.values[:, -rows:][:SAMPLED_COLUMNS, :SAMPLED_COLUMNS]
    diagonal = matrix.diagonal().real
    bound = np.sqrt(np.outer(diagonal, diagonal))
    uneven, large = np.abs(matrix - matrix.conj().T) > 0.011 * bound, np.abs(matrix) > 1.01 * bound
    if not (diagonal > 0).all() or (uneven | large).any():
        return ""
    return "correlation" if np.allclose(diagonal, 1) else "covariance"


def _is_list_of_eigenvalues(seen: Seen) -> bool:
    frame = seen.block.frame
    values = frame.values.real if len(frame.rows) == 1 else seen.values.real
    is_named = values.shape[1] <= 4 and any(has_word(n, EIGENVALUE) for n in seen.names)
    is_alone = min(values.shape) == 1 and min(frame.values.shape) <= 2 and not is_whole(values)
    is_list = is_named or (is_alone and seen.roles.label is None and seen.roles.time is None)
    return bool(is_list and values.size > 2 and np.nanmin(values) > -1e-6 * np.nanmax(values))


def _variables_in_rows(seen: Seen) -> str:
    """The evidence for it, in words."""
    frame, columns, (rows, width) = seen.block.frame, seen.roles.columns, seen.values.shape
    if seen.block.variables_in_rows:
        return "this format stores them so"
    if width < 3:
        return ""
    top = frame.with_rows(slice(50))
    for j, (name, role, reason) in enumerate(columns[:2]):
        first = top.texts(j)[:20] if role == "left out" else [""]
        is_named = _FEATURE.fullmatch(name) and len(set(first)) > max(len(first) / 2, 1)
        if is_named or all(map(_FEATURE_ID.fullmatch, first)):
            return f"{quoted(name)} lists {all_quoted(first, 2)} and so on"
        if reason == SPECTRAL_AXIS:
            return f"each column is a spectrum along {quoted(name)}"
    if seen.roles.time is not None:
        return ""
    names = seen.names[-20:]
    for pattern, kind in (_SAMPLE_ID, "samples"), (_DATE, "dates"):
        if sum(bool(pattern.fullmatch(name)) for name in names) > 0.7 * len(names):
            return f"the columns are {kind}, such as {quoted(names[-1])}"
    # Hundreds of named rows, whose means explain most of the variance of all cells.
    are_named = columns[0].reason == "text" and len(set(top.texts(0))) == len(top.rows)
    are_years = any(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name) for name in names)
    sample = seen.sample[~np.isnan(seen.sample).any(axis=1)]
    is_tall = width >= 4 and rows >= max(200, 5 * width) and len(sample) >= 50
    if is_tall and are_named and not are_years and sample.mean(axis=1).var() >= 0.8 * sample.var():
        return "each named row has its own level, and the columns are alike"
    return ""
