"""Advice on a table's rows, which holds for the count and for the fit alike."""

import numpy as np

from ..reading import Advice
from .study import Study

#: Keeping the rows with gaps is advised above this share.
MOST_DROPPED = 0.1


def about_rows(study: Study, is_serial: bool) -> list[Advice]:
    share, found = study.rows.gappy_share, []
    if share > MOST_DROPPED and not np.isnan(study.table.values).any():
        reason = f"{share:.0%} of the rows have gaps, which can be filled in."
        found.append(Advice(reason, "Keep the gaps", "--missing keep", "missing", "keep"))
    if is_serial:
        reason = "The rows were taken for a time series. Sorted rows can look like one."
        found.append(Advice(reason, "No time series", "--no-time-series", "time_series", False))
    return found
