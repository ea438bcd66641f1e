"""Numbers, in the spellings of spreadsheets, MATLAB, R, Fortran and Python."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from ..scenario.matrix import Array

#: The decimal mark of a text, which decides what 1,234 and 1.234 mean. "" is unknown.
Mark = Literal[".", ",", ""]

#: Stands in a cell whose formula has no saved value.
UNSAVED = "=(formula)"
MISSING = frozenset({
    "", "na", "n.a.", "n/a", "<na>", "nan", "null", "none", "missing",
    "?", "-", "--", "—", ".", "..",
})  # fmt: skip
#: #N/A, #DIV/0!, #NAME? and the others, also in German, French or Spanish.
SPREADSHEET_ERROR = re.compile(r"#(N/?[AVD]|[¡¿]?[A-Z/0]{3,9}[!?])", re.I)
#: The number of cells that are sampled to tell text from numbers.
SAMPLED = 500
_PLAIN = str.maketrans(
    dict.fromkeys("−–‐‑－", "-")
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"’": "'", "．": ".", "＋": "+"}
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in ((".", ", '"), (",", ". '"))
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_CURRENCY = "[$€£¥₹]"
#: An amount has one currency sign at most, and one minus: (5), $(5), ($5), -$5, 5- or 5 €.
_AMOUNT = re.compile(r"([-+($€£¥₹ ]{0,5})(\.?\d(?:[\d.,' ]*\d)?)([-)$€£¥₹ ]{0,5})")
#: Longer text is not a number: a float has at most 309 digits before the point.
_LONGEST = 400
# MATLAB prints 1 + 2i with spaces; but in 1 -2i there are two numbers.
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) {1,20}([+-]) {1,20}(?=[\d.]+(?:[eE][+-]?\d+)?[ij]\b)")


def plain(text: str) -> str:
    """Replace typographic minus signs and spaces, and drop the invisible characters."""
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def number(text: str, mark: Mark = ".") -> float | complex | None:
    """The value of `text`, or None if it has none. With an unknown mark, 1,234 gives None."""
    text = plain(text)
    if "_" in text or len(text) > _LONGEST:  # Python would read 1_2 as twelve
        return None
    if _EITHER.fullmatch(text):
        if mark:
            return float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        return None if "," in text else float(text)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        pass
    if text[:1].isalpha():
        return None
    if re.fullmatch(f"{_CURRENCY} *- *|- *{_CURRENCY}", text):  # a spreadsheet's zero amount
        return 0.0
    if amount := _amount(text):
        sign, digits = amount
        value = number(digits, mark or ("." if "$" in text or "£" in text else ""))
        return value and sign * value
    for decimal, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            return float(re.sub(rf"[^\d+\-{decimal}]", "", text).replace(",", "."))
    if not re.search(r"\d", text):
        return None
    text = re.sub(r"(?<=[\d.])[dD](?=[+-]\d)|(?<=\.)[dD](?=\d)", "e", text.replace(",", "."))
    # Fortran may drop the exponent's sign, or at three digits its letter. 12D3 may be a name.
    text = re.sub(r"^([+-]?\d*\.\d+)(?:[dD](?=\d+$)|(?=[+-]\d{3}$))", r"\1e", text)
    text = re.sub(r"\*?(?:im|[iIjJ])(?=\)?$)", "j", re.sub(r" ?([+-]) ?", r"\1", text))
    if text.startswith("(") and not text.endswith("j)"):
        return None
    try:
        value = complex(text.replace("+-", "-"))
    except ValueError:
        return None
    return value if value.imag else value.real


def _amount(text: str) -> tuple[int, str] | None:
    """The sign and the digits of a number with brackets, a trailing minus or a currency."""
    if not (found := _AMOUNT.fullmatch(text)):
        return None
    around, currencies = re.subn(_CURRENCY, "", f"{found[1]}5{found[3]}".replace(" ", ""))
    if currencies <= 1 and around in ("(5)", "5-", *(("-5", "+5", "5") if currencies else ())):
        return 1 if around in ("+5", "5") else -1, found[2]
    return None


def is_accounting(text: str) -> bool:
    return _amount(plain(text)) is not None


def numbers_in(texts: Array, mark: Mark) -> Array:
    """The values of an array of texts, with NaN where a text holds no number."""
    cells = texts.ravel().tolist()
    distinct = list(dict.fromkeys(cells))
    is_varied_column = texts.ndim == 1 and len(distinct) > max(SAMPLED, len(cells) / 2)
    if is_varied_column and not any(map(is_number, distinct[sampling(len(distinct))])):
        return np.full(texts.shape, np.nan)  # names or dates
    known = {cell: _number_or_nan(cell, mark) for cell in distinct}
    return np.array([known[cell] for cell in cells]).reshape(texts.shape)


def _number_or_nan(cell: str, mark: Mark) -> float | complex:
    if mark != "," and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    value = number(cell, mark)
    return np.nan if value is None else value


def sampling(count: int) -> slice:
    """At most SAMPLED of `count` items, evenly spaced."""
    return slice(None, None, 1 + count // SAMPLED)


def is_number(text: str) -> bool:
    return number(text) is not None and not is_missing(text)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING or (text[0] == "#" and bool(SPREADSHEET_ERROR.fullmatch(text)))


def is_ambiguous(text: str) -> bool:
    """Whether the one mark in `text` could be decimal or separate thousands."""
    if "," not in (text := plain(text)) and "." not in text:
        return False
    return bool(_EITHER.fullmatch(amount[1] if (amount := _amount(text)) else text))


def both_spellings(ambiguous: str) -> str:
    return f"{ambiguous.replace(',', '.')} or {ambiguous.replace(',', '')}"


def decimal_marks(texts: Iterable[str]) -> set[Mark]:
    """The decimal marks that the unambiguous numbers among `texts` use."""
    marks: set[Mark] = set()
    for text in texts:
        mark: Mark = "," if text.rfind(",") > text.rfind(".") else "."
        if text.count(mark) != 1 or mark in marks:
            continue
        if not is_ambiguous(text) and is_number(text):
            marks.add(mark)
    return marks


def joined_complex(text: str) -> str:
    return _SPACED_COMPLEX.sub(r"\1", text) if "i" in text or "j" in text else text
