"""A doubt about how a table was read, with the remedies for it."""

import os
import shlex
import subprocess
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

#: These remedies take the file for something other than a table.
OTHER_KINDS = {
    "covariance": "--covariance in place of --data, with --gamma",
    "observed": "--observed in place of --data, with a model such as --preset mp",
}


class Remedy(NamedTuple):
    """A button on the page, and a flag on the command line."""

    button: str
    #: One of a table's `Choices` or `Options`, or one of OTHER_KINDS.
    option: str
    value: str | bool | tuple[str | int, ...] = True

    @property
    def flag(self) -> str:
        """As it can be pasted into this system's shell."""
        flag = "--" + "no-" * (self.value is False) + self.option.replace("_", "-")
        if isinstance(self.value, bool):
            return OTHER_KINDS.get(self.option, flag)
        words = []
        for value in map(str, self.value if isinstance(self.value, tuple) else [self.value]):
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


@dataclass(frozen=True)
class Question:
    text: str
    remedies: Sequence[Remedy] = field(hash=False)

    @property
    def key(self) -> int:
        """It stays the same while other choices change the figures in the text."""
        return zlib.crc32(repr([remedy[1:] for remedy in self.remedies]).encode())

    def __str__(self) -> str:
        return " ".join([self.text, *(f"{each.button} ({each.flag})." for each in self.remedies)])
