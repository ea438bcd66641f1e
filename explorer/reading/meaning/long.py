"""A long table has one number a line, with the keys of its observation and of its variable."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Options
from ..frame import Frame, is_whole
from ..layout import Block
from ..question import Question, Remedy
from ..sizes import check_extent
from ..words import ID_WORD, all_quoted, casefolded, has_word, quoted
from .columns import holds_times
from .subjects import SUBJECT

_VARIABLE = re.compile(
    r"(variables?|var|key|names?|tickers?|symbols?|stock|asset|permno|series|indicator|item|question"
    r"|gene|probe|feature|sensor|channel|parameter|measure|metric|analyte|test)"
    r"([ _.]?(id|name|code|no))?",
    re.I,
)
_VALUE = re.compile(r"(obs_)?values?", re.I)
_PRICE = re.compile(r"adj\w*[ _.]?(close)?|close|price|ret(urns?)?", re.I)
#: A long table has few columns. Each is judged by its first rows.
MOST_COLUMNS, JUDGED_ROWS = 30, 200
#: A key that its name does not explain must have this many distinct values.
FEWEST_LEVELS = 10
#: At least this share of the wide table's cells must have a line.
LEAST_FILLED = 0.3
_AS_IT_IS = "or read it as it stands (--values=)"


class Kind(IntEnum):
    """What a key seems to tell apart. The lower of two keys names the variables."""

    VARIABLES = 0
    UNKNOWN = 1
    TIMES = 2
    SUBJECTS = 3


class Key(NamedTuple):
    kind: Kind
    levels: int
    column: int
    #: For each line, a number from 0, in the order of first appearance.
    codes: Array


class Widened(NamedTuple):
    block: Block
    #: If the table is long, the columns that could give the values, and the one that did.
    choices: tuple[str, ...] = ()
    chosen: str = ""
    questions: Sequence[Question] = ()
    #: Why a long table could not be made wide.
    problem: str = ""


def made_wide(block: Block, options: Options) -> Widened:
    """Only if one column has the values, since the long table would then have one variable."""
    frame = block.frame
    wanted = frame.column_named(options.values) if options.values else None
    kinds, measured = _kinds_of_columns(frame) if len(frame.columns) <= MOST_COLUMNS else ({}, [])
    is_named = Kind.VARIABLES in kinds.values()
    called_value = [j for j in measured if _VALUE.fullmatch(frame.name(j))] if is_named else []
    sole = called_value if len(called_value) == 1 else measured
    value = sole[0] if wanted is None and len(sole) == 1 else wanted
    if value is None and not (measured and is_named and Kind.TIMES in kinds.values()):
        return Widened(block)
    keys = [_key(frame, j, kind) for j, kind in kinds.items() if j != value]
    keys = sorted(key for key in keys if 1 < key.levels <= 0.8 * len(frame.rows))
    found = next(_layouts(keys, is_asked=wanted is not None), None)
    choices = tuple(map(frame.name, measured))
    if value is None:
        if found is None or found[0].kind != Kind.VARIABLES:
            return Widened(block)
        question = _choose_values(frame.name(found[0].column), choices)
        return Widened(block, choices, "", [question] * (options.values is None))
    if options.values == "" or (wanted is None and _has_role(frame, keys, found, options)):
        return Widened(block, choices if found or options.values == "" else ())
    if found is None:
        cause = _ambiguity(frame, keys, value, is_asked=wanted is not None)
        problem = f"The table is in long format, but {cause}. Make it wide, {_AS_IT_IS}"
        return Widened(block, choices, frame.name(value), (), problem) if cause else Widened(block)
    return Widened(_spread(block, keys, *found, value), choices, frame.name(value))


def _kinds_of_columns(frame: Frame) -> tuple[dict[int, Kind], list[int]]:
    """The columns that may be keys, and those that hold measurements."""
    head, kinds, measured = frame.with_rows(slice(JUDGED_ROWS)), {}, []
    for j in range(len(frame.columns)):
        name, numbers, is_text = frame.name(j), head.numbers_of(j), head.is_text(j)
        if _VARIABLE.fullmatch(name) and is_whole(numbers):
            kinds[j] = Kind.VARIABLES
        elif (is_text or is_whole(numbers) or _stands_still(numbers)) and holds_times(head, j):
            kinds[j] = Kind.TIMES
        elif not (is_text or is_whole(numbers)):
            measured.append(j)
        elif has_word(name, f"{SUBJECT}|sample|student|{ID_WORD}"):
            kinds[j] = Kind.SUBJECTS
        elif is_text or (len(frame.columns) <= 4 and _is_balanced(frame.values[:, j].real)):
            kinds[j] = Kind.UNKNOWN
        elif numbers.size and not frame.counts_rows(j) and np.ptp(frame.numbers_of(j).real):
            measured.append(j)
    return kinds, measured


def _stands_still(numbers: Array) -> bool:
    return len(numbers) > 1 and numbers[0] == numbers[1]


def _is_balanced(column: Array) -> bool:
    """Whether each of many values comes equally often, which a measurement's do not."""
    counts = np.unique(column, return_counts=True)[1]
    return len(counts) >= FEWEST_LEVELS and counts.min() == counts.max() > 1


