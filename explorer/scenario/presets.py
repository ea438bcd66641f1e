"""The files that ship with the app."""

import json
from functools import cache
from pathlib import Path

from .settings import Scenario, checked
from .table import Sample

# The wheel carries the assets inside the package; a checkout keeps them beside it.
_PACKAGE = Path(__file__).resolve().parents[1]
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

#: Each table of assets/samples, with its credit.
SAMPLES: dict[Sample, str] = {
    "wine": "The UCI Wine data, by S. Aeberhard and M. Forina (CC BY 4.0).",
    "digits": "200 of the UCI handwritten digits, by E. Alpaydin and C. Kaynak (CC BY 4.0).",
}
OPENING_PRESET = "two-populations"


@cache
def presets() -> dict[str, Scenario]:
    """Each file NN-name.json of assets/presets under its name, in the order of the numbers."""
    return {
        path.stem.lstrip("0123456789-"): checked(json.loads(path.read_text("utf-8")))
        for path in sorted((ASSETS / "presets").glob("*.json"))
    }


def preset(name: str) -> Scenario:
    if name not in presets():
        raise ValueError(f"There is no preset {name[:40]!r}; choose from {', '.join(presets())}")
    return presets()[name]
