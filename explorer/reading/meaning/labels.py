"""The column of classes: which one it is, and each row's class."""

import re
import unicodedata
from collections import Counter

import numpy as np

from ...scenario import limits
from ...scenario.matrix import Array
from ..frame import Frame, is_whole
from ..layout import Block
from ..numerals import is_missing
from ..question import Question, Remedy
from ..words import LABEL_NAME, all_quoted, casefolded, listed, quoted

#: A guess may cost this share of the rows before the user is asked.
MOST_LOST = 0.1
#: The most columns that one question offers.
MOST_OFFERED = 3


def could_label(frame: Frame, j: int, kind: str) -> bool:
    rows = len(frame.rows)
    if frame.is_text(j):
        count = len(set(frame.cells[frame.has_text[:, j], j].tolist()))
        is_repeated = kind == "text" and 1 < count <= max(rows // 2, min(rows - 1, 3))
        return is_repeated or bool(LABEL_NAME.fullmatch(frame.name(j)))
    column, most = frame.numbers_of(j), min(rows // 2, limits.current().populations)
    return is_whole(column) and 1 < len(np.unique(column)) <= most


def guess_label(block: Block, candidates: list[int]) -> tuple[int | None, list[Question]]:
    """The one likely column that leaves most rows a class. Any other is offered."""
    frame, names, rows = block.frame, block.frame.titles, len(block.frame.rows)
    named = [j for j in candidates if LABEL_NAME.fullmatch(frame.name(j))]
    declared = [j for j in candidates if j in block.beside or j in block.categorical]
    costly = []
    for group in named, [j for j in candidates if frame.is_text(j)], declared:
        sizes = {j: _class_sizes(frame, j, is_sure=j in named) for j in group}
        lost = {j: rows - sum(sizes[j]) for j in group}
        allowed = rows / 2 if group is named else max(MOST_LOST * rows, 1)
        most = rows if group is named else limits.current().populations
        costly += [(j, lost[j]) for j in group if lost[j] > allowed]
        usable = [j for j in group if lost[j] <= allowed and len(sizes[j]) <= most]
        usable = [j for j in usable if len(sizes[j]) > 1 or group is named]
        if len(usable) > 1:
            text = f"{listed([names[j] for j in usable])} could each be the label. None was taken."
            return None, [Question(text, offered([names[j] for j in usable]))]
        for j in usable:
            text = (
                f"Is {quoted(names[j])} the label? It costs {lost[j]:,} of {rows:,} rows, which "
                "have no class or are alone in one."
            )
            question = Question(text, [Remedy("Use no label", "label", "")])
            return j, [question] * (lost[j] > MOST_LOST * rows)
    for j, count in costly:
        if len(_class_sizes(frame, j, is_sure=True)) > 1:
            text = (
                f"Is {quoted(names[j])} the label? It was left out, since {count:,} of {rows:,} "
                "rows are empty there or have a value of their own."
            )
            return None, [Question(text, offered([names[j]]))]
    return None, []


def offered(names: list[str]) -> list[Remedy]:
    if len(names) == 1:
        return [Remedy("Take it as the label", "label", names[0])]
    return [Remedy(f"Take {quoted(name)}", "label", name) for name in names[:MOST_OFFERED]]


def _class_sizes(frame: Frame, j: int, is_sure: bool) -> list[int]:
    counts = Counter(labels_in(frame, j, [], is_sure).tolist())
    return [size for label, size in counts.items() if label and size > 1]


def labels_in(frame: Frame, j: int, notes: list[str], is_sure: bool = True) -> Array:
    """Each row's class, and "" where it has none.

    Merged cells that were saved as text have the label only in each class's first row.
    Remarks look alike. So a column is filled down only if it `is_sure` to be labels.
    """
    texts = frame.keys(j)
    known = {text: _label(text) for text in set(texts)}
    labels = np.array([known[text] for text in texts], object)
    given = np.flatnonzero(labels != "")
    runs = np.diff(given, append=len(labels))
    may_be_merged = 1 < len(given) == len(set(labels[given])) and given[0] == 0 and runs.min() > 1
    if may_be_merged and is_sure:
        labels = np.repeat(labels[given], runs)
        notes.append(f"Filled each label of {quoted(frame.name(j))} down over the empty cells.")
    return _in_one_case(labels, notes)


def _label(text: str) -> str:
    if is_missing(text) and text.lower() not in ("none", "-"):
        return ""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _in_one_case(labels: Array, notes: list[str]) -> Array:
    """South and SOUTH are one class, in its commonest spelling. Genotypes Aa and aa are two."""
    spellings: dict[str, list[str]] = {}
    for label, _ in Counter(filter(None, labels.tolist())).most_common():
        spellings.setdefault(casefolded(label), []).append(label)
    usual: dict[str, str] = {}
    for folded, (first, *others) in spellings.items():
        if others and (len(spellings) == 1 or re.fullmatch(r"(?:(\w)[/|]?\1)+", folded)):
            notes.append(f"Kept {all_quoted([first, *others], 5)} apart, though only case differs.")
        else:
            usual |= dict.fromkeys(others, first)
    if not usual:
        return labels
    pairs = [f"{quoted(other)} as {quoted(first)}" for other, first in usual.items()]
    notes.append(f"Read the class {', '.join(pairs[:5])}: only the letter case differs.")
    return np.array([usual.get(label, label) for label in labels], object)
