"""The command's flags and help."""

import argparse
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from sktrop._cli.messages import one_line
from sktrop._version import __version__

_MAX_SEED = 2**32 - 1
_FOLDER = "sktrop-results"
FIGURE_FORMATS = ("png", "svg", "pdf")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sktrop: error: {one_line(message)}. See '{self.prog} --help'.\n")


def _whole_number(wording: str, accepts: Callable[[int], bool]) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.removeprefix("-").isdecimal() and accepts(int(text))):
            raise argparse.ArgumentTypeError(f"expected {wording}, got {text!r}")
        return int(text)

    return parse


def _clusters(text: str) -> int | str:
    if text == "auto":
        return text
    return _whole_number("'auto' or a whole number of at least 1", lambda k: k >= 1)(text)


def _burnin(text: str) -> float:
    try:
        if text.isdecimal():
            return int(text)
        if 0 <= (fraction := float(text)) < 1:
            return fraction
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a count or a fraction such as 0.25, got {text!r}")


def _split_names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _names(text: str) -> list[str]:
    if not (names := _split_names(text)):
        raise argparse.ArgumentTypeError(f"expected names between commas, got {text!r}")
    return names


def _taxa(text: str) -> str | list[str]:
    if text in ("all", "shared"):
        return text
    if len(names := _split_names(text)) < 2:
        raise argparse.ArgumentTypeError(
            f"expected 'all', 'shared' or at least two names between commas, got {text!r}"
        )
    return names


def _number(wording: str, accepts: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if accepts(float(text)):
                return float(text)
        raise argparse.ArgumentTypeError(f"expected {wording}, got {text!r}")

    return parse


def _add_command(
    commands: "argparse._SubParsersAction[_Parser]", name: str, purpose: str, result: str
) -> _Parser:
    """Add a command with the flags that all of them have."""
    is_explore = name == "explore"
    parser = commands.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}. A summary goes to standard error.",
        usage="%(prog)s FILE... [options]",
        allow_abbrev=False,  # a new flag must not break a script
    )
    trees = "a file, folder or archive of trees, or - for standard input"
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help=trees + "; or a table of numbers" * (not is_explore),
    )
    default, where = "-", "write here, not to standard output"
    if is_explore:
        default, where = _FOLDER, f"write the results in this folder (default: {_FOLDER})"
    parser.add_argument("-o", "--output", default=default, metavar=result, help=where)
    parser.add_argument(
        "--jobs",
        type=_whole_number("a number of cores, or -1 for all", bool),
        default=-1,
        metavar="N",
        help="cores to use; the result is the same (default: all)",
    )
    add = parser.add_argument_group("reading").add_argument
    add(
        "--burnin",
        type=_burnin,
        default=None if is_explore else 0,
        metavar="N",
        help="trees to skip at the start of each file: a count, or a fraction such as 0.25",
    )
    add(
        "--thin",
        type=_whole_number("a whole number of at least 1", lambda step: step >= 1),
        default=1,
        metavar="N",
        help="keep every Nth tree",
    )
    add(
        "--taxa",
        type=_taxa,
        default="all",
        metavar="all|shared|A,B,C",
        help="the taxa in any tree (default), those in every tree, or those named",
    )
    add("--encoding", metavar="NAME", help="of files that are not Unicode, such as shift_jis")
    add(
        "--rename",
        metavar="TABLE|PATTERN",
        help="rename tips by a two-column table, or by a regular expression",
    )
    return parser


def _add_vector_flags(parser: _Parser) -> None:
    add = parser.add_argument_group("vectors").add_argument
    add(
        "--missing",
        choices=["error", "impute"],
        default="error",
        help="stop at a missing taxon or cell (default), or fill each gap with its column's median",
    )
    add(
        "--scale",
        choices=["max", "mean"],
        help="divide each tree by its longest or mean path, to compare genes of different rates",
    )
    add("--no-branch-lengths", action="store_true", help="count the edges on each path instead")
    add("--unrooted", action="store_true", help="count those edges in the unrooted trees")


