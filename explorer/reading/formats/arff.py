"""Weka's ARFF. SciPy's reader is not used: it takes no sparse rows, strings or accented classes."""

import re
from typing import NamedTuple

import numpy as np

from ..frame import Frame
from ..numerals import numbers_in
from ..sizes import check_extent
from ..words import quoted
from .cells import File, Parsed

ARFF_START = re.compile(rb'(?:\s*+"?%.*+)*+\s*+"?@(?:relation|attribute)\b', re.I)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.I)
#: A value with its quotation marks, a comma or brace, or a comment.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[,{{}}]|[^\s,{{}}%]+(?: +[^\s,{{}}%'\"]+)*")
_NEEDS_TOKENS = re.compile(r"""['"%{\t]""")
_COMMA = re.compile(" *, *")
#: This many cells are held as text at a time.
CHUNK_CELLS = 2**18


class Attribute(NamedTuple):
    name: str
    is_numeric: bool
    #: What a sparse row means by leaving it out: 0, or the first of its classes.
    default: str


def read_arff(file: File, notes: list[str]) -> Parsed:
    check_extent(file.data.count(b"\n"), 1)
    numbered = enumerate(map(str.strip, file.data.decode().split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line.strip(",") and line[0] != "%"]
    start = next((k for k, (_, line) in enumerate(lines) if line[:5].lower() == "@data"), None)
    if start is None or not (body := lines[start + 1 :]):
        raise ValueError("The ARFF file has no rows below a line @data")
    attributes = [_attribute(*line) for line in lines[:start] if line[1][:9].lower() != "@relation"]
    check_extent(len(body), len(attributes))
    frame = _frame(body, attributes)
    # With no numeric attribute, classes such as {0,1} are the data.
    is_numeric = np.array([attribute.is_numeric for attribute in attributes])
    coded = ~is_numeric & frame.has_number.any(axis=0) & is_numeric.any()
    return Parsed(frame, notes, categorical=np.flatnonzero(coded).tolist())


def _frame(body: list[tuple[int, str]], attributes: list[Attribute]) -> Frame:
    shape = len(body), len(attributes)
    values, cells = np.empty(shape), np.full(shape, "", object)
    step = max(CHUNK_CELLS // max(len(attributes), 1), 1)
    is_numeric = np.array([attribute.is_numeric for attribute in attributes], bool)
    for rows in (slice(at, at + step) for at in range(0, len(body), step)):
        texts = np.array([_row(*line, attributes) for line in body[rows]], object)
        for columns in is_numeric, ~is_numeric:
            values[rows, columns] = numbers_in(texts[:, columns], ".").real
        np.copyto(cells[rows], texts, where=np.isnan(values[rows]))
    lines, names = np.array([number for number, _ in body]), [a.name for a in attributes]
    return Frame(values, cells != "", cells, lines, np.arange(1, len(names) + 1), names)


def _attribute(number: int, line: str) -> Attribute:
    if not (found := _ATTRIBUTE.match(line)):
        raise ValueError(f"Row {number} holds {quoted(line)}, not an @attribute's name and type")
    name, kind = _unquoted(found[1]), found[2].lower()
    if kind.startswith("relational"):
        raise ValueError(f"The attribute {quoted(name)} holds tables of its own; save one as CSV")
    classes = _TOKEN.findall(found[2])[1:] if kind.startswith("{") else []
    is_numeric = kind.startswith(("numeric", "real", "integer"))
    return Attribute(name, is_numeric, "0" if is_numeric else _unquoted("".join(classes[:1])))


def _row(number: int, line: str, attributes: list[Attribute]) -> list[str]:
    if line[0] == "{":
        return _sparse_row(number, line, attributes)
    row = _values(number, line) if _NEEDS_TOKENS.search(line) else _COMMA.split(line)
    if len(row) == 1:
        row = line.split() if len(attributes) > 1 else row
    if len(row) < len(attributes) or any(row[len(attributes) :]):
        raise ValueError(
            f"Row {number} has {len(row)} values, but the file has {len(attributes)} attributes"
        )
    return row[: len(attributes)]


def _values(number: int, line: str) -> list[str]:
    row, last = [], ","
    for token in _TOKEN.findall(line):
        if token == "{":
            raise ValueError(f"Row {number} has a weight in braces; save the file without weights")
        if token == last == ",":
            row.append("")
        elif token != "," and token[0] != "%":
            row.append(_unquoted(token))
        last = token
    return row


def _sparse_row(number: int, line: str, attributes: list[Attribute]) -> list[str]:
    """{1 0.5, 4 yes} gives the attributes 1 and 4, counted from 0."""
    row = [attribute.default for attribute in attributes]
    pair = rf"\s*(\d{{1,9}})\s+({_QUOTED}|[^,{{}}]+?)\s*(?:,|(?=\}}))"
    whole = re.fullmatch(rf"\{{((?:{pair})*+\s*\}})\s*(?:%.*)?", line)
    if not whole:
        raise ValueError(f"Row {number} is not a sparse row such as {{1 0.5, 4 yes}}")
    for index, value in re.findall(pair, whole[1]):
        if int(index) >= len(row):
            raise ValueError(f"Row {number} gives attribute {index}; the last is {len(row) - 1}")
        row[int(index)] = _unquoted(value)
    return row


def _unquoted(token: str) -> str:
    is_quoted = len(token) > 1 and token[0] == token[-1] and token[0] in "'\""
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if is_quoted else token
