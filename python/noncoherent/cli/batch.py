# SPDX-License-Identifier: GPL-3.0-or-later
"""rx --batch: many recordings, each on its own, over cores or a cluster."""

import argparse
import json
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from .options import add_worker_arguments, waveform_files
from .outputs import refuse_overwriting
from .recordings import printable
from .report import BAD_INPUT, INCOMPLETE, SUCCESS, counted, print_result

# The child imports this same copy of the module, whether or not Python's path leads to it.
_CHILD = (
    f"import sys, pickle, gnuradio; gnuradio.__path__.insert(0, {str(Path(__file__).parents[2])!r})"
    f"; import {__package__} as cli; sys.exit(cli.run(pickle.load(sys.stdin.buffer)))"
)


def add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("many recordings")
    group.add_argument(
        "--batch",
        action="store_true",
        help="receive each RECORDING on its own; each -o is then a folder, which gets NAME.out",
    )
    add_worker_arguments(group)


def receive_one(args: argparse.Namespace, folder: str) -> dict[str, Any]:
    """A worker's task. It gets a process of its own, so one bad recording harms no other."""
    done = subprocess.run(
        [sys.executable, "-c", _CHILD],
        input=pickle.dumps(args),
        capture_output=True,
        cwd=folder,
        env={**os.environ, "GR_CONF_LOG_LOG_FILE": "stderr"},
    )
    result = {"recording": args.recordings[0], "status": done.returncode}
    if done.returncode in (SUCCESS, INCOMPLETE):
        return {**result, **json.loads(done.stdout)}
    last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return {**result, "complete": False, "error": last_words.rpartition("error: ")[2]}


def outcome(recording: str, future: Future) -> dict[str, Any]:
    """A task that its worker could not finish fails alone, and the others keep their results."""
    try:
        return dict(future.result())
    except (ValueError, OSError) as error:
        failed = {"status": BAD_INPUT, "complete": False, "error": f"{recording}: {error}"}
        return {"recording": recording, **failed}


def describe(result: dict[str, Any]) -> str:
    if "error" in result:
        return result["error"] or f"{result['recording']}: ended with status {result['status']}"
    state = "complete" if result["complete"] else "incomplete"
    return f"{result['recording']}: {state}, {counted(result['bytes'], 'byte')}"


def run_batch(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from ..simulation.workers import workers

    if not args.batch or args.usrp is not None or not args.recordings or "-" in args.recordings:
        raise ValueError("--jobs and --scheduler go with --batch, and --batch with recordings")
    if args.folder or args.pcaps:
        raise ValueError("--batch takes -o FOLDER, and neither --folder nor --pcap")
    names = [Path(recording).stem + ".out" for recording in args.recordings]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two recordings would both be written to {name}")

    tasks = []
    for recording, name in zip(args.recordings, names):
        outputs = [os.path.join(folder, name) for folder in args.outputs]
        for output in outputs:
            refuse_overwriting(output, args.recordings + waveform_files(args))
        alone = {"batch": False, "jobs": None, "scheduler": None, "json": True, "threads": 1}
        own = {"recordings": [recording], "outputs": outputs, "radio_options": []}
        tasks.append(argparse.Namespace(**{**vars(args), **alone, **own}))
    for folder in args.outputs:
        os.makedirs(folder, exist_ok=True)

    with workers(args.jobs, args.scheduler) as (executor, _):
        futures = [executor.submit(receive_one, task, os.getcwd()) for task in tasks]
        shown = tqdm(futures, unit=" recordings", leave=False, disable=None)
        results = list(map(outcome, args.recordings, shown))
    complete = all(result["complete"] for result in results)
    lines = [printable(describe(result)) for result in results]
    print_result(args, {"complete": complete, "recordings": results}, lines)
    if any("error" in result for result in results):
        return BAD_INPUT
    return SUCCESS if complete else INCOMPLETE