def _add_seed(add: Callable[..., object]) -> None:
    add(
        "--seed",
        type=_whole_number(f"a whole number from 0 to {_MAX_SEED}", lambda s: 0 <= s <= _MAX_SEED),
        default=0,
        metavar="N",
        help="seed of the searches (default: 0)",
    )


def _add_explore_flags(parser: _Parser) -> None:
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--runs",
        action="store_true",
        help="each file is an MCMC run: find the burn-in, and say whether the runs agree",
    )
    add(
        "--clusters",
        type=_clusters,
        default="auto",
        metavar="K|auto",
        help="make K clusters, or as many as the trees show (default: auto)",
    )
    add(
        "--metadata", metavar="TABLE", help="a CSV or TSV table of the trees, to set against groups"
    )
    _add_seed(add)
    add = parser.add_argument_group("branches").add_argument
    add("--outgroup", type=_names, metavar="A,B", help="root every summary tree on these taxa")
    add("--species-tree", metavar="FILE", help="count concordance on this tree, not the consensus")
    add(
        "--min-support",
        type=_number("a support such as 70 or 0.7", lambda support: 0 <= support <= 100),
        metavar="X",
        help="branches with less support abstain; 70 and 0.7 are the same",
    )
    add = parser.add_argument_group("regions").add_mutually_exclusive_group().add_argument
    add("--positions", metavar="TABLE", help="each tree's place in the genome: CSV, TSV or BED")
    add("--ordered", action="store_true", help="the trees are windows in order, without positions")
    add = parser.add_argument_group("bad tips").add_argument
    add(
        "--threshold",
        type=_number("a number above 0", lambda score: 0 < score < math.inf),
        metavar="X",
        help="flag tips that score over this many robust standard deviations (default: 4)",
    )
    add("--keep", type=_names, metavar="A,B", help="never prune these taxa, even where flagged")
    parser.add_argument(
        "--format",
        choices=FIGURE_FORMATS,
        default="png",
        help="of the figures; the text of svg and pdf can be edited (default: png)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread the work on a Dask cluster")


def _check_runs(command: _Parser, options: argparse.Namespace) -> None:
    for name in ("positions", "ordered", "threshold", "keep"):
        if options.runs and getattr(options, name):
            command.error(f"--{name} is for gene trees and windows, and cannot go with --runs")


def _add_map_flags(parser: _Parser) -> None:
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--clusters",
        type=_clusters,
        default=1,
        metavar="K|auto",
        help="find K clusters by tropical k-medians, or as many as valleys part (default: 1)",
    )
    add("--plot", metavar="PNG|SVG|PDF", help="draw the map in this file")
    add("--medians", metavar="NWK", help="write each cluster's median tree to this file")
    add(
        "--strategy",
        choices=["best_fit", "max_spread", "lexicographic", "priority"],
        default="best_fit",
        help="how to find the triangle (default: best_fit, which never fails)",
    )
    add(
        "--on-failure",
        choices=["error", "closest"],
        default="error",
        help="if another strategy finds no triangle, stop (default) or take the closest",
    )
    _add_seed(add)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Return the options, or exit with help, the version or a one-line error."""
    parser = _Parser(
        prog="sktrop",
        description="Map and cluster phylogenetic trees with tropical geometry.",
        epilog="Example: sktrop explore genes.nwk -o results",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sktrop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{explore,map,median}")
    purpose = "find the consensus, groups, regions and faults of gene trees, or compare MCMC runs"
    _add_explore_flags(_add_command(commands, "explore", purpose, "FOLDER"))
    mapper = _add_command(commands, "map", "map path lengths as they are, or a table", "CSV")
    _add_vector_flags(mapper)
    _add_map_flags(mapper)
    median = _add_command(
        commands,
        "median",
        "find the tropical median tree; for a species tree use explore's consensus",
        "NWK",
    )
    _add_vector_flags(median)
    median.set_defaults(plot=None, medians=None)
    options, rest = parser.parse_known_args(argv)
    command = commands.choices[options.command]
    if unknown := [word for word in rest if word.startswith("-")]:
        command.error(f"unknown flag {unknown[0]}")
    if options.command == "explore":
        _check_runs(command, options)
    options.files += rest  # files named after a flag
    return options
