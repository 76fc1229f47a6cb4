# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim: one point of an experiment."""

import argparse
import importlib
from typing import Any

from .report import SUCCESS, add_json_argument, print_result
from .running import add_runner_arguments, open_runner, provenance

# Each is a module of cli.experiments with add_arguments(parser) and run(args, runner) -> dict.
EXPERIMENTS = {
    "capacity": "the Eb/N0 at which parallel block fading can carry a rate",
    "eigen": "error rates of the eigen scheme over block fading",
    "grassmann": "block or frame errors of the Grassmannian superposition downlink",
    "link": "frame errors of the whole eigen link, synchronisation included",
    "multiuser": "each user's error rates in the multiuser scheme, over Rayleigh fading",
    "tdd": "errors of Zadoff-Chu channel estimates under pilot contamination",
    "tdd-link": "frame errors of the whole tdd link, up or down",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    experiments = parser.add_subparsers(title="experiments", metavar="EXPERIMENT", required=True)
    for name, summary in EXPERIMENTS.items():
        module = importlib.import_module(f".experiments.{name.replace('-', '_')}", __package__)
        subparser = experiments.add_parser(name, help=summary, description=summary)
        module.add_arguments(subparser)
        add_runner_arguments(subparser, "none")
        add_json_argument(subparser)
        subparser.set_defaults(experiment=module.run)


def as_text(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(as_text, value)) + "]"
    if isinstance(value, dict):
        return ", ".join(f"{key} {as_text(entry)}" for key, entry in value.items())
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def run(args: argparse.Namespace) -> int:
    with open_runner(args) as runner:
        result = args.experiment(args, runner)
    lines = [f"{key:<16} {as_text(value)}" for key, value in result.items()]
    print_result(args, {**result, **provenance(args)}, lines)
    return SUCCESS
