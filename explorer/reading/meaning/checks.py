"""Checks on what was read, by its consequences. Each changes no number, and asks the user."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Options
from ...scenario.wording import counted
from ..layout import Block
from ..question import Question, Remedy
from ..words import listed, quoted
from .columns import has_even_steps
from .dependence import relations_in
from .labels import MOST_OFFERED, offered
from .roles import Roles

#: With fewer rows, the patterns below are often chance.
FEWEST_ROWS = 15
#: A check samples about this many rows and columns.
SAMPLED_ROWS, SAMPLED_COLUMNS = 500, 40
#: n·d of a random walk of n steps is below this 99 times in 100, where d = Σ(Δx)²/Σ(x − x̄)² is
#: the Durbin–Watson ratio. Independent rows have d ≈ 2.
RANDOM_WALK_BOUND = 42
#: Rows are far out if their squared length is this many times that of all others. With Student
#: rows of ν degrees of freedom that has a chance of about FAR^(−ν/2), so 1% at ν = 4.
FAR, MOST_FAR_ROWS = 10, 5
#: 9, 99, 9.9, 999, 99.9 and so on.
_NINES = [(10**digits - 1) / 10**k for digits in range(1, 16) for k in range(digits)]


class Seen(NamedTuple):
    block: Block
    options: Options
    roles: Roles
    #: The variables' values, with NaN in the gaps.
    values: Array

    @property
    def names(self) -> list[str]:
        return [self.roles.columns[j].name for j in self.roles.variables]

    @property
    def sample(self) -> Array:
        """Evenly spaced rows and columns, in the file's order."""
        rows, columns = self.values.shape
        return self.values[:: 1 + rows // SAMPLED_ROWS, :: 1 + columns // SAMPLED_COLUMNS].real


def questions_on(seen: Seen) -> list[Question]:
    """The one that changes the answer most comes first."""
    if not seen.values.size:
        return []
    codes = list(_missing_value_codes(seen))  # these would also make their rows far
    checks = _wandering_columns, _identifiers, _dependent_columns, _class_codes
    return [
        *(codes or _far_rows(seen)),
        *(question for check in checks for question in check(seen)),
    ]


def _missing_value_codes(seen: Seen) -> Iterator[Question]:
    """A column's least or greatest value, set apart by more than the range of its other values."""
    values, names, found = seen.values.real, seen.names, dict[float, list[int]]()
    for extremes in np.fmin.reduce(values), np.fmax.reduce(values):
        repeats = (np.sum(values == extremes, axis=0) > 1) & (len(values) >= FEWEST_ROWS)
        # The less a value looks like a code, the more evidence it needs.
        is_code = np.isin(abs(extremes), _NINES) & (repeats | (abs(extremes) != 9))
        tried = np.flatnonzero(is_code | repeats)
        gaps = _gaps(values[:, tried], extremes[tried])
        needed = np.where(extremes[tried] == 0, 1, 3)
        for j in tried[np.where(is_code[tried], gaps >= 1, gaps > needed)].tolist():
            found.setdefault(float(extremes[j]), []).append(j)
    for code in sorted(found, key=lambda code: -len(found[code]))[:MOST_OFFERED]:
        counts, text = np.sum(values == code, axis=0), f"{code:.15g}"
        cells, columns = int(counts[found[code]].sum()), [names[j] for j in found[code]]
        # A code that other columns hold too may be a true value there.
        value = (text,) if cells == counts.sum() else tuple(f"{text}:{name}" for name in columns)
        yield Question(
            f"Does {text} in {listed(columns, 3)} mean a missing value? It is far from the other "
            f"numbers, and was kept in {counted(cells, 'cell')}.",
            [Remedy("Take it as missing", "missing_code", value)],
        )


def _gaps(values: Array, extremes: Array) -> Array:
    """How far each column's extreme is from its other values, in units of their range."""
    others = np.where(values == extremes, np.nan, values)
    low, high = np.fmin.reduce(others), np.fmax.reduce(others)
    gaps = np.maximum(low - extremes, extremes - high) / (high - low)
    # The one negative value among positive numbers is apart by its sign.
    gaps[(extremes <= -1) & (extremes % 1 == 0) & (low >= 0) & (high > 2)] = np.inf
    # Counts that are mostly 0 have gaps by chance.
    return np.where(np.sum(others == low, axis=0) <= np.sum(others > low, axis=0), gaps, 0)


def _far_rows(seen: Seen) -> Iterator[Question]:
    """Each column is scaled by its range without the few largest and smallest values."""
    values, frame = seen.values.real, seen.block.frame
    if len(values) < FEWEST_ROWS:
        return
    sample = np.sort(values[:: 1 + len(values) // SAMPLED_ROWS], axis=0)
    present, most = np.sum(~np.isnan(sample), axis=0), min(MOST_FAR_ROWS, len(values) // 10)
    ranks = np.array([np.minimum(most, present // 2), np.maximum(present - 1 - most, 0)])
    low, high = np.take_along_axis(sample, ranks, axis=0)
    scaled = values - (low + high) / 2
    scaled /= np.where(high > low, high - low, np.inf)
    scaled[np.isnan(scaled)] = 0
    lengths = np.einsum("ij,ij->i", scaled, scaled)
    order = np.argsort(-lengths)[: most + 1]
    for count in np.flatnonzero(lengths[order[:-1]] > FAR * lengths[order[1:]])[-1:] + 1:
        i, rows = order[0], sorted(frame.rows[order[:count]].tolist())
        j = seen.roles.variables[np.abs(scaled[i]).argmax()]
        remedies = [Remedy(f"Leave {'it' if count == 1 else 'them'} out", "drop_row", tuple(rows))]
        if i == 0 and not frame.names:
            remedies.append(Remedy("Take it as the header", "header", "yes"))
        subject = f"{frame.row_word}{'s' * int(count > 1)} {', '.join(map(str, rows))}"
        yield Question(
            f"{'Is' if count == 1 else 'Are'} {subject} meant to be so far from the rest? "
            f"{frame.place(i, j)} holds {frame.text(i, j)}.",
            remedies,
        )


def _wandering_columns(seen: Seen) -> Iterator[Question]:
    """Most columns move as little from row to row as a random walk."""
    if seen.options.changes != "none" or seen.values.shape[1] < 2:
        return
    time, has_times = seen.roles.time, False
    if time is not None:  # years may repeat, once for each month
        has_times = len(set(seen.block.frame.with_rows(slice(60)).texts(time))) >= 5
    if np.mean([_wanders(x[~np.isnan(x)], has_times) for x in seen.sample.T]) > 0.5:
        is_positive = not (seen.values.real <= 0).any()
        yield Question(
            "Are returns or differences meant? The columns wander, as prices do, so they seem "
            "correlated even if they are unrelated.",
            [Remedy("Take log returns", "changes", "log")]
            if is_positive
            else [Remedy("Take differences", "changes", "difference")],
        )


def _wanders(column: Array, has_times: bool) -> bool:
    steps = np.diff(column)
    if len(column) < FEWEST_ROWS or np.mean(steps == 0) > 0.7:  # sorted codes hardly move either
        return False
    ratio = np.sum(steps**2) / (len(column) * column.var())
    # Successive steps correlate at about −½ in a sorted table, and near 1 in a smooth curve.
    is_walk = has_times or -0.25 < np.corrcoef(steps[1:], steps[:-1])[0, 1] < 0.5
    return bool(ratio < min(RANDOM_WALK_BOUND / len(column), 0.6) and is_walk)


def _identifiers(seen: Seen) -> Iterator[Question]:
    """Among many such columns none stands out: they are large counts, or smooth curves."""
    values, names = seen.values.real, seen.names
    if len(top := values[:40]) < FEWEST_ROWS:  # the first rows rule out nearly all columns
        return

    def are_distinct(cells: Array) -> Array:
        ties = np.sum(np.diff(np.sort(cells, axis=0), axis=0) == 0, axis=0)
        return np.asarray((ties <= 0.03 * len(cells)) & ~(cells % 1 > 0).any(axis=0))

    whole = np.flatnonzero(are_distinct(top))[:SAMPLED_COLUMNS]
    rising = np.flatnonzero((np.diff(top, axis=0) > 0).all(axis=0))[:SAMPLED_COLUMNS]
    kinds = {j: "rises in even steps" for j in rising if has_even_steps(values[:, j])}
    for j in whole[are_distinct(values[:, whole])]:
        low, middle, high = np.nanquantile(values[:, j], [0.1, 0.5, 0.9])
        # IDs are spread evenly, and incomes or populations are skewed.
        if len(values) >= 2 * FEWEST_ROWS and 0.25 < (middle - low) / (high - low) < 0.75:
            kinds[j] = "holds whole numbers that never repeat"
    if len(kinds) <= min(MOST_OFFERED, len(names) / 2):
        for j, kind in kinds.items():
            if names[j] not in seen.options.keep:
                text = f"Is {quoted(names[j])} an ID or an index? It {kind}, and was kept."
                yield Question(text, [Remedy("Leave it out", "drop", (names[j],))])


def _dependent_columns(seen: Seen) -> Iterator[Question]:
    names = seen.names
    if found := relations_in(seen.values):
        said = "; ".join(each.in_words(names) for each in found[:3])
        more = f"; and {len(found) - 3} more follow from others" if len(found) > 3 else ""
        columns = tuple(names[each.column] for each in found)
        yield Question(
            f"{said}{more}. Such a column adds an eigenvalue near 0, and a false component.",
            [Remedy(f"Leave {'it' if len(found) == 1 else 'them'} out", "drop", columns)],
        )


def _class_codes(seen: Seen) -> Iterator[Question]:
    """Among many columns of few whole values, only an unnamed outer one of its own range is odd."""
    frame, roles = seen.block.frame, seen.roles
    if seen.options.label is not None or roles.label is not None or len(frame.rows) <= 5:
        return
    free = (j for j in roles.candidates if roles.columns[j].name not in seen.options.keep)
    ranges = {
        j: (frame.numbers_of(j).real.min(), frame.numbers_of(j).real.max())
        for j in free
        if roles.columns[j].role == "variable"
    }
    if len(ranges) > min(MOST_OFFERED, len(roles.variables) / 2):
        outer, counts = () if frame.names else (0, len(frame.columns) - 1), Counter(ranges.values())
        ranges = {j: ranges[j] for j in outer if counts[ranges.get(j, (0, 0))] == 1}
    # A count's largest values are rare, and a class is not.
    codes = [j for j in ranges if min(Counter(frame.numbers_of(j).tolist()).values()) > 2]
    if names := [roles.columns[j].name for j in codes]:
        text = (
            f"Are the few whole values in {listed(names)} class codes? They were kept as numbers."
        )
        yield Question(text, offered(names))
