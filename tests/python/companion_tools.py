# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for tests that run Qt flowgraphs with no display."""
import functools
import importlib.util
import os
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]


@functools.cache
def application():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PyQt5 import QtWidgets
    return QtWidgets.QApplication(["test"])


def load(path):
    """The class in a Python file that Companion generated."""
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, path.stem)


def wait_until(condition):
    """Serves Qt's events meanwhile. The deadline only ends a hang: nothing here is timed."""
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        application().processEvents()
        time.sleep(0.02)


@contextmanager
def running(flowgraph):
    flowgraph.start()
    # In GNU Radio 3.10.12 a Function Probe waits for this, which the generated main() sets.
    if hasattr(flowgraph, "flowgraph_started"):
        flowgraph.flowgraph_started.set()
    try:
        yield flowgraph
    finally:
        flowgraph.stop()
        flowgraph.wait()
