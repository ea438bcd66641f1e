"""What surrounds the data: comments, summaries, remarks and further tables."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...scenario.matrix import Array
from ..frame import Frame
from ..numerals import SAMPLED, SPREADSHEET_ERROR, UNSAVED, is_ambiguous, is_missing, is_number
from .annotations import without_annotations
from .spellings import with_bracketed_headings

#: Returns the frame without one kind of margin, and notes what it left out.
Rule = Callable[[Frame, list[str]], Frame]

#: The most lines of titles above the data, or of remarks below.
LONGEST_MARGIN = 50
_SURE_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average):?", re.I)
_SUMMARY = re.compile(
    r"(avg|median|min(imum)?|max(imum)?|range|s\.?d\.?|st\.? ?dev\w*|std\.?( ?(dev|err)\w*\.?)?"
    r"|standard (deviation|error)|s\.?e\.?m?\.?|var(iance)?|cv|count|n|\d\d%|q[13]|iqr"
    r"|mittelwert|summe|moyenne|media|promedio)( \(.*\))?:?",
    re.I,
)


def without_margins(frame: Frame, rules: Sequence[Rule], notes: list[str]) -> Frame:
    for rule in rules:
        frame = rule(frame, notes)
    return frame


def _without_comments(cells: Frame, notes: list[str]) -> Frame:
    """The last comment above the data stays, as the header, if it has a word for each column."""
    is_comment = _comment_rows(cells) if cells.values.size else np.zeros(len(cells.rows), bool)
    if not cells.has_number[~is_comment].any():
        for i, j in np.argwhere(cells.has_text & ~is_comment[:, None])[:SAMPLED]:
            if (text := cells.text(i, j)) == UNSAVED or is_ambiguous(text):
                raise ValueError(cells.fault(i, j))
        raise ValueError("The file holds no numbers")
    first = int(is_comment.argmin())
    if first and cells.has_number[first].any():
        last = cells.row(first - 1)
        bare = last[0].lstrip("#% ")
        names = [bare, *last[1:]] if bare or len(last) == cells.lengths[first] else last[1:]
        if len(names) == cells.lengths[first] and not any(map(is_number, names)):
            cells, is_comment[first - 1] = cells.with_words_in_row(first - 1, names), False
    if is_comment.any():
        notes.append(
            f"Left out {is_comment.sum()} comment line(s), from row {cells.rows[is_comment][0]}."
        )
    return cells.with_rows(~is_comment)


def _comment_rows(frame: Frame) -> Array:
    """The rows that are comments. A data row whose label starts with # is not one."""
    starts = np.flatnonzero(frame.has_text[:, 0] & ~frame.has_number[:, 0])
    texts = frame.cells[starts, 0].tolist()
    marked = starts[[text.lstrip()[:1] in ("#", "%") for text in texts]] if texts else starts
    is_comment = np.zeros(len(frame.rows), bool)
    if not marked.size:
        return is_comment
    is_comment[marked] = True
    counts = frame.has_number.sum(axis=1)
    plain = ~is_comment & (counts > 0)
    usual = np.bincount(frame.lengths[plain if plain.any() else counts > 0], minlength=1).argmax()
    named = not plain.any() or frame.has_number[plain, 0].mean() < 0.5
    labels = set(frame.cells[plain, 0].tolist())
    marked_texts = Counter(frame.cells[marked, 0].tolist())
    for i in marked:
        text = frame.text(i, 0)
        if SPREADSHEET_ERROR.fullmatch(text):
            is_comment[i] = False
        elif counts[i] and frame.lengths[i] == usual > 1 and named:
            commented_out = text.lstrip("#% ") in labels
            lone = text[1:2] in (" ", "#", "%") and len(marked_texts) == marked_texts[text] == 1
            is_comment[i] = commented_out or lone
    return is_comment


def _without_second_table(frame: Frame, notes: list[str]) -> Frame:
    """A second table starts with prose or a header, or has another width after a blank line."""
    counts, lengths = frame.has_number.sum(axis=1), frame.lengths
    after_blank = np.append(False, np.diff(frame.rows) > 1)
    cells = np.cumsum(counts)
    for i in np.flatnonzero(((counts == 0) | after_blank)[1:] & (counts[:-1] > 0))[:200] + 1:
        above = np.flatnonzero(counts[:i])
        below = counts[i:] > 0
        # A few lines of facts above the table are its title.
        if (
            len(above) < 3
            or not below.any()
            or (counts[i - 1] < 3 and cells[i] < min(20, cells[-1] / 2))
        ):
            continue
        width, numeric = lengths[above[-3:]].max(), frame.has_number[above[-3:]].sum(axis=0) > 0
        if counts[i]:
            ends = (
                below.sum() > 1
                and not (lengths[i:][below] == width).any()
                and np.ptp(lengths[above[-3:]]) == 0
            )
        else:
            prose = range(i, i + int(below.argmax()))
            earlier = [frame.row(k) for k in range(above[0])]
            ends = any(
                row not in earlier and _is_heading(row, numeric, after_blank[i] or len(prose) > 1)
                for row in map(frame.row, prose[:5])
            )
        if ends:
            notes.append(f"Left out a second table, from {frame.line(i)}: {frame.excerpt(i)}.")
            return frame.with_rows(slice(i))
    return frame


