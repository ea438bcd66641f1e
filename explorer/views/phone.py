"""Styles that hold only on a narrow screen."""

QUERY = "@media (max-width: 700px)"


def rule(css: str) -> str:
    return f"{QUERY} {{ {css} }}"


#: For a row whose parts go one below the other.
STACKED = rule(":host { flex-direction: column !important; } :host > * { flex: none !important; }")
