# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the commands that spread work over cores or a cluster."""

import argparse
import contextlib
import shlex
import sys
from typing import Any, Iterator, Optional

from ..noncoherent_python import __version__
from ..simulation import Runner
from ..simulation.store import Store
from ..simulation.workers import workers
from .options import add_worker_arguments, whole_number


def add_runner_arguments(parser: argparse.ArgumentParser, results_default: str) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--seed", type=whole_number, default=0, help="default: 0")
    group.add_argument(
        "--results",
        metavar="FILE",
        help=f"save batches here as they finish, and resume from it (default: {results_default})",
    )
    add_worker_arguments(group)


def provenance(args: argparse.Namespace) -> dict[str, Any]:
    """What it takes to get a result again."""
    command = shlex.join(["gr_noncoherent", *sys.argv[1:]])
    return {"command": command, "seed": args.seed, "version": __version__}


@contextlib.contextmanager
def open_runner(args: argparse.Namespace, results: Optional[str] = None) -> Iterator[Runner]:
    store = Store(args.results or results, provenance(args)["command"])
    with workers(args.jobs, args.scheduler) as (executor, slots):
        yield Runner(executor, slots, store, args.seed)