def _is_heading(row: list[str], numeric: Array, set_apart: bool) -> bool:
    """Whether the row has words in the columns that were `numeric` above it."""
    words = [j for j, cell in enumerate(row) if not is_missing(cell) and cell != UNSAVED]
    misplaced = int(numeric[words].sum())
    return misplaced > 1 or (set_apart and (misplaced > 0 or len(row) == len(words) == 1))


def _without_footer(frame: Frame, notes: list[str], summaries: bool) -> Frame:
    end = len(frame.rows)
    found: list[int] = []
    while len(found) < LONGEST_MARGIN and end > 2:
        start = _summary_start(frame, end) if summaries else end
        if start == end and _is_remark(frame, end - 1):
            start = end - 1
        if start == end:
            break
        found += range(end - 1, start - 1, -1)
        end = start
    for i in reversed(found):
        notes.append(f"Left out {frame.line(i)}, after the data: {frame.excerpt(i)}.")
    return frame.with_rows(slice(end)) if found else frame


def _first_word(frame: Frame, i: int) -> tuple[int, str]:
    words = np.flatnonzero(frame.has_text[i] & ~frame.has_number[i])
    return (int(words[0]), frame.text(i, words[0])) if words.size else (0, "")


def _first_word_is_new(frame: Frame, i: int) -> bool:
    j, _ = _first_word(frame, i)
    return not (frame.cells[:i, j] == frame.cells[i, j]).any()


def _is_remark(frame: Frame, i: int) -> bool:
    last = [cell for cell in frame.row(i)[:100] if cell]
    above = np.flatnonzero(frame.has_number[max(i - 2000, 0) : i].any(axis=1))
    if (
        is_number(last[0])
        or is_missing(last[0])
        or not above.size
        or not _first_word_is_new(frame, i)
    ):
        return False
    width = frame.lengths[max(i - 2000, 0) + above[-1]]
    if _SURE_SUMMARY.fullmatch(last[0]):
        return True
    if width == 1:  # in a list, one odd word is a mistake and not a remark
        return len(" ".join(last).split()) > 1 and not last[0][0].isdigit() and last[0] != UNSAVED
    return not frame.has_number[i].any() and (len(last) == 1 or frame.lengths[i] != width)


def _summary_start(frame: Frame, end: int) -> int:
    """Where the rows such as Mean and SD begin. SD may also be South Dakota."""
    start = end
    while start > max(2, end - LONGEST_MARGIN):
        word = _first_word(frame, start - 1)[1]
        is_statistic = _SURE_SUMMARY.fullmatch(word) or _SUMMARY.fullmatch(word)
        if not (is_statistic and _first_word_is_new(frame, start - 1)):
            break
        start -= 1
    if start == end:
        unnamed = frame.rows[end - 1] > frame.rows[end - 2] + 1 or not frame.text(end - 1, 0)
        is_summary = unnamed and frame.has_number[end - 1].sum() > 2 and _summarises(frame, end - 1)
        return end - 1 if is_summary else end
    for i in range(start, end):
        j, word = _first_word(frame, i)
        names = frame.cells[:i, j][frame.has_text[:i, j] & ~frame.has_number[:i, j]].tolist()
        among_names = len(set(names)) > 0.9 * i
        set_apart = frame.rows[i] > frame.rows[i - 1] + 1
        if _SURE_SUMMARY.fullmatch(word) or set_apart or not among_names or _summarises(frame, i):
            return i
    return end


def _summarises(frame: Frame, i: int) -> bool:
    """Whether row i is one statistic of the rows above, in all of its columns."""
    columns = np.flatnonzero(frame.has_number[i])[:20]
    data = frame.values[:i, columns].real
    data = data[np.isfinite(data).all(axis=1)]
    if len(data) < 3 or not columns.size:
        return False
    spread = data.std(axis=0, ddof=1)
    statistics = [f(data, axis=0) for f in (np.mean, np.sum, np.median, np.min, np.max, np.std)]
    statistics += [spread, spread**2, spread / len(data) ** 0.5, len(data)]
    seen = frame.values[i, columns].real
    return any((np.abs(seen - value) <= 0.02 * spread).all() for value in statistics)


def _transposed_below_title(frame: Frame, notes: list[str]) -> Frame:
    """Remove the title before transposing, or it would become a column."""
    lengths, width = frame.lengths, frame.lengths[-1]
    ends_in_number = frame.has_number[np.arange(len(lengths)), lengths - 1]
    start = int(((lengths >= width - 1) | ends_in_number).argmax())
    if start:
        notes.append(f"Left out row {frame.rows[0]}, before the data: {frame.excerpt(0)}.")
    frame = frame.with_rows(slice(start, None))
    if lengths[start] == width - 1 and not frame.has_number[-1, 0] and not ends_in_number[start]:
        frame = frame.with_words_in_row(0, ["", *frame.row(0)])
    transposed = frame.transpose()
    return transposed.with_rows(transposed.lengths > 0)


_without_remarks = partial(_without_footer, summaries=False)
_without_remarks_and_summaries = partial(_without_footer, summaries=True)

AROUND_NUMBERS = (_without_comments, with_bracketed_headings, _without_remarks)
AROUND_TABLE = (
    _without_comments,
    with_bracketed_headings,
    _without_second_table,
    _without_remarks_and_summaries,
)
AROUND_TRANSPOSED_TABLE = (
    _without_comments,
    with_bracketed_headings,
    _without_remarks,
    _transposed_below_title,
    without_annotations,
)
