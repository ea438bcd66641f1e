"""What `Controls` and `app` can start from."""

import os
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from solver_core import Mixture

from ..files.lessons import LESSONS, linked_step
from ..files.links import scenario_at
from ..files.stored import from_json
from ..scenario.from_mixture import describing
from ..scenario.presets import preset, presets
from ..scenario.settings import Scenario, checked

Source = str | os.PathLike[str] | Mixture


def scenario_from(source: Source) -> Scenario:
    if isinstance(source, Mixture):
        return (blank := checked({})).edited(describing(blank, source))
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            f"source is a {type(source).__name__}; give a preset's name, a Mixture, a scenario "
            "file or a link"
        )
    if isinstance(source, str) and (source in presets() or not os.path.isfile(source)):
        query = dict(parse_qsl(urlsplit(source.strip()).query or source.strip()))
        if "lesson" in query:
            return _lesson_step(query)
        if query.keys() & {"s", "preset", "gamma"}:
            return scenario_at(query)
        if not Path(source).suffix:
            return preset(source)
    try:
        return from_json(Path(source).read_bytes())
    except OSError as error:
        raise ValueError(f"The scenario file {source} cannot be read: {error.strerror}") from None


def _lesson_step(query: dict[str, str]) -> Scenario:
    lesson, index = linked_step(query, [LESSONS])
    return lesson.steps[index].scenario
