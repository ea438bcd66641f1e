"""Cells that are not what they look like: missing-value codes, errors, and accountants' signs."""

import re

import numpy as np

from ..frame import Frame
from ..numerals import SPREADSHEET_ERROR, is_accounting, number
from ..words import quoted

#: So many rows above and below the data are searched, and so many cells of each.
SEARCHED_ROWS, SEARCHED_CELLS = 500, 100
_MISSING = r"missing|\bno[ _]?data|fill[ _]?value|not available|\bna[ _.](?:value|string)"
_NUMBER = r"[-+]?\d+(?:\.\d+|,9+)?(?:e[-+]?\d+)?"
_CODES = rf"(?<![\w.-])(?P<codes>{_NUMBER}(?:(?:[ ,;/]|or|and){{1,6}}{_NUMBER})*)(?![\w%-]|\.\d)"
_CODE_WORD = re.compile(r"code|indicat|denot|mark|flag|represent|means|stands for", re.I)
#: "Missing data are indicated by -99.99 or -999", and "-999 = missing".
_DECLARATIONS = (
    re.compile(rf"(?:{_MISSING})(?:(?!\. )\D){{0,60}}?{_CODES}", re.I),
    re.compile(rf"{_CODES}(?:(?!\. )[^\d;]){{1,30}}?(?:{_MISSING})", re.I),
)
#: These are codes with no further word. Another number may be a count of the missing cells.
_USUAL_CODE = re.compile(r"-?9{2,}([.,]\d+)?|-(9|88+|77+|1000+|3276[78])(\.0+)?|.*e.*", re.I)
_COUNT = re.compile(
    r"(?<![-\d.])\d+ +missing|\b(number|count|total|no\.?|without) (of )?missing", re.I
)


def without_declared_codes(frame: Frame, whole: Frame, notes: list[str]) -> Frame:
    """Empty the cells that hold a code which the text around `frame`, in `whole`, declares."""
    for text in _text_around(frame, whole):
        for code, columns in _declared(text, frame.names or []):
            before, frame = frame, frame.without_value(code, columns)
            if count := np.sum(before.has_number & ~frame.has_number):
                notes.append(
                    f"Took {code:g} as missing in {count:,} cell(s), as the file says: "
                    f"{quoted(text)}."
                )
    return frame


def _text_around(frame: Frame, whole: Frame) -> list[str]:
    """The lines and the column names that speak of missing values."""
    lines = frame.columns if frame.transposed else frame.rows
    above = np.flatnonzero(whole.rows < lines.min())
    below = np.flatnonzero(whole.rows > lines.max())
    texts, names = [], set((frame.names or [])[:SEARCHED_CELLS])
    for i in [*above[:SEARCHED_ROWS], *below[:SEARCHED_ROWS]]:
        cells = list(filter(None, whole.row(i, SEARCHED_CELLS)))
        texts += cells if 2 * len(names.intersection(cells)) > len(cells) else [" ".join(cells)]
    return [text[:2000] for text in texts if re.search(_MISSING, text[:2000], re.I)]


def _declared(text: str, names: list[str]) -> list[tuple[float, list[int]]]:
    """Each code, with the columns that the text names. If it names none, the code is for all."""
    found = next(filter(None, (pattern.search(text) for pattern in _DECLARATIONS)), None)
    if not found or _COUNT.search(text[: found.end()]):
        return []
    # "Coded as 0" and "0 = missing" declare any number, and "missing: -1" a negative one.
    is_explicit = bool(_CODE_WORD.search(found[0]) or re.match(r"[\d.]+ ?= ?\D", found[0]))
    is_explicit = is_explicit or (found["codes"][0] == "-" and len(found[0].split()) <= 4)
    columns = [j for j, name in enumerate(names) if _is_named(name, text)]
    return [
        (value.real, columns)
        for code in re.findall(_NUMBER, found["codes"], re.I)
        if (is_explicit or _USUAL_CODE.fullmatch(code)) and (value := number(code)) is not None
    ]


def _is_named(name: str, text: str) -> bool:
    is_common = name.lower() in ("", "a", "data", "value", "values", "missing") or name.isdigit()
    whole_name = rf"(?<!\w){re.escape(name)}(?!\w)"
    return not is_common and name in text and bool(re.search(whole_name, text))


def accounting_notes(frame: Frame) -> list[str]:
    """Brackets may also hold standard errors, so the reading is stated."""
    corner = np.s_[:SEARCHED_CELLS, :SEARCHED_CELLS]
    texts = frame.cells[corner][frame.has_text[corner] & (frame.values[corner].real < 0)].tolist()
    shown = next((text for text in texts if text[-1] in ")-" and is_accounting(text)), None)
    return [f"Numbers such as {quoted(shown)} were read as negative."] if shown else []


def error_notes(frame: Frame) -> list[str]:
    words = frame.has_text & ~frame.has_number
    cells = frame.cells[words].tolist()
    if not (errors := {cell for cell in set(cells) if SPREADSHEET_ERROR.fullmatch(cell.strip())}):
        return []
    places = np.argwhere(words)[[cell in errors for cell in cells]]
    return [
        f"Took {len(places):,} spreadsheet error(s) as missing. {frame.place(*places[0])} holds "
        f"{quoted(frame.text(*places[0]))}."
    ]
