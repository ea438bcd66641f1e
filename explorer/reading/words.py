"""What a column's name suggests, and how a message quotes it.

Only whole words count: "height" has no "eig" in it.
"""

import re
import unicodedata

from ..scenario.wording import printable

INDEX_NAME = re.compile(r"|#|unnamed: ?\d+|index|idx|id|row ?(names?)?|no\.?|nr\.?|obs", re.I)
ID_WORD = (
    "ids?|identifier|uid|idx|unnamed|rownames?|#"
    "|[a-z]{3,}id(?<!acid)(?<!lipid)(?<!fluid)(?<!solid)(?<!paid)"
)
LABEL_NAME = re.compile(
    r"(class[ _]?)?labels?|class(es)?|targets?|groups?|species|category|cluster|population", re.I
)
#: Whole numbers in this range may be years.
YEARS = (1800, 2100)


def words_of(name: str) -> set[str]:
    """SampleID, sample_id and "Sample ID 2" all have the words sample and id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return set(re.findall(r"[^\W\d_]+|[%#]", spaced.lower()))


def has_word(name: str, choices: str) -> bool:
    """`choices` is a pattern for one word."""
    return any(re.fullmatch(choices, word) for word in words_of(name))


def casefolded(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text)).strip().casefold()


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:39] + "…")


def all_quoted(texts: list[str], most: int | None = None) -> str:
    return ", ".join(map(quoted, texts[:most]))


def listed(names: list[str], most: int = 10) -> str:
    return all_quoted(names, most) + f" and {len(names) - most:,} more" * (len(names) > most)
