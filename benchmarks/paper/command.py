"""Redraw the figures of the MIXANDMIX paper, and print what was measured."""

import argparse
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ..timing import print_table, unit
from . import anderson, closed_forms, comb, homotopy, mixtures
from .drawing import Result, style

FOLDER = Path(__file__).parents[2] / "docs" / "figures"
FIGURES: dict[int, Callable[[], Result]] = {
    1: anderson.draw,
    2: homotopy.draw,
    3: closed_forms.draw_standard,
    4: closed_forms.draw_skewed,
    5: comb.draw,
    6: mixtures.draw,
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("figures", nargs="*", type=int, metavar="N", help="1 to 6; all by default")
    parser.add_argument("--output", type=Path, default=FOLDER, help="docs/figures by default")
    options = parser.parse_args(arguments)
    for number in options.figures:
        if number not in FIGURES:
            parser.error(f"there is no figure {number}; choose from 1 to {len(FIGURES)}")
    try:
        options.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot use the folder {options.output}: {error.strerror}")

    print(f"Times are CPU time in inversions (one took {1e3 * unit():.2f} ms).")
    for number in dict.fromkeys(options.figures or FIGURES):
        started, path = time.process_time(), options.output / f"figure-{number}.png"
        with style():
            result = FIGURES[number]()
            result.figure.savefig(path, pil_kwargs={"optimize": True})
        for title, rows in result.tables.items():
            cells = [[_cell(value) for value in row.values()] for row in rows]
            print_table(f"Figure {number}: {title}", list(rows[0]), cells)
        print(f"\nWrote {path} in {time.process_time() - started:.0f} s of CPU time.", flush=True)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if 0 < abs(value) < 0.01:
        return f"{value:.1e}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
