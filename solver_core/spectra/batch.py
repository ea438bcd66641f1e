"""Many spectra at once."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from uuid import uuid4

import numpy as np

from ..checks import ConvergenceWarning, Progress, choice
from ..compute.backend import DeviceError
from ..compute.devices import DEVICES, on_device
from ..compute.progress import Reporter
from ..compute.threads import checked_executor
from ..equations.solution import Solution
from ..mixandmix.curve import LinearCurve
from ..model.mixture import Mixture, arrays_of, evaluation_cost
from .dispatch import Method
from .solve import checked_method, solve_together
from .spectrum import Spectrum

#: Enough mixtures to amortise NumPy's overhead. The working memory is then about 30 MB.
MOST_IN_A_CHUNK = 200
#: A chunk also ends when its populations hold this many numbers.
CHUNK_ENTRIES = 2_000_000
#: An executor gets at least this many chunks, if there are that many mixtures.
FEWEST_TASKS = 16


def solve_many(
    mixtures: Iterable[Mixture],
    method: Method | None = None,
    *,
    device: str = "auto",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Spectrum]:
    """Solve many mixtures. Those of one shape share their array operations, which is faster.

    A mixture that fails comes back with `converged=False` and a `message`; the others are kept.

    Parameters
    ----------
    mixtures : iterable of Mixture
        The models. They may differ in size and in kind.
    method : EdgeNewton or MixAndMix, default EdgeNewton()
        The solver and its settings.
    device : {"auto", "cpu", "gpu"}, default "auto"
        As in `solve`.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        It is sent the mixtures in chunks. By default, this process does the work.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1. It cancels by raising.

    Returns
    -------
    list of Spectrum
        What `solve` gives for each mixture, in order.

    Warns
    -----
    ConvergenceWarning
        Once, if any spectrum did not converge.
    DeviceWarning
        If "auto" took the GPU, which failed, and the CPU did the work.

    Examples
    --------
    >>> [esd.atom for esd in solve_many([Mixture([[1]], gamma=g) for g in (0.5, 2)])]
    [0.0, 0.5]
    """
    if not isinstance(mixtures, Iterable):
        raise ValueError(f"mixtures is a {type(mixtures).__name__}; give a list of Mixture")
    mixtures, method, reporter = list(mixtures), checked_method(method), Reporter(progress)
    choice("device", device, DEVICES)
    for index, mixture in enumerate(mixtures):
        if not isinstance(mixture, Mixture):
            raise ValueError(f"mixtures[{index}] is a {type(mixture).__name__}; give a Mixture")
    if executor is None:
        spectra: list[Spectrum] = []
        for chunk in _chunks(mixtures, MOST_IN_A_CHUNK):
            spectra += _solve_chunk(
                chunk, method, device, reporter.part(len(spectra), len(mixtures), len(chunk))
            )
    else:
        spectra = _solve_on_executor(executor, mixtures, method, device, reporter)
    reporter(1)
    if failed := [index for index, spectrum in enumerate(spectra) if not spectrum.converged]:
        warnings.warn(
            f"{len(failed)} of {len(spectra)} spectra did not converge. The first is number "
            f"{failed[0]}: {spectra[failed[0]].message}",
            ConvergenceWarning,
            stacklevel=2,
        )
    return spectra


def _chunks(mixtures: Sequence[Mixture], most: int) -> Iterator[list[Mixture]]:
    chunk: list[Mixture] = []
    entries = 0
    for mixture in mixtures:
        chunk.append(mixture)
        entries += sum(array.size for array in arrays_of(mixture))
        if len(chunk) == most or entries > CHUNK_ENTRIES:
            yield chunk
            chunk, entries = [], 0
    if chunk:
        yield chunk


def _solve_chunk(
    chunk: list[Mixture], method: Method, device: str, reporter: Reporter
) -> list[Spectrum]:
    try:
        cost = sum(map(evaluation_cost, chunk))
        return on_device(
            device, cost, lambda backend: solve_together(chunk, method, backend, reporter)
        )
    except Exception as error:
        if reporter.cancelled or isinstance(error, DeviceError):
            raise
        if len(chunk) == 1:
            return [_failure(chunk[0], error)]
    # Bisect the chunk to isolate the mixture that fails.
    middle = len(chunk) // 2
    halves = chunk[:middle], chunk[middle:]
    return [
        spectrum for half in halves for spectrum in _solve_chunk(half, method, device, reporter)
    ]


def _solve_task(_name: str, chunk: list[Mixture], method: Method, device: str) -> list[Spectrum]:
    """A unique `_name` keeps Dask from merging equal tasks, which would share one result."""
    return _solve_chunk(chunk, method, device, Reporter(None))


def _solve_on_executor(
    executor: Executor, mixtures: list[Mixture], method: Method, device: str, reporter: Reporter
) -> list[Spectrum]:
    executor = checked_executor(executor)
    most = min(MOST_IN_A_CHUNK, math.ceil(len(mixtures) / FEWEST_TASKS))
    tasks = {
        executor.submit(_solve_task, uuid4().hex, chunk, method, device): chunk
        for chunk in _chunks(mixtures, most)
    }
    done, results = 0, {}
    try:
        for task in as_completed(tasks):
            try:
                results[task] = task.result()
            except DeviceError:
                raise
            except Exception as error:  # the worker died, or could not take the chunk
                results[task] = [_failure(mixture, error) for mixture in tasks[task]]
            done += len(tasks[task])
            reporter(done / len(mixtures))
    finally:
        for task in tasks:
            task.cancel()
    spectra = [spectrum for task in tasks for spectrum in results[task]]
    for spectrum, mixture in zip(spectra, mixtures, strict=True):
        spectrum.mixture = mixture  # the caller's object, not the worker's unpickled copy
    return spectra


def _failure(mixture: Mixture, error: Exception) -> Spectrum:
    no_e = np.full((2, 1), np.nan)
    zero_density = LinearCurve(np.array([1.0, 2.0]), np.zeros(2), np.zeros(2, bool), no_e, no_e)
    trouble = f"The solve failed with {type(error).__name__}: {error}. Try this mixture alone."
    return Spectrum(mixture, [Solution(zero_density, 1.0, 0, trouble)], math.nan, "cpu")
