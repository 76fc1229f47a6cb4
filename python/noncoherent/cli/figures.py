# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent figures: whole curves, as PNG and CSV."""

import argparse
import csv
import io
import os
import textwrap
from typing import Any

from ..figures import Drawing, all_figures
from ..plots.style import save
from .outputs import replacing
from .report import SUCCESS, add_json_argument, print_result
from .running import add_runner_arguments, open_runner, provenance

PAPERS = """\
A name that ends in a number redraws that figure of the paper behind the scheme.
The pages in docs/papers/ cite the papers, and compare the results."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    lines = [
        textwrap.fill((draw.__doc__ or "").splitlines()[0], 79, initial_indent=f"  {name:<20}",
                      subsequent_indent=" " * 22)
        for name, draw in all_figures().items()
    ]
    parser.epilog = "\n".join(["figures:", *lines, "", PAPERS])
    parser.add_argument("names", metavar="NAME", nargs="+", help="figures to draw, or all")
    parser.add_argument(
        "-o", "--output", metavar="FOLDER", default="figures", help="default: %(default)s"
    )
    parser.add_argument("--quick", action="store_true", help="fewer trials: under a minute each")
    add_runner_arguments(parser, "FOLDER/results.jsonl")
    add_json_argument(parser)


def write(drawing: Drawing, base: str, origin: dict[str, Any]) -> dict[str, str]:
    """Every row of the CSV carries the command, the seed and the version."""
    rows = [{**row, **origin} for row in drawing.rows]
    columns = dict.fromkeys(key for row in drawing.rows + [origin] for key in row)
    table = io.StringIO()
    writer = csv.DictWriter(table, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with replacing(base + ".png") as picture, replacing(base + ".csv") as numbers:
        save(drawing.figure, picture)
        numbers.write(table.getvalue().encode(errors="backslashreplace"))
    return {"png": base + ".png", "csv": base + ".csv"}


def run(args: argparse.Namespace) -> int:
    figures = all_figures()
    names = list(figures) if "all" in args.names else args.names
    for name in names:
        if name not in figures:
            raise ValueError(f"no figure is called '{name}'; there are {', '.join(figures)}")
    os.makedirs(args.output, exist_ok=True)

    written = {}
    with open_runner(args, os.path.join(args.output, "results.jsonl")) as runner:
        for name in names:
            runner.label = name
            drawing = figures[name](runner, args.quick)
            written[name] = write(drawing, os.path.join(args.output, name), provenance(args))
    lines = [f"{files['png']}  {files['csv']}" for files in written.values()]
    print_result(args, {"figures": written, **provenance(args)}, lines)
    return SUCCESS
