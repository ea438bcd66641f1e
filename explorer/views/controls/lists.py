"""Boxes for lists and matrices."""

import param

from ...reading import parse_list, parse_matrix
from ...scenario.matrix import Matrix
from ..components.typed import Entry, show_number
from .widgets import entry

#: Beyond these a box would be too long to read.
LONGEST_TYPED_LIST, LARGEST_TYPED_MATRIX = 1000, 16
TOO_LONG = "Too many entries to edit here."


def long_entry(setting: param.Parameter) -> Entry:
    if setting.name == "matrix":
        box = entry(setting, parse_matrix, format=_show_matrix, lines=4)
    else:
        box = entry(setting, parse_list, format=_show_list)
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
