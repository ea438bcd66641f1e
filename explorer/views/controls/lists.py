"""Boxes for lists and matrices."""

import re

import param

from ...reading import parse_list, parse_matrix
from ...scenario.matrix import Matrix
from ...scenario.wording import counted
from ..components.typed import Entry, show_number
from .widgets import entry

#: Beyond these a box would be too long to read.
LONGEST_TYPED_LIST, LARGEST_TYPED_MATRIX = 1000, 16
TOO_LONG = "Too many entries to edit here."


def long_entry(setting: param.Parameter) -> Entry:
    read: tuple[float, ...] | None = None

    def read_list(text: str) -> tuple[float, ...]:
        nonlocal read
        values = parse_list(text)
        # A comma between digits can part two values, or be a decimal comma.
        read = values if re.search(r"\d,\d", text) else None
        return values

    def say_how_read(*_: object) -> None:
        shown = "; ".join(map(_exact, box.value[:6])) + "; …" * (len(box.value) > 6)
        box.remark = f"Read as {counted(len(box.value), 'value')}: {shown}" * (box.value == read)

    if setting.name == "matrix":
        box = entry(setting, parse_matrix, format=_show_matrix, lines=4)
    else:
        box = entry(setting, read_list, format=_show_list)
        box.param.watch(say_how_read, ["value", "text"])
    box.param.watch(lambda event: setattr(box.box, "disabled", event.new == TOO_LONG), "text")
    box.box.disabled = box.text == TOO_LONG
    return box


def _exact(value: complex) -> str:
    """The shortest text that reads back as the same number, so that an edit spoils no other."""
    if value.imag:
        return repr(complex(value)).strip("()")
    short = show_number(float(value.real))
    return short if float(short) == value else repr(float(value.real))


def _show_list(values: tuple[float, ...]) -> str:
    return TOO_LONG if len(values) > LONGEST_TYPED_LIST else ", ".join(map(_exact, values))


def _show_matrix(matrix: Matrix | None) -> str:
    if matrix and len(matrix) > LARGEST_TYPED_MATRIX:
        return TOO_LONG
    return "\n".join(" ".join(map(_exact, row)) for row in (matrix.array if matrix else ()))
