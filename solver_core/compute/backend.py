"""Where the large arrays live, and how work on them is cut into chunks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array
from .threads import spread

DeviceArray = Any

#: Small enough for the cache, large enough to hide NumPy's overhead.
CPU_CHUNK_BYTES = 4 << 20


class DeviceError(ValueError, RuntimeError):
    """The GPU that was asked for is missing, or failed."""


@dataclass(frozen=True)
class Backend:
    """An array API namespace with one of its devices, and the way back from there."""

    name: str = "cpu"
    xp: Any = np
    device: Any = None
    get: Callable[[DeviceArray], Array] = np.asarray
    chunk_bytes: Callable[[], int] = lambda: CPU_CHUNK_BYTES

    def put(self, array: Array) -> DeviceArray:
        return array if self.xp is np else self.guarded(self.xp.asarray, array, device=self.device)

    def guarded(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a function that uses the device. CuPy's many errors share no base class."""
        try:
            return function(*arguments, **options)
        except Exception as error:
            if self.xp is np or isinstance(error, DeviceError):
                raise
            raise DeviceError(f"The GPU failed with {type(error).__name__}: {error}") from error

    def run(
        self,
        kernel: Callable[..., Sequence[DeviceArray]],
        arguments: Sequence[Array],
        item_bytes: int,
        heavy: bool = False,
        tick: Callable[[], object] | None = None,
    ) -> list[Array]:
        """Apply `kernel` to the rows of `arguments` in chunks, and gather its results.

        `heavy` chunks are shared among the CPU's cores. `tick` is called between chunks.
        """

        def compute(rows: slice) -> list[Array]:
            with np.errstate(all="ignore"):
                results = self.guarded(
                    kernel, *(self.put(argument[rows]) for argument in arguments)
                )
            return [self.guarded(self.get, result) for result in results]

        count = len(arguments[0])
        size = max(1, self.guarded(self.chunk_bytes) // item_bytes)
        if count <= size:
            return compute(slice(None))
        chunks = [slice(start, min(start + size, count)) for start in range(0, count, size)]
        pieces = spread(compute, chunks, heavy and self.name == "cpu", tick)
        return [np.concatenate(column) for column in zip(*pieces, strict=True)]


CPU = Backend()
