"""The files that are named on the command line."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..scenario import limits

Content = TypeVar("Content")


def read_file(path: str, reader: Callable[[bytes], Content]) -> Content:
    most = limits.current().file_bytes
    try:
        if Path(path).stat().st_size > most:
            raise ValueError(f"it is larger than the limit of {most / 1e6:.0f} MB")
        with open(path, "rb") as file:
            return reader(file.read(most))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def suffix(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")
