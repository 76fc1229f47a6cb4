# SPDX-License-Identifier: GPL-3.0-or-later
"""rx --record keeps its samples whatever ends it, and does not call uptime a date."""

import datetime
import json
import os
import resource
import signal as signals
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import noncoherent as nc
from numpy.testing import assert_array_equal

from recording_files import signal, write_sigmf
from test_commands import PROGRAM
from virtual_radio import address, wait_until

X = signal(2, 10000)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def recording(**options):
    device = address(file=write_sigmf("air", X, sample_rate=1e5), loop=1, realtime=1, buffer=1000)
    words = f"rx --usrp {device} --rate 100k --channels 0,1 -o got --record r --json"
    return subprocess.Popen([PROGRAM, *words.split()], stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, **options)


def check_samples(name, least):
    samples = nc.recording_reader(name).read()
    assert samples.shape[1] >= least
    assert_array_equal(samples, X[:, np.arange(samples.shape[1]) % X.shape[1]])
    assert not list(Path().glob(".r.*"))


@pytest.mark.parametrize("number", [signals.SIGHUP, signals.SIGKILL])
def test_a_signal_costs_no_samples(number):
    with recording(preexec_fn=lambda: signals.signal(signals.SIGHUP, signals.SIG_DFL)) as process:
        try:
            data = Path("r.sigmf-data")
            wait_until(lambda: data.exists() and data.stat().st_size > 16 * 20000)
            process.send_signal(number)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    check_samples("r", 20000)
    if number == signals.SIGHUP:
        assert json.loads(out)["stopped_by"] == "interrupt"
    date = json.loads(Path("r.sigmf-meta").read_text())["captures"][0]["core:datetime"]
    now = datetime.datetime.now(datetime.timezone.utc).replace(tzinfo=None)
    assert abs(datetime.datetime.fromisoformat(date[:19]) - now).total_seconds() < 600


def test_a_full_disk_keeps_the_samples_and_the_earlier_recording():
    write_sigmf("r", X[:, :10])
    writer = nc.sigmf_writer("r", 2, live=True)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_001, limits[1]))
    try:
        writer.write(X)
        with pytest.raises(OSError, match="r.partial.sigmf-data keeps the samples so far"):
            writer.write(X)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    check_samples("r.partial", 12500)
    assert nc.recording_reader("r").info().samples == 10

    with nc.sigmf_writer("r", 2, live=True) as writer:
        writer.write(X)
        check_samples("r.partial.2", 10000)
    check_samples("r", 10000)
    assert len(os.listdir()) == 4


def test_uptime_is_kept_but_is_no_date():
    with nc.sigmf_writer("r", 2, 1e6) as writer:
        writer.new_capture(time=(5000, 0.25))
        writer.write(X)
    document = json.loads(Path("r.sigmf-meta").read_text())
    assert document["captures"] == [{"core:sample_start": 0, "noncoherent:radio_time": 5000.25}]
    assert document["global"]["core:extensions"][0]["name"] == "noncoherent"
    assert nc.recording_reader("r").info().captures[0].time == (5000, 0.25)
