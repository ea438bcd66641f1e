"""The `esd-explorer` command."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from .console import say, spell_out_missing_symbols

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="esd-explorer",
        allow_abbrev=False,
        description="Serve the ESD Explorer, solve or map one mixture, or denoise images.",
    )
    top.add_argument("--port", type=int, default=5006, help="default 5006")
    top.add_argument("--address", default="127.0.0.1", help="default 127.0.0.1")
    top.add_argument("--no-browser", action="store_true", help="do not open the page")
    top.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which others reach this server",
    )
    top.add_argument(
        "--num-procs", type=int, default=1, metavar="N", help="server processes; not on Windows"
    )
    top.add_argument("--lessons", metavar="FOLDER", help="add your lessons to the menu")
    commands = top.add_subparsers(dest="command", parser_class=_Parser)
    _add_solve(
        commands.add_parser("solve", allow_abbrev=False, help="print the bulks of one mixture")
    )
    _add_map(
        commands.add_parser("map", allow_abbrev=False, help="count the bulks over two parameters")
    )
    _add_denoise(
        commands.add_parser("denoise", allow_abbrev=False, help="denoise a series of images")
    )
    return top


def _add_model(command: argparse.ArgumentParser) -> None:
    source = command.add_argument_group("the mixture, from one of").add_mutually_exclusive_group(
        required=True
    )
    source.add_argument("scenario", nargs="?", help="a saved scenario, or a link from Share")
    source.add_argument("--preset", metavar="NAME")
    source.add_argument(
        "--covariance",
        action="append",
        metavar="FILE",
        help="a matrix, stack or list of eigenvalues; repeatable",
    )
    source.add_argument("--data", metavar="FILE", help="a table with a row for each observation")

    table = command.add_argument_group("with --data")
    table.add_argument(
        "--model",
        choices=["classes", "noise", "fitted"],
        help="each class's covariance (the default), the components that stand out from the "
        "noise, or the population that explains the table",
    )
    table.add_argument("--cleaned", metavar="FILE", help="the cleaned covariance: .npy or .csv")
    table.add_argument(
        "--eigenvalues-csv", metavar="FILE", help="the sample, cleaned and population eigenvalues"
    )
    table.add_argument("--components", metavar="FILE", help="each column's loadings, as CSV")
    table.add_argument("--scores", metavar="FILE", help="each row's scores, as CSV")
    table.add_argument(
        "--label", metavar="COLUMN", help="the classes' column, by name or number; '' for none"
    )
    table.add_argument(
        "--groups", metavar="COLUMN", help="the subjects' column, if rows repeat them"
    )
    table.add_argument(
        "--missing",
        choices=["drop", "keep"],
        help="the rows with gaps: drop them (the default), or keep them for the fit and the count",
    )
    for flag, words in ("--drop", "leave it out"), ("--keep", "take it as a variable"):
        table.add_argument(flag, action="append", metavar="COLUMN", help=f"{words}; repeatable")
    table.add_argument(
        "--drop-row", action="append", type=int, metavar="N", help="by its number in the file"
    )
    table.add_argument(
        "--missing-code",
        action="append",
        metavar="VALUE[:COLUMN]",
        help="a number that means a missing value, as in --missing-code=-999; repeatable",
    )
    table.add_argument(
        "--header", choices=["yes", "no", "auto"], help="whether the first row is names"
    )
    table.add_argument("--transpose", action="store_true", help="the variables are in the rows")
    table.add_argument(
        "--values", metavar="COLUMN", help="a long table's values; '' reads it as it stands"
    )
    table.add_argument(
        "--changes", choices=["log", "difference"], help="analyse log returns, or differences"
    )
    table.add_argument(
        "--standardise", "--standardize", action="store_true", help="give each column variance 1"
    )
    table.add_argument(
        "--no-time-series", action="store_true", help="the order of the rows means nothing"
    )

    settings = command.add_argument_group("settings")
    settings.add_argument("--sheet", metavar="NAME", help="of a workbook, by name or number")
    settings.add_argument("--gamma", help="M/N; needed with --covariance")
    settings.add_argument("--weights", nargs="+", metavar="W", help="one for each population")
    settings.add_argument(
        "--row-variances",
        metavar="LAW",
        help="equal, student:NU, serial:RHO or exponential:HALF_LIFE, each with an optional "
        ":SIZE; or a file with a list",
    )


def _add_solve(solve: argparse.ArgumentParser) -> None:
    _add_model(solve)
    settings = solve.add_argument_group("solving and testing")
    settings.add_argument("--method", type=str.lower, choices=["edge-newton", "mixandmix"])
    settings.add_argument("--device", choices=["auto", "cpu", "gpu"])
    settings.add_argument(
        "--observed", metavar="FILE", help="eigenvalues to test, with the mixture as noise"
    )
    settings.add_argument(
        "--columns", metavar="M", help="with --observed, if only the leading ones are given"
    )
    settings.add_argument(
        "--singular-values", action="store_true", default=None, help="--observed holds those of X"
    )

    out = solve.add_argument_group("output")
    out.add_argument("--json", action="store_true", help="print JSON in place of the table")
    out.add_argument("--csv", metavar="FILE", help="the curve")
    out.add_argument("--curve-json", metavar="FILE")
    out.add_argument("--parts-csv", metavar="FILE", help="each population's part and variance")
    out.add_argument("--bulks-csv", metavar="FILE")
    out.add_argument("--plot", metavar="FILE", help="the figure: .svg, .png or .pdf")
    out.add_argument("--html", metavar="FILE", help="a page with a γ slider that works offline")
    out.add_argument("--gif", metavar="FILE", help="an animation along γ, or what is swept")
    out.add_argument("--sweep", metavar="NAME", help="what is swept; map --list has the names")
    out.add_argument("--save", metavar="FILE", help="the scenario")
    out.add_argument("--python", metavar="FILE", help="a script that solves it again")
    out.add_argument("--link", action="store_true", help="print a link in place of the table")


def _add_map(command: argparse.ArgumentParser) -> None:
    _add_model(command)
    axes = command.add_argument_group("axes", "By default they are those of the page's map.")
    axes.add_argument("--list", action="store_true", help="print the model's parameters, and stop")
    for axis, example in ("x", "gamma"), ("y", "p1.eigenvalue2"):
        axes.add_argument(f"--{axis}", metavar="NAME", help=f"a parameter, such as {example}")
        axes.add_argument(f"--{axis}-range", nargs=2, metavar=("LOW", "HIGH"))
    out = command.add_argument_group("output", "With no file, the CSV is printed.")
    out.add_argument("--plot", metavar="FILE", help="the figure: .svg, .png or .pdf")
    out.add_argument("--csv", metavar="FILE", help="the curves on which a gap closes")
    out.add_argument("--closed-form", action="store_true", help="draw it, for two eigenvalues")


def _add_denoise(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "input", metavar="IN", help=".nii, .nii.gz or .npy; the last axis counts the images"
    )
    command.add_argument("output", metavar="OUT", help="in one of those formats")
    command.add_argument("--mask", metavar="FILE", help="where it is 0, nothing is used or changed")
    command.add_argument("--phase", metavar="FILE", help="IN and OUT are then magnitudes")
    command.add_argument(
        "--patch",
        type=int,
        nargs="+",
        default=5,
        metavar="N",
        help="its side, or one for each axis; default 5",
    )
    command.add_argument("--device", choices=["auto", "cpu", "gpu"], default="auto")
    out = command.add_argument_group("more output")
    out.add_argument("--sigma", metavar="FILE", help="the map of the noise level")
    out.add_argument("--rank", metavar="FILE", help="the map of the number of components")
    out.add_argument("--plot", metavar="FILE", help="a sheet to judge it by: .svg, .png or .pdf")
    out.add_argument("--link", action="store_true", help="print a link to one patch and its law")
    out.add_argument("--force", action="store_true", help="overwrite files that exist")


def main(argv: Sequence[str] | None = None) -> int:
    spell_out_missing_symbols()
    try:
        arguments = parser().parse_args(argv)
        # Each command imports only what it needs, so that --help and solve start quickly.
        if arguments.command == "solve":
            from .solve import run
        elif arguments.command == "map":
            from .map import run
        elif arguments.command == "denoise":
            from .denoise import run
        else:
            from .serve import run
        return run(arguments)
    except OSError as error:
        say(f"esd-explorer: {error.filename or 'error'}: {error.strerror or error}")
        return BAD_INPUT
    except (ValueError, MemoryError) as error:
        say(f"esd-explorer: {str(error) or 'out of memory'}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
