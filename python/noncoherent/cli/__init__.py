# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_noncoherent command."""

import argparse
import importlib
import sys
from typing import Any, Callable, Optional, Sequence

from ..noncoherent_python import __version__
from .outlets import checked_stdout, error_text, harmless_stderr
from .report import BAD_INPUT, INTERRUPTED

# Each is a module of this package with add_arguments(parser) and run(args) -> exit status.
COMMANDS = {
    "demo": "receive a file past a stronger interferer, and draw how",
    "tx": "turn files into a signal",
    "channel": "simulate what an antenna array hears of a signal",
    "air": "join virtual USRPs through a simulated channel",
    "rx": "recover files from a signal",
    "station": "run the base station of a cell, which carries packets or IP both ways",
    "terminal": "run a terminal of a cell",
    "inspect": "show what is in a recording, and what is wrong with it",
    "codebook": "design or examine codebooks for the grassmann scheme",
    "sim": "simulate one point",
    "figures": "simulate whole curves, and write PNG and CSV",
    "doctor": "check the installation, and say how to mend it",
}


def build_parser(command: Optional[str]) -> argparse.ArgumentParser:
    """The parser, with the options of `command`. The others' modules are slow to load."""
    parser = argparse.ArgumentParser(
        prog="gr_noncoherent",
        description="Multi-antenna OFDM links without channel tracking or array calibration.",
        epilog="Exit status: 0 success, 2 bad usage or input, or a failed output or radio, "
        "3 the payload is incomplete.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if name == command:
            module = importlib.import_module(f".{name}", __name__)
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run, typed={})
    return parser


def with_negative_values_attached(words: Sequence[str]) -> list[str]:
    """Turns `--angle -30,30` into `--angle=-30,30`, which argparse would take for an option."""
    joined: list[str] = []
    for word in words:
        negative = word[:1] == "-" and word[1:].lstrip(".")[:1].isdigit()
        if negative and joined and joined[-1].startswith("--") and joined[-1][2:].count("=") == 0:
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def typed_options(words: Sequence[str]) -> dict[str, Any]:
    """The options among `words`, which must parse, by their long names and as they were typed.

    A parsed value cannot tell a default from the same value typed out, nor be written back.
    """
    parser = build_parser(words[0])
    command = next(each for each in parser._actions if isinstance(each.choices, dict))
    assert isinstance(command.choices, dict)
    options = [each for each in command.choices[words[0]]._actions if each.option_strings]
    for option in options:
        option.type, option.choices, option.default = None, None, argparse.SUPPRESS
    given = vars(parser.parse_args(words))
    return {each.option_strings[-1]: given[each.dest] for each in options if each.dest in given}


def _exit_status(command: Callable[[], int]) -> int:
    """Runs it. What it raises, and a failure to write what it prints, become one line."""
    with harmless_stderr():
        try:
            with checked_stdout():
                return int(command())
        except KeyboardInterrupt:
            return INTERRUPTED
        except (ValueError, OSError) as error:
            print(f"gr_noncoherent: error: {error_text(error)}", file=sys.stderr)
            return BAD_INPUT


def run(args: argparse.Namespace) -> int:
    """Runs a parsed command, and returns its exit status."""
    return _exit_status(lambda: args.run(args))


def main(argv: Optional[Sequence[str]] = None) -> int:
    words = with_negative_values_attached(sys.argv[1:] if argv is None else argv)

    def parse_and_run() -> int:
        args = build_parser(words[0] if words else None).parse_args(words)
        args.typed = typed_options(words)
        return int(args.run(args))

    return _exit_status(parse_and_run)
