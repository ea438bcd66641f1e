"""The column that says which subject each row measures."""

import re
from collections import Counter

from ..frame import Frame, is_whole
from ..numerals import is_missing
from ..words import ID_WORD, LABEL_NAME, words_of

SUBJECT = (
    "(subject|subj|patient|participant|person|individual|respondent|donor|animal|mouse|rat"
    "|speaker|user|specimen|name)s?"
)
_NUMBER = "no|nr|num|number|code"
#: Fewer values are classes, whatever the column is called.
FEWEST_SUBJECTS = 4
#: More codes such as S01 than this are subjects, unless the column is named as classes are.
MOST_CLASS_CODES = 12


def is_repeated_id(frame: Frame, j: int) -> bool:
    """Whether column j looks like an ID, and at least a tenth of the rows repeat an earlier one."""
    words, is_text = words_of(frame.names[j] if frame.names else ""), frame.is_text(j)
    if any(LABEL_NAME.fullmatch(word) or word == "type" for word in words):
        return False
    # "patient no" names subjects, and "patient age" does not.
    is_named = any(re.fullmatch(ID_WORD, word) for word in words) or any(
        all(re.fullmatch(_NUMBER, other) for other in words - {word})
        for word in words
        if re.fullmatch(SUBJECT, word)
    )
    if not (is_text or (is_named and is_whole(frame.numbers_of(j)))):
        return False
    repeats = Counter(frame.keys(j))
    counts = Counter({cell: count for cell, count in repeats.items() if not is_missing(cell)})
    are_codes = len(counts) > MOST_CLASS_CODES and all(
        re.fullmatch(r"[^\W\d_]+[-_ ]?\d+", cell) for cell in counts
    )
    return (is_named or are_codes) and FEWEST_SUBJECTS <= len(counts) <= 0.9 * counts.total()
