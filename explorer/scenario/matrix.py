"""A covariance matrix as a value that can be compared, hashed and written as JSON."""

import base64
import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from solver_core import Mixture

from . import limits

Array = NDArray[Any]

# Larger matrices are packed, so that twelve of the largest fit in one upload.
LARGEST_READABLE = 32
PACKINGS = {"float64": "<f8", "complex128": "<c16"}


class Matrix:
    """An immutable, checked covariance."""

    def __init__(self, entries: ArrayLike) -> None:
        array = np.asarray(entries)
        if array.ndim != 2 or array.shape[0] != array.shape[1]:
            shape = "×".join(map(str, array.shape))
            raise ValueError(f"The matrix is {shape}, which is not square")
        if len(array) > (most := limits.current().dense_size):
            raise ValueError(f"The matrix has {len(array)} rows; the limit is M = {most}")
        try:
            # A zero matrix is allowed beside other populations, so add one for the check.
            self.array = np.asarray(Mixture([array, np.ones(len(array))], gamma=1).populations[0])
        except ValueError as error:
            raise ValueError(str(error).replace("populations[0]", "The matrix")) from None
        #: Whether it is a multiple of the identity, which is the same at any size.
        self.is_scalar = np.array_equal(self.array, self.array[0, 0] * np.eye(len(array)))
        self._digest = hashlib.blake2b((self.array + 0).tobytes()).digest()

    def __len__(self) -> int:
        return len(self.array)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def to_json(self) -> dict[str, object]:
        if len(self) > LARGEST_READABLE:
            kind = self.array.dtype.name
            lower = self.array[np.tril_indices(len(self))].astype(PACKINGS[kind])
            return {"dtype": kind, "lower": base64.b64encode(lower.tobytes()).decode()}
        parts = {"real": self.array.real.tolist()}
        if self.array.dtype.kind == "c":
            parts["imag"] = self.array.imag.tolist()
        return parts

    @classmethod
    def from_json(cls, value: object) -> "Matrix":
        if isinstance(value, Matrix):
            return value
        try:
            if not isinstance(value, dict):
                raise TypeError
            if "lower" in value:
                entries = _unpacked(value["lower"], PACKINGS[value["dtype"]])
            else:
                entries = np.array(value["real"], float) + 1j * np.array(
                    value.get("imag", 0), float
                )
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ValueError("The matrix is damaged: its entries cannot be read") from None
        return cls(entries)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls.from_json,
            serialization=core_schema.plain_serializer_function_ser_schema(
                cls.to_json, when_used="json"
            ),
        )


def _unpacked(text: str, dtype: str) -> Array:
    lower = np.frombuffer(base64.b64decode(text, validate=True), dtype)
    size = math.isqrt(2 * len(lower))
    matrix = np.zeros((size, size), dtype)
    matrix[np.tril_indices(size)] = lower
    return matrix + np.tril(matrix, -1).conj().T
