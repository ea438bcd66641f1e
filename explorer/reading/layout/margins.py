"""What surrounds the data: comments, summaries, remarks and further tables."""

import re

import numpy as np

from ...scenario.matrix import Array
from ..frame import Frame
from ..numerals import SAMPLED, UNSAVED, is_ambiguous, is_missing, is_number, plain

#: The most lines of titles above the data, or of remarks below.
LONGEST_MARGIN = 50
#: Names and units are in so many first rows, and are judged by so many cells.
HEADING_ROWS, HEADING_CELLS = 6, 100
_SURE_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average):?", re.I)
_SUMMARY = re.compile(
    r"(avg|median|min(imum)?|max(imum)?|range|s\.?d\.?|st\.? ?dev\w*|std\.?( ?(dev|err)\w*\.?)?"
    r"|standard (deviation|error)|s\.?e\.?m?\.?|var(iance)?|cv|count|n|\d\d%|q[13]|iqr"
    r"|mittelwert|summe|moyenne|media|promedio)( \(.*\))?:?",
    re.I,
)


def without_margins(frame: Frame, notes: list[str], has_observations: bool) -> Frame:
    """Only rows of observations have summaries or a second table below them."""
    frame = _with_bracketed_headings(_without_comments(frame, notes))
    if has_observations:
        frame = _without_second_table(frame, notes)
    return _without_footer(frame, notes, has_observations)


def _without_comments(cells: Frame, notes: list[str]) -> Frame:
    """The last comment above the data stays, as the header, if it has a word for each column."""
    is_comment = _comment_rows(cells) if cells.values.size else np.zeros(len(cells.rows), bool)
    if not cells.has_number.any(where=~is_comment[:, None]):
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
    """The rows that are comments. An error, or a data row's label, may also start with #."""
    is_comment = frame.has_text[:, 0] & ~frame.has_number[:, 0]
    texts = frame.cells[is_comment, 0].tolist()
    marked = {t for t in set(texts) if t.lstrip()[:1] in ("#", "%") and not is_missing(plain(t))}
    is_comment[is_comment] = [text in marked for text in texts]
    if not marked:
        return is_comment
    has_numbers = frame.has_number.any(axis=1)
    is_data = ~is_comment & has_numbers
    if is_data.any() and frame.has_number[is_data, 0].mean() >= 0.5:  # the rows have no labels
        return is_comment
    usual = np.bincount(frame.lengths[is_data if is_data.any() else has_numbers], minlength=1)
    labels, is_lone = set(frame.cells[is_data, 0].tolist()), is_comment.sum() == 1
    for i in np.flatnonzero(is_comment & has_numbers & (frame.lengths == usual.argmax())).tolist():
        text = frame.text(i, 0)
        is_comment[i] = text.lstrip("#% ") in labels or (is_lone and text[1:2] in (" ", "#", "%"))
    return is_comment


def _with_bracketed_headings(frame: Frame) -> Frame:
    """In the units (m) (1) (K), or the names (1) (2) (3), no cell is negative: (1) becomes [1]."""
    corner = frame.values[:HEADING_ROWS, :HEADING_CELLS].real
    for i in np.flatnonzero(((corner <= 0) & (corner % 1 == 0)).any(axis=1)).tolist():
        cells = frame.row(i, HEADING_CELLS)
        inside = [cell[1:-1] for cell in cells if cell[:1] + cell[-1:] == "()"]
        counts = inside == [str(k + 1) for k in range(max(len(inside), 2))]
        if len(inside) >= len(cells) - 1 and (counts or not all(map(is_number, inside))):
            words = [re.sub(r"^\((\W?\d+)\)$", r"[\1]", cell) for cell in frame.row(i)]
            if not any(map(is_number, words)):
                frame = frame.with_words_in_row(i, words)
    return frame


def _without_second_table(frame: Frame, notes: list[str]) -> Frame:
    """A second table starts with prose or a header, or has another width after a blank line."""
    counts, lengths = frame.has_number.sum(axis=1), frame.lengths
    after_blank, cells = frame.after_blank, np.cumsum(counts)
    for i in np.flatnonzero(((counts == 0) | after_blank)[1:] & (counts[:-1] > 0))[:200] + 1:
        above = np.flatnonzero(counts[:i])
        below = counts[i:] > 0
        # A few lines of facts above the table are its title.
        is_title = len(above) < 3 or (counts[i - 1] < 3 and cells[i] < min(20, cells[-1] / 2))
        if is_title or not below.any():
            continue
        widths, numeric = lengths[above[-3:]], frame.has_number[above[-3:]].sum(axis=0) > 0
        if counts[i]:
            ends = below.sum() > 1 and np.ptp(widths) == 0 and widths[0] not in lengths[i:][below]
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


def _without_footer(frame: Frame, notes: list[str], has_summaries: bool) -> Frame:
    """Go up over all that may be remarks or summaries, and back down over any observations."""
    end = count = len(frame.rows)
    while end > max(2, count - LONGEST_MARGIN) and _may_be_footer(frame, end - 1, has_summaries):
        end -= 1
    while end < count and _is_only_named_like_summary(frame, end):
        end += 1
    for i in range(end, count):
        notes.append(f"Left out {frame.line(i)}, after the data: {frame.excerpt(i)}.")
    return frame.with_rows(slice(end)) if end < count else frame


def _first_word(frame: Frame, i: int) -> tuple[str, list[str]]:
    """The first word in row i, and the words above it."""
    for j in np.flatnonzero(frame.has_text[i] & ~frame.has_number[i])[:1]:
        above = frame.cells[:i, j][frame.has_text[:i, j] & ~frame.has_number[:i, j]]
        return frame.cells[i, j], above.tolist()
    return "", []


def _may_be_footer(frame: Frame, i: int, has_summaries: bool) -> bool:
    word, words_above = _first_word(frame, i)
    is_new = word not in words_above
    if has_summaries:
        if is_new and any(kind.fullmatch(plain(word)) for kind in (_SURE_SUMMARY, _SUMMARY)):
            return True
        is_unnamed = frame.after_blank[i] or not frame.text(i, 0)
        if is_unnamed and frame.has_number[i].sum() > 2 and _summarises(frame, i):
            return True
    return is_new and _is_remark(frame, i)


def _is_remark(frame: Frame, i: int) -> bool:
    first, *others = [cell for cell in frame.row(i) if cell] or [""]
    above = np.flatnonzero(frame.has_number[:i].any(axis=1))
    if is_number(first) or is_missing(first) or not above.size:
        return False
    if _SURE_SUMMARY.fullmatch(first):
        return True
    if (width := frame.lengths[above[-1]]) == 1:  # in a list, one odd word is a mistake
        return bool(others or " " in first) and not first[0].isdigit()
    return not frame.has_number[i].any() and (not others or frame.lengths[i] != width)


def _is_only_named_like_summary(frame: Frame, i: int) -> bool:
    """Among the names of other rows, SD may be South Dakota."""
    word, words_above = _first_word(frame, i)
    is_among_names = len(set(words_above)) > 0.9 * i and not frame.after_blank[i]
    is_doubtful = _SUMMARY.fullmatch(plain(word)) and is_among_names and frame.has_number[i].any()
    return bool(is_doubtful) and not _summarises(frame, i)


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
