"""Numbers and names as they are shown."""


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(mass: float) -> str:
    return f"{100 * mass:.4g}%" if mass > 0.99 else f"{100 * mass:.3g}%"


def printable(text: str) -> str:
    """Control characters could move a terminal's cursor, or break a line or a file."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
