"""Numbers in words."""


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(mass: float) -> str:
    return f"{100 * mass:.4g}%" if mass > 0.99 else f"{100 * mass:.3g}%"
