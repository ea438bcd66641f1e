"""Numbers, lists and small matrices as people type them."""

import re

import numpy as np

from ..matrix import Matrix


def parse_number(text: str) -> float:
    try:
        return float(text.strip().replace("−", "-"))
    except ValueError:
        raise ValueError(f"{text[:30]!r} is not a number") from None


def parse_list(text: str) -> tuple[float, ...]:
    return tuple(parse_number(word) for word in re.split(r"[\s,;]+", text.strip("[] ")) if word)


def parse_matrix(text: str) -> Matrix:
    rows = [parse_list(line) for line in re.split(r"[;\n]", text) if line.strip()]
    if len({len(row) for row in rows}) != 1:
        raise ValueError("The rows differ in length")
    return Matrix(np.array(rows))
