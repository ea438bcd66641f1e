"""The files that are named on the command line."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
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


@contextmanager
def whole_files(paths: Sequence[str], overwrite: bool) -> Iterator[dict[str, str]]:
    """For each path, another to write to. They are renamed at the end, if nothing went wrong."""

    def refuse_taken() -> None:
        for path in map(Path, paths):
            if path.is_dir() or not path.parent.is_dir():
                raise ValueError(f"{path} is a folder, or is in none; name a file in a folder")
            if path.exists() and not overwrite:
                raise ValueError(f"{path} exists; add --force to overwrite it")

    refuse_taken()
    if len({Path(path).resolve() for path in paths}) < len(paths):
        raise ValueError("Two outputs have the same name; give each its own")
    with ExitStack() as stack:
        drafts = {}
        for path in paths:
            folder = stack.enter_context(TemporaryDirectory(prefix=".esd-", dir=Path(path).parent))
            drafts[path] = str(Path(folder, Path(path).name.lower()))
        yield drafts
        refuse_taken()
        for path, draft in drafts.items():
            Path(draft).replace(path)
