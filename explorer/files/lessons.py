"""Reads lessons: folders that hold lesson.md and the scenario files that its steps link to."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ..scenario.presets import ASSETS
from ..scenario.settings import Scenario, checked

LESSONS = ASSETS / "lessons"
TEXT = "lesson.md"
STEP_FORM = "## [Heading](scenario.json)"

# Without raw HTML and images, a lesson can neither run code nor fetch anything.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable("image")
    .use(dollarmath_plugin, allow_labels=False, double_inline=True)
)


@dataclass(frozen=True)
class Step:
    heading: str
    text: str
    scenario: Scenario

    @property
    def html(self) -> str:
        """The text, with each formula left as TeX in an element of class "math"."""
        return str(_MARKDOWN.render(self.text))


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    steps: tuple[Step, ...]


def lesson_titles(roots: Sequence[Path] = (LESSONS,)) -> dict[Path, str]:
    """Each folder's title, in order. A broken one is listed too: opening it says what is wrong."""
    titles = {}
    for root in roots:
        for folder in [root] if (root / TEXT).exists() else sorted(root.glob("[!._]*/")):
            try:
                titles[folder] = _title(_read(folder / TEXT))
            except ValueError:
                titles[folder] = folder.name
    return titles


def link_name(folder: Path) -> str:
    """A lesson's name in a link has no number, so that the lessons can be put in another order."""
    return re.sub(r"^\d+[-_ ]+(?=.)", "", folder.name)


def linked_step(query: Mapping[str, str], roots: Sequence[Path]) -> tuple[Lesson, int]:
    """The lesson and the index of the step that an address asks for. Later roots come first."""
    folders = list(lesson_titles(roots))
    known = {str(number): folder for number, folder in enumerate(folders, 1)}
    known |= {name: folder for folder in folders for name in (link_name(folder), folder.name)}
    if (name := query["lesson"]) not in known:
        choices = ", ".join(map(link_name, folders))
        raise ValueError(f"There is no lesson {name[:40]!r}; choose from {choices}")
    lesson, step = read_lesson(known[name]), query.get("step", "1")
    if step not in map(str, range(1, len(lesson.steps) + 1)):
        raise ValueError(f"The lesson has steps 1 to {len(lesson.steps)}, and no {step[:20]!r}")
    return lesson, int(step) - 1


def read_lesson(folder: Path) -> Lesson:
    """The lesson in a folder, or a ValueError that names the file and the fault."""
    try:
        opening, *parts = re.split(r"^## +(.*)$", _read(folder / TEXT), flags=re.MULTILINE)
        title = _title(opening)
        if not parts:
            raise ValueError(f"{TEXT} has no steps; start each with {STEP_FORM}")
        pairs = zip(parts[::2], parts[1::2], strict=True)
        return Lesson(link_name(folder), title, tuple(_step(folder, *pair) for pair in pairs))
    except ValueError as error:
        raise ValueError(f"The lesson {folder.name} cannot be opened. {error}") from None


def _title(text: str) -> str:
    match = re.match(r"\s*# +(\S.*)", text)
    if not match:
        raise ValueError(f"{TEXT} must start with its title, as in # My lesson")
    return match[1].strip()


def _step(folder: Path, line: str, text: str) -> Step:
    match = re.fullmatch(r"\[(.+)\]\(([^/\\]+\.json)\)\s*", line)
    if not match:
        raise ValueError(
            f"{TEXT}: write the step {line[:60]!r} as {STEP_FORM}, with a file in the same folder"
        )
    heading, name = match.groups()
    source = _read(folder / name)
    try:
        return Step(heading, text.strip(), checked(json.loads(source)))
    except json.JSONDecodeError as error:
        raise ValueError(f"{name} is not JSON: {error}") from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig")
    except OSError as error:
        raise ValueError(f"{path.name}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ValueError(f"{path.name} is not UTF-8 text; save it as UTF-8") from None
