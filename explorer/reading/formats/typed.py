"""Numbers, lists and small matrices as people type them."""

import re

import numpy as np

from ...scenario import limits
from ...scenario.matrix import Array
from ..numerals import both_spellings, is_accounting, is_ambiguous, joined_complex, number, plain
from ..words import quoted

_CALL = re.compile(r"(?:(?:np\.|numpy\.)?(?:array|matrix)|c)\((.*)\)", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?([+-]\d+(,\d+)?)?[ij]?|\d+[+-]\d+,\d+[ij]")
_NAME = re.compile(r"^[^\W\d]\w* *(?:=|<-)\s*")
#: NumPy prints 1. +2.j with a space.
_NUMPY_COMPLEX = re.compile(r"(?<![^\s\[,])([+-]?\d+\.\d*) {1,20}(?=[+-]\d+\.\d*j)")


def parse_number(text: str) -> float:
    if not text.strip():
        raise ValueError("It is empty; give a number")
    value = _value(text.strip())
    if isinstance(value, complex):
        raise ValueError(f"{quoted(text)} is not a real number")
    return value


def parse_list(text: str) -> tuple[float, ...]:
    text = re.sub(r"[\[\]{}]", " ", _bare(text))
    if ";" not in text and re.fullmatch(r"\s*[+-]?0,\d+\s*", text):
        return (parse_number(text),)
    words = _words(text, _decimal_commas(text))
    return tuple(parse_number(word) for word in words)


def matrix_rows(text: str) -> list[Array]:
    rows = split_rows(text)
    if not rows:
        raise ValueError("Give the matrix's entries, a row on each line")
    if max(len(rows), *map(len, rows)) > (most := limits.current().dense_size):
        raise ValueError(f"The matrix is past the limit of M = {most}")
    return [np.array([_value(word) for word in row]) for row in rows]


def split_rows(text: str) -> list[list[str]]:
    """The words of a matrix whose rows end at a newline, a semicolon or an inner bracket."""
    text = _bare(text).replace("{", "[").replace("}", "]")
    if text.count("[") > 1:  # NumPy wraps long rows, so here only the brackets end them
        lines = re.split(r"\]", re.sub(r"\s", " ", text))
    else:
        lines = text.split("\n")
        if len(lines) == 1 or not any(";" in line.strip("[]; \t") for line in lines):
            lines = re.split(r"[;\n]", text)
    lines = [re.sub(r"[\[\]]", " ", line).strip(", \t") for line in lines]
    lines = [line for line in lines if line.strip("; ")]
    # Commas are decimal marks only where something else separates the entries of a row.
    decimal = any(len(_spaced(line)) > 1 for line in lines) and _decimal_commas(" ".join(lines))
    return [_words(line, decimal) for line in lines]


def _bare(text: str) -> str:
    """Without the assignment, the call or the round brackets that code puts around numbers."""
    text = _NAME.sub("", plain(text).replace("\r\n", "\n").replace("\r", "\n")).rstrip("; ")
    if call := _CALL.fullmatch(text):
        text = re.sub(r", ?dtype=[\w.]+$", "", call[1])
    text = re.sub(r"np\.(?:float|int|complex)\d+\(([^()]*)\)", r"\1", text)
    text = re.sub(r"\(([^(),\s]{1,80}[ij])\)", r"\1", joined_complex(text))
    return _NUMPY_COMPLEX.sub(r"\1", text).replace("(", "[").replace(")", "]")


def _decimal_commas(text: str) -> bool:
    """Whether every comma stands alone inside a number, among several numbers."""
    words = _spaced(text)
    marked = [word for word in words if "," in word]
    if len(words) < 2 or "." in text or not all(map(_DECIMAL_COMMA.fullmatch, marked)):
        return False
    if marked and all(map(is_ambiguous, marked)):
        _value(marked[0])  # refuses it: 1,500 may as well be thousands
    return True


def _spaced(text: str) -> list[str]:
    return [word for word in re.split(r"(?:,?\s|;)+", text.strip(", ")) if word]


def _words(text: str, decimal: bool) -> list[str]:
    if decimal:
        return [word.replace(",", ".") for word in _spaced(text)]
    # No one types 1,000 or 1,05 for two numbers.
    if unclear := re.search(r"(?<![\d.])\d+,0\d+(?![\d.])", text):
        raise ValueError(
            f"{quoted(unclear[0])} is ambiguous; use a decimal point and no thousands separator"
        )
    return [word for word in re.split(r"[\s,;]+", text) if word]


def _value(word: str) -> float | complex:
    value = number(word, "")
    if value is not None and not is_accounting(word):  # a typed 5- is a slip
        return value
    if is_ambiguous(word):
        raise ValueError(f"{quoted(word)} is ambiguous; write {both_spellings(word)}")
    raise ValueError(f"{quoted(word)} is not a number")
