"""The look of the header's buttons."""

from typing import Any

ON_HEADER: dict[str, Any] = {"variant": "text", "margin": (0, 4), "sx": {"color": "white"}}
