"""The questions that depend on the model, beside those that came up in reading the table."""

import numpy as np

from ..reading import MOST_LOST, Question, Remedy, quoted
from ..scenario.wording import percent
from .answer import short
from .study import Study, within_classes

#: One column dominates if it has this share of the variance of three or more.
DOMINANT_SHARE = 0.95
#: Standardising is advised if the least standard deviation is this many times below the largest,
#: or this many times below their root mean square, towards which cleaning may raise it.
WIDEST_SPAN, MOST_INFLATION = 10, 3
#: With fewer rows, standard deviations differ that much by chance.
FEWEST_ROWS = 10


def about_rows(study: Study, is_serial: bool) -> list[Question]:
    share, found = study.rows.gappy_share, []
    if share > MOST_LOST and not np.isnan(study.table.values).any():
        text = f"Should the gaps be filled in? They cost {share:.0%} of the rows."
        found.append(Question(text, [Remedy("Keep the gaps", "missing", "keep")]))
    if is_serial:
        text = "Are the rows a time series? They were taken for one, but sorted rows look alike."
        found.append(Question(text, [Remedy("No time series", "time_series", False)]))
    return found


def about_subjects(study: Study) -> list[Question]:
    if not (column := study.rows.repeated_id):
        return []
    text = f"Does each subject have several rows? {quoted(column)} repeats."
    return [Question(text, [Remedy("Take it as the subject", "groups", column)])]


def about_scales(study: Study, is_cleaned: bool) -> list[Question]:
    """A dominant column. For cleaning, also the library's ScaleWarning in words, since catching
    that would change every thread's filters."""
    if study.choices.standardise or len(study.table.values) < FEWEST_ROWS:
        return []
    scales = within_classes(study.table)[1]
    if not (varying := np.flatnonzero(scales > 0)).size:
        return []
    ratios = scales[varying] / scales[varying].max()
    most, least = (study.table.columns[varying[k]] for k in (ratios.argmax(), ratios.argmin()))
    standardise, drop = (
        Remedy("Standardise", "standardise"),
        Remedy("Leave it out", "drop", (most,)),
    )
    if len(ratios) > 2 and (share := 1 / np.sum(ratios**2)) > DOMINANT_SHARE:
        text = f"Is {quoted(most)} in a unit of its own? It holds {percent(share)} of the variance."
        is_asked = any(drop in question.remedies for question in study.questions)
        return [Question(text, [standardise, drop])] * (not is_asked)
    least_allowed = max(1 / WIDEST_SPAN, np.mean(ratios**2) ** 0.5 / MOST_INFLATION)
    text = (
        f"Do the units differ? The standard deviation of {quoted(most)} is "
        f"{short(1 / ratios.min(), 2)} times that of {quoted(least)}, and cleaning moves variance "
        "from large columns to small ones."
    )
    return [Question(text, [standardise])] * bool(is_cleaned and ratios.min() <= least_allowed)
