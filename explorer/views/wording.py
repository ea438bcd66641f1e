"""Messages name a flag in brackets, as in (--sheet). The page names its control there."""

import re

from ..scenario.table import Options

IN_OPTIONS = "under Columns and options"
CONTROLS = {
    **{name: f"{f.title}, {IN_OPTIONS}" for name, f in Options.model_fields.items() if f.title},
    **dict.fromkeys(("label", "groups"), f"its menu, {IN_OPTIONS}"),
    "sheet": "the Sheet menu",
    "model": "Fitted and Noise",
    "data": "Data table…",
    "components": "Export, Components as CSV",
    "columns": "Columns M",
    "singular-values": "Singular values",
}


def on_page(message: str) -> str:
    return re.sub(
        r"\(--([a-z-]+)[^()]*\)",
        lambda flag: f"({CONTROLS[flag[1]]})" if flag[1] in CONTROLS else flag[0],
        message,
    )
