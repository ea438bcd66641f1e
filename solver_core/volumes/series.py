"""A series of images and its options, checked."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, whole_number

#: The weakest third of the components must be two or more.
FEWEST_IMAGES = 6
#: A patch with fewer voxels says too little about its noise.
FEWEST_VOXELS = 8
#: Of images, and of voxels in a patch. It is the limit for a dense covariance.
MOST_ON_A_SIDE = 2000


class Series(NamedTuple):
    values: Array  # (*shape, M), as given
    #: The voxels that are in the mask, and are not the same in every image.
    inside: Array
    patch: tuple[int, ...]

    @classmethod
    def of(cls, volume: ArrayLike, patch: int | Sequence[int], mask: ArrayLike | None) -> "Series":
        values = np.asarray(volume)
        if values.ndim not in (3, 4) or values.dtype.kind not in "iufc":
            raise ValueError(
                f"volume has the shape {values.shape} and the type {values.dtype}; give numbers "
                "in 2-D or 3-D images, with a last axis that counts the images"
            )
        shape, images = values.shape[:-1], values.shape[-1]
        if not FEWEST_IMAGES <= images <= MOST_ON_A_SIDE:
            raise ValueError(
                f"volume has {images} images along its last axis; give {FEWEST_IMAGES} to "
                f"{MOST_ON_A_SIDE}"
            )
        sides = _checked_patch(patch, shape)
        inside = np.ones(shape, bool) if mask is None else np.asarray(mask)
        if inside.shape != shape or inside.dtype.kind not in "biuf":
            raise ValueError(
                f"mask has the shape {inside.shape} and the type {inside.dtype}; give true or "
                f"false for each voxel, in the shape {shape}"
            )
        inside = np.nan_to_num(inside) != 0
        if not inside.any():
            raise ValueError("mask is false everywhere; make it true where to denoise")
        for k, plane in enumerate(values):
            if (places := np.argwhere(inside[k] & ~np.isfinite(plane).all(axis=-1))).size:
                raise ValueError(
                    f"volume has NaN or infinity at the voxel {(k, *places[0].tolist())}; set "
                    "such voxels to 0, or leave them out with a mask"
                )
            inside[k] &= (plane != plane[..., :1]).any(axis=-1)
        return cls(values, inside, sides)

    @property
    def images(self) -> int:
        return int(self.values.shape[-1])

    @property
    def offsets(self) -> Array:
        """Each voxel's place in a patch, (P, axes)."""
        return np.argwhere(np.ones(self.patch))

    def checked_map(self, name: str, given: ArrayLike | None) -> Array | None:
        """Broadcast to the image's shape."""
        if given is None:
            return None
        array, shape = np.asarray(given), self.inside.shape
        try:
            return np.broadcast_to(array.astype(float, casting="same_kind"), shape)
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} has the shape {array.shape} and the type {array.dtype}; give real "
                f"numbers that broadcast to {shape}"
            ) from None


def _checked_patch(patch: int | Sequence[int], shape: tuple[int, ...]) -> tuple[int, ...]:
    given = np.ravel(np.array(patch, object)).tolist()
    sides = tuple(whole_number("patch", side, 1) for side in given)
    sides *= len(shape) if len(sides) == 1 else 1
    if len(sides) != len(shape):
        raise ValueError(f"patch is {patch}; give one side, or one for each of {len(shape)} axes")
    if (fitting := tuple(map(min, sides, shape))) != sides:
        raise ValueError(f"patch is {patch}, larger than the images of {shape}; try {fitting}")
    if not FEWEST_VOXELS <= math.prod(sides) <= MOST_ON_A_SIDE:
        raise ValueError(
            f"patch is {patch}, with {math.prod(sides)} voxels; give one with {FEWEST_VOXELS} to "
            f"{MOST_ON_A_SIDE}"
        )
    return sides
