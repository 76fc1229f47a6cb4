# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated recordings and radios, so that the examples that need one run as they open.

An example calls these from a Python Snippet, and only while it names its default. A recording
that is already there is never replaced.
"""

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
import weakref

from . import cli
from .noncoherent_python import recording_reader

# Two files that every machine has. The first lasts a few seconds in a replay.
FILES = [argparse.__file__, os.__file__]

ROOM = "--room indoor --snr 20 --carrier-offset 2.3"
CHANNELS = {
    "eigen": ROOM + " --interferer noise --interferer-db 20",
    "multiuser": "--snr 15",
    "grassmann": "--snr 25",
}

# Companion kills a program to stop it. The pipe then closes, and the partner ends too.
RUN_WHILE_STDIN_IS_OPEN = """
import os, signal, sys, threading
from gnuradio.noncoherent import cli
threading.Thread(target=lambda: (os.read(0, 1), os.kill(os.getpid(), signal.SIGTERM)),
                 daemon=True).start()
cli.main(sys.argv[1:])
"""


def _command(*words: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if cli.main(words) != 0:
            raise RuntimeError(f"gr_noncoherent {words[0]} could not make the recording")


def _simulate(path: str, antennas: int, scheme: str) -> None:
    # One antenna cannot null an interferer.
    channel = CHANNELS[scheme] if antennas > 1 else ROOM
    files = FILES[:1] if scheme == "eigen" else FILES
    with tempfile.TemporaryDirectory() as folder:
        sent = os.path.join(folder, "sent.sigmf-meta")
        _command("tx", *files, "--scheme", scheme, "-o", sent)
        _command("channel", sent, "-o", path, "--antennas", str(antennas), *channel.split())


def make_recording(path: str, antennas: int, scheme: str = "eigen") -> None:
    """Unless `path` exists, writes there what an array hears of a file from each user, as SigMF."""
    if not os.path.exists(path):
        _simulate(path, antennas, scheme)
        print(f"There was no {path}, so one has been simulated.")


def make_raw_files(paths: list[str]) -> None:
    """Unless any of them exists, writes the same for the eigen scheme, an antenna in each file."""
    if any(map(os.path.exists, paths)):
        return
    with tempfile.TemporaryDirectory() as folder:
        recording = os.path.join(folder, "air.sigmf-meta")
        _simulate(recording, len(paths), "eigen")
        for path, samples in zip(paths, recording_reader(recording).read()):
            samples.tofile(path)
    print(f"There were no {paths[0]} to {paths[-1]}, so they have been simulated.")


class CellPartner:
    """The other end of a cell, in a process of its own, and the virtual air that joins the two.

    `role` is "station" or "terminal". The air has an interferer 30 dB up, and 20 dB of SNR at a
    fifth of the transmit gain. Its time waits for a busy host. Both last as long as this object.
    """

    GAIN_DB = 18  # a fifth of the virtual USRP's range

    def __init__(self, path: str, role: str, freq: float, uplink_freq: float, rate: float) -> None:
        from .cli.cell_scene import Scene  # UHD is slow to load

        scene, stack = Scene(interferer_db=30), contextlib.ExitStack()
        self.close = weakref.finalize(self, stack.close)
        self.air = stack.enter_context(scene.air(
            path, reference_gain=self.GAIN_DB, lock_step=True, paced=True, radios=2))
        words = [role, "--usrp", scene.address(path, None if role == "station" else 0),
                 "--channels", "0,1", "--tx-gain", self.GAIN_DB, "--freq", freq,
                 "--uplink-freq", uplink_freq, "--rate", rate, "--lead", 0.02, "--test",
                 "--stall-timeout", 1e9]
        process = stack.enter_context(subprocess.Popen(
            [sys.executable, "-c", RUN_WHILE_STDIN_IS_OPEN, *map(str, words)],
            stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        stack.callback(process.terminate)
