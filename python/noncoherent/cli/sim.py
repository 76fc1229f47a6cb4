# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent sim: one point of an experiment."""

import argparse
import importlib
from typing import Any

from ..schemes import REGISTERED
from .report import SUCCESS, add_json_argument, print_result
from .running import add_runner_arguments, open_runner, provenance

EXPERIMENTS = dict(sorted(item for its in REGISTERED.values() for item in its.experiments.items()))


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
