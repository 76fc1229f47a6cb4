# SPDX-License-Identifier: GPL-3.0-or-later
"""Exit statuses, and a command's result for people or for programs."""

import argparse
import json
import sys
from typing import Any, Iterable, Mapping

from .outlets import check_written

SUCCESS = 0
BAD_INPUT = 2
INCOMPLETE = 3
INTERRUPTED = 130


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else on stdout"
    )


def print_result(
    args: argparse.Namespace,
    result: Mapping[str, Any],
    lines: Iterable[str],
    stdout_taken: bool = False,
) -> None:
    """Prints `result` under --json, and `lines` otherwise; on stderr if stdout carries data."""
    text = json.dumps(result, allow_nan=False) if args.json else "\n".join(lines)
    # A file name need not be valid text.
    text = text.encode(errors="backslashreplace").decode()
    stream = sys.stderr if stdout_taken else sys.stdout
    stream.write(text + "\n")
    check_written(stream)


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def describe_faults(faults: Iterable[Any]) -> list[dict[str, Any]]:
    """antenna_fault objects for JSON."""
    return [
        {"antenna": fault.antenna, "fault": fault.fault, "description": fault.description}
        for fault in faults
    ]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def signed(value: float, decimals: int) -> str:
    """With its sign, which is never that of a negative zero."""
    return f"{round(value, decimals) + 0.0:+.{decimals}f}"