def _key(frame: Frame, j: int, kind: Kind) -> Key:
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(text, len(numbers)) for text in frame.keys(j)])
    return Key(kind, len(numbers), j, codes)


def _layouts(keys: list[Key], is_asked: bool) -> Iterator[tuple[Key, tuple[Key, ...]]]:
    """A variable's key and an observation's keys that give each line a cell of its own."""
    for count in 1, 2:
        for name in keys:
            others = [key for key in reversed(keys[:8]) if key is not name]
            for observation in combinations(others, count):
                if not (is_asked or _is_plausible(name, observation)):
                    continue
                lines, rows = len(name.codes), _count(*observation)
                is_full = is_asked or lines >= LEAST_FILLED * rows * name.levels
                if is_full and _count(name, *observation) == lines and 2 < rows < lines:
                    yield name, observation


def _is_plausible(name: Key, observation: tuple[Key, ...]) -> bool:
    """A table of counts by hair and eye colour is not long."""
    return name.kind == Kind.VARIABLES or any(
        key.kind >= Kind.TIMES or key.levels >= FEWEST_LEVELS for key in observation
    )


def _combined(*keys: Key) -> Array:
    return np.ravel_multi_index([key.codes for key in keys], [key.levels for key in keys])


def _count(*keys: Key) -> int:
    return len(np.unique(_combined(*keys)))


def _has_role(
    frame: Frame, keys: list[Key], found: tuple[Key, tuple[Key, ...]] | None, options: Options
) -> bool:
    """Whether the user has taken the variables' key as the label or as the subject."""
    taken = {casefolded(name) for name in (options.label, options.groups) if name}
    return any(
        casefolded(frame.name(key.column)) in taken for key in (found[:1] if found else keys)
    )


def _choose_values(name: str, choices: tuple[str, ...]) -> Question:
    best = min(choices, key=lambda choice: not _PRICE.fullmatch(choice))
    text = f"Is the table long? It has a row for each time and each {quoted(name)}."
    return Question(text, [Remedy(f"Compare them by {quoted(best)}", "values", best)])


def _ambiguity(frame: Frame, keys: list[Key], value: int, is_asked: bool) -> str:
    """Why no keys give each line its own cell, or "" if the table does not seem long at all."""
    lines = len(frame.rows)
    for name, observation in combinations(keys, 2):
        cells = _count(name, observation)
        if not _seem_keys(name, observation, cells):
            continue
        both = " and ".join(quoted(frame.name(key.column)) for key in (observation, name))
        if cells == lines:
            return f"most pairs of {both} have no line"
        firsts = np.unique(_combined(name, observation), return_index=True)[1]
        again = int(np.setdiff1d(np.arange(lines), firsts)[0])
        return f"{frame.line(again)} repeats the {both} of an earlier one"
    is_melted = keys and keys[0].kind == Kind.VARIABLES and _VALUE.fullmatch(frame.name(value))
    return "no columns say which observation each line belongs to" if is_asked or is_melted else ""


def _seem_keys(name: Key, observation: Key, cells: int) -> bool:
    """Whether a pair with so many distinct `cells` was meant to identify each line."""
    share = cells / len(name.codes)
    is_sparse = cells < LEAST_FILLED * name.levels * observation.levels
    if share == 1 and not is_sparse:  # too few observations, and no ambiguity
        return False
    if name.kind == Kind.VARIABLES and observation.kind >= Kind.TIMES:
        return cells > observation.levels
    if is_sparse:
        return share == 1 and name.kind == Kind.SUBJECTS  # as users and films are
    least = 0.5 if observation.kind == Kind.TIMES else 0.9
    return share >= least and _is_plausible(name, (observation,))


def _spread(
    block: Block, keys: list[Key], name: Key, observation: tuple[Key, ...], value: int
) -> Block:
    """Keys that are constant within an observation, such as its class, stay beside it."""
    frame = block.frame
    column = frame.with_columns([value])
    numbers = column.finite(~column.missing())[:, 0]
    _, firsts, row = np.unique(_combined(*observation), return_index=True, return_inverse=True)
    row, firsts = np.argsort(np.argsort(firsts))[row], np.sort(firsts)
    check_extent(len(firsts), name.levels)
    values = np.full((len(firsts), name.levels), np.nan, numbers.dtype)
    values[row, name.codes] = numbers
    kept = sorted(key.column for key in keys if (key.codes[firsts][row] == key.codes).all())
    beside = frame.with_columns(kept).with_rows(firsts)
    names = frame.with_rows(np.unique(name.codes, return_index=True)[1]).keys(name.column)
    wide = beside.joined([Frame.of_array(values)], [*map(frame.name, kept), *names])
    by = " and ".join(quoted(frame.name(key.column)) for key in observation)
    notes = [
        f"Made the long table wide: a row for each {by}, and a column of "
        f"{quoted(frame.name(value))} for each {quoted(frame.name(name.column))}. "
        f"Keep that, {_AS_IT_IS}."
    ]
    unused = sorted({*range(len(frame.columns))} - {*kept, name.column, value})
    if unused:
        notes.append(f"Left out {all_quoted([*map(frame.name, unused)], 10)} of the long table.")
    numeric = [k for k in range(len(kept)) if not beside.is_text(k)]
    return Block(wide, notes + block.notes, keys=numeric)
