"""What was detected, in words and as plain data."""

from ..scenario.wording import counted
from ..tables.components import LEVEL, details, listed
from .observed import Judged
from .spike import is_thin

#: The most draws whose counts a sentence lists.
MOST_DRAWS_LISTED = 24


def verdict(judged: Judged) -> list[str]:
    """Reasons to distrust the count, then the count, then how the values were interpreted."""
    return [*_warnings(judged), *_counts(judged), *_interpretation(judged)]


def as_data(judged: Judged) -> dict[str, object]:
    """With several draws, "detection" describes a draw with the median count."""
    each = [details(found, not judged.pooled) for found in judged.detections]
    typical = next(draw for draw in each if draw["count"] == judged.count)
    about = {name: bool(getattr(judged, name)) for name in ("fits", "leading_only", "pooled")}
    about["reliable"] = judged.is_test
    shape = {"rows": judged.rows, "columns": judged.columns}
    return {
        "components": judged.count,
        "detection": typical | about | shape | ({"draws": each} if len(each) > 1 else {}),
    }


def _warnings(judged: Judged) -> list[str]:
    lines = []
    if not (judged.fits or judged.pooled):
        advice = "Check γ and the populations, and give M (--columns) if these are the largest."
        if judged.like_singular_values:
            advice = "Their squares fit: are they singular values (--singular-values)?"
        reason = max(found.message for found in judged.detections)
        lines.append(f"{reason}, so the count is only a guide. {advice}")
    if judged.pooled:
        lines.append(
            "The list seems to hold several draws, so there are no p-values. Put each draw in a "
            "separate column to test each one."
        )
    return lines


def _counts(judged: Judged) -> list[str]:
    first, *others = judged.detections
    if others:
        counts = ", ".join(str(found.count) for found in judged.detections[:MOST_DRAWS_LISTED])
        more = ", …" if len(others) >= MOST_DRAWS_LISTED else ""
        opening = f"The {len(others) + 1} draws were tested separately: {counts}{more} stand out. "
        opening += "In the first, "
    else:
        opening = "At least " if judged.leading_only and first.count > 0 else ""
    verb = "stands" if first.count == 1 else "stand"
    total = counted(judged.values.shape[1], "observed eigenvalue")
    level = f" (level {LEVEL:.0%})" if judged.is_test else ""
    line = (
        f"{opening}{first.count} of {total} {verb} out, above the threshold {first.cutoff:.4g}"
        f"{level}, with the noise at {first.scale:.3g} times the model's scale"
    )
    values = f": {listed(first, judged.is_test)}" if first.count and not judged.pooled else ""
    lines = [f"{line}{values}."]
    if (
        judged.rows > 6
        and judged.rows / 2 < judged.scale < 2 * judged.rows
        and not judged.leading_only
    ):
        lines.append(
            f"That scale is close to N = {judged.rows}. Is a factor 1/N missing? The model is for "
            "XᴴX/N. The count does not depend on it."
        )
    return lines


def _interpretation(judged: Judged) -> list[str]:
    count, lines = judged.values.shape[1], []
    if judged.without_zeros:
        lines.append(
            f"They were taken as the non-zero ones of M = {judged.columns}, with N = {judged.rows}."
        )
    if judged.leading_only:
        lines.append(
            f"These are only the leading {count} of M = {judged.columns}. The scale rests on the "
            "smaller half of them being noise; if they are signal too, there are more components. "
            "Whether the rest fits the model cannot be told."
        )
    if is_thin(judged.solved.spectrum, judged.columns) and judged.is_test:
        lines.append(
            "The model's top bulk has only a handful of eigenvalues, so the p-values are rough."
        )
    return lines
