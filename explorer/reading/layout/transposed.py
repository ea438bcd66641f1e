"""A file with a row for each variable, and the columns in it that name and describe them."""

import re

import numpy as np

from ..frame import Frame
from ..numerals import is_missing
from ..words import INDEX_NAME, all_quoted

#: Headings of numbers that describe a gene, a probe or a peak, and are no observation of it.
_ANNOTATION = re.compile(
    r"(gene|entrez|probe|transcript|row|feature)?[ _.]?(gene)?[ _.]?"
    r"(id|entrez|chr|chrom|chromosome|start|end|stop|pos|position|strand|length|width|m/?z|rt"
    r"|retention[ _.]time|gweight|base_?mean"
    r"|log2?[ _.]?(fc|fold_?change)|p[ _.-]?val(ue)?|padj|fdr)",
    re.I,
)
#: Under these headings the names are numbers, such as wavelengths or Entrez IDs.
_NAMED_BY_NUMBER = re.compile(r"wave|gene|probe|entrez|id_ref", re.I)
#: A row is judged by this many of its cells.
JUDGED_CELLS = 60


def transposed_table(frame: Frame, notes: list[str]) -> Frame:
    """A row for each observation, below one row of names."""
    frame = frame.with_names_as_row() if frame.names else _without_title(frame, notes)
    frame = frame.transpose()
    return _without_annotations(frame.with_rows(frame.lengths > 0), notes)


def _without_title(frame: Frame, notes: list[str]) -> Frame:
    """It would become a column. R leaves out the corner above its row names."""
    lengths, width = frame.lengths, frame.lengths[-1]
    ends_in_number = frame.has_number[np.arange(len(lengths)), lengths - 1]
    start = int(((lengths >= width - 1) | ends_in_number).argmax())
    if start:
        notes.append(f"Left out row {frame.rows[0]}, before the data: {frame.excerpt(0)}.")
    frame = frame.with_rows(slice(start, None))
    if lengths[start] == width - 1 and not frame.has_number[-1, 0] and not ends_in_number[start]:
        frame = frame.with_words_in_row(0, ["", *frame.row(0)])
    return frame


def _without_annotations(transposed: Frame, notes: list[str]) -> Frame:
    """One row of names stays, at the top. The other annotations would pass for observations."""
    head = transposed.with_columns(range(min(JUDGED_CELLS, len(transposed.columns))))
    maybe = np.flatnonzero(~head.has_number.all(axis=1))
    wordy = [i for i in maybe.tolist() if _is_words(head, i)]
    described = [i for i in maybe.tolist() if _ANNOTATION.fullmatch(head.text(i, 0))]
    if not wordy or (_NAMED_BY_NUMBER.search(head.text(0, 0)) and 0 not in wordy):
        names = 0
    else:  # the first that tells the variables apart
        distinct = (i for i in wordy if len(set(head.row(i))) > 0.8 * len(head.columns))
        names = next(distinct, wordy[0])
        if 0 not in wordy and INDEX_NAME.fullmatch(head.text(0, 0)):
            described.append(0)
    gone = sorted({*wordy, *described} - {names})
    if gone:
        headings = [head.text(i, 0) or head.line(i) for i in gone]
        notes.append(f"Left out {all_quoted(headings, 10)}: about the variables, not observed.")
    elif not names:
        return transposed
    rest = np.setdiff1d(np.arange(len(head.rows)), [names, *gone])
    return transposed.with_rows(np.r_[names, rest])


def _is_words(head: Frame, i: int) -> bool:
    """Whether row i has nearly only words after its heading. An observation may have a few."""
    cells = head.row(i)[1:]
    words = sum(not (head.has_number[i, j] or is_missing(c)) for j, c in enumerate(cells, 1))
    return bool(words > 2 + 3 * head.has_number[i, 1:].sum())
