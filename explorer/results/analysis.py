"""What every analysis declares."""

from collections.abc import Callable

Progress = Callable[[float], object]
