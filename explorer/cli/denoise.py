"""Denoise a series of images in a file."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from solver_core import MisfitWarning, denoise_volume

from ..files.images import Image, is_nifti, read_image, write_image
from ..scenario.matrix import Array
from ..scenario.settings import Scenario, checked
from .console import progress_bar, say
from .paths import suffix, whole_files
from .solve import begin, link_to


def run(arguments: argparse.Namespace) -> int:
    notes = begin(arguments)
    images = {"volume": arguments.output, "sigma": arguments.sigma, "rank": arguments.rank}
    images = {name: path for name, path in images.items() if path}
    for path in images.values():
        is_nifti(path)  # refuses an unknown format before any work
    outputs = [*images.values(), *filter(None, [arguments.plot])]
    with whole_files(outputs, arguments.force) as drafts:
        source = read_image(arguments.input)
        if source.nifti and source.values.ndim != 4:
            raise ValueError(
                f"{arguments.input} has the shape {source.values.shape}; give a 4-D series"
            )
        series = source.values
        mask = _beside(source, arguments.mask, series.shape[:-1]) if arguments.mask else None
        if arguments.phase:
            series = _with_phase(series, _beside(source, arguments.phase, series.shape), notes)
        with progress_bar("Denoising") as progress, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MisfitWarning)
            found = denoise_volume(
                series, patch=arguments.patch, mask=mask, device=arguments.device, progress=progress
            )
        link = link_to(_scenario(found.example, series.shape[-1])) if arguments.link else None
        for name, path in images.items():
            values = getattr(found, name)
            write_image(drafts[path], np.abs(values) if arguments.phase else values, source)
        if arguments.plot:
            from ..files.exports.sheet import denoising_sheet  # it is slow to import

            sheet = denoising_sheet(series, found, suffix(arguments.plot))
            Path(drafts[arguments.plot]).write_bytes(sheet)
    print(link or _summary(found))
    for note in [*notes, *(str(each.message) for each in caught)]:
        say(note)
    return 0


def _beside(source: Image, path: str, shape: tuple[int, ...]) -> Array:
    """An image that belongs to the series."""
    image = read_image(path)
    if image.values.shape not in (shape, (*shape, 1)):
        raise ValueError(f"{path} has the shape {image.values.shape}; the series needs {shape}")
    if (
        image.nifti
        and source.nifti
        and not np.allclose(image.nifti.affine, source.nifti.affine, atol=1e-2)
    ):
        raise ValueError(f"{path} has another affine than the series; resample it to the same grid")
    return image.values.reshape(shape)


def _with_phase(magnitude: Array, phase: Array, notes: list[str]) -> Array:
    if np.iscomplexobj(magnitude) or np.iscomplexobj(phase):
        raise ValueError("--phase needs a magnitude series and a phase, neither of them complex")
    low, high = float(np.nanmin(phase)), float(np.nanmax(phase))
    if high - low > 2.01 * np.pi:  # scanners store whole numbers, such as −4096 to 4095
        notes.append(f"The phase is not in radians, so {low:g} to {high:g} is taken as one turn.")
        phase = (phase - low) * (2 * np.pi / (high - low))
    return np.asarray(magnitude * np.exp(1j * phase.astype(np.float32)))


def _scenario(patch: Any, images: int) -> Scenario:
    def rounded(values: Array) -> list[float]:
        return [float(f"{value:.4g}") for value in values]

    return checked(
        {
            "title": f"The patch at {patch.center}",
            "gamma": patch.noise.gamma,
            "rows": {"kind": "list", "variances": rounded(patch.noise.row_variances)},
            "observed": rounded(patch.eigenvalues),
            "observed_as": {"columns": images, "scaled": True},
        }
    )


def _summary(found: Any) -> str:
    done = found.sigma > 0
    return (
        f"Denoised {done.sum():,} voxels. Median σ {np.median(found.sigma[done]):.4g}, median rank "
        f"{np.median(found.rank[done]):g}. The law fits in {found.reliable[done].mean():.0%}."
    )
