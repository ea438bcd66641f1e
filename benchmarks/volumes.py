"""`denoise_volume` beside dipy's `mppca` and MRtrix's `dwidenoise`, on one core and 5×5×5 patches.

With `--full` the timed series has 96×96×60 voxels too, which takes ten minutes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import nibabel
import numpy as np
from dipy.data import get_fnames
from dipy.denoise.localpca import mppca
from threadpoolctl import threadpool_limits

from solver_core import denoise_volume

from .phantom import POWERS, brain, noise
from .timing import print_table, seconds

SIGMA = 0.05


def dwidenoise(series: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        noisy, clean = Path(folder, "in.nii"), Path(folder, "out.nii")
        nibabel.Nifti1Image(series, np.eye(4)).to_filename(noisy)
        options = "-quiet", "-extent", "5", "-nthreads", "0"
        subprocess.run(["dwidenoise", *options, noisy, clean], check=True)
        return np.asarray(nibabel.load(clean, mmap=False).dataobj)


METHODS = {
    "Ours": lambda series: denoise_volume(series).volume,
    "mppca": lambda series: mppca(series, patch_radius=2, suppress_warning=True),
} | ({"dwidenoise": dwidenoise} if shutil.which("dwidenoise") else {})


def compared(shape: tuple[int, ...], images: int, kind: str) -> tuple[np.ndarray, list, list]:
    """The series, and each method's error as a share of the noise, and its seconds."""
    rng = np.random.default_rng(0)
    truth = brain(shape, images, rng)[0].astype(np.float32)
    series = truth + SIGMA * noise(truth.shape, kind, rng)[0].astype(np.float32)
    errors, times = [], []
    for method in METHODS.values():
        spent, estimate = seconds(lambda method=method: method(series))
        errors.append(f"{np.std(estimate - truth) / SIGMA:.3f}")
        times.append(spent)
    return series, errors, times


def on_a_real_scan() -> list[str]:
    """With noise ε of the scan's own σ, y + ε and y − ε have independent noise, so the second can
    judge an estimate from the first. σ is `mppca`'s. The scan comes with dipy."""
    scan = nibabel.load(get_fnames(name="small_64D")[0]).get_fdata()
    sigma = np.median(mppca(scan, return_sigma=True)[1])
    added = sigma * np.random.default_rng(0).normal(size=scan.shape)
    squares = [np.mean((method(scan + added) - scan + added) ** 2) for method in METHODS.values()]
    return [f"{(each / (2 * sigma**2) - 1) ** 0.5:.3f}" for each in squares]


def main() -> None:
    cases = [(60, kind) for kind in POWERS] + [(7, "white"), (12, "white"), (160, "white")]
    rows = [[kind, images, *compared((24, 24, 10), images, kind)[1]] for images, kind in cases]
    rows.append(["A real scan", 65, *on_a_real_scan()])
    print_table("Error, as a share of the noise", ["Noise", "Images", *METHODS], rows)
    rows = []
    for shape in [(45, 45, 27), (96, 96, 60)][: 1 + ("--full" in sys.argv)]:
        series, errors, times = compared(shape, 60, "white")
        tracemalloc.start()
        denoise_volume(series)
        memory = tracemalloc.get_traced_memory()[1] / series.nbytes
        tracemalloc.stop()
        cells = [f"{t:.0f} s, {t / times[1]:.2f}; {e}" for t, e in zip(times, errors, strict=True)]
        rows.append(["×".join(map(str, shape)), *cells, f"{memory:.1f}"])
    title = "60 float32 images: time, its ratio to mppca's; error"
    print_table(title, ["Voxels", *METHODS, "Our memory, in series"], rows)


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with threadpool_limits(1):
        main()
