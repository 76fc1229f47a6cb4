# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for tests on the virtual USRP. They read and write SigMF with NumPy alone."""
import json
import time

import numpy as np
import pmt
from gnuradio import gr

RATE = 1e6


def address(**arguments):
    """Always names the device by type: without one, UHD searches the network."""
    return ",".join(["type=virtual", *(f"{key}={value}" for key, value in arguments.items())])


def noise(channels, length, seed=1):
    parts = np.random.default_rng(seed).uniform(-0.5, 0.5, (channels, length, 2))
    return parts.astype(np.float32).view(np.complex64)[..., 0]


def write_recording(path, samples, rate=RATE):
    samples.T.astype("<c8").tofile(path.with_suffix(".sigmf-data"))
    header = {"core:datatype": "cf32_le", "core:version": "1.0.0", "core:sample_rate": rate,
              "core:num_channels": len(samples)}
    path.write_text(json.dumps(
        {"global": header, "captures": [{"core:sample_start": 0}], "annotations": []}))
    return path


def read_recording(path):
    """Samples [channel, time], and the metadata."""
    meta = json.loads(path.read_text())
    assert meta["global"]["core:datatype"] == "cf32_le"
    samples = np.fromfile(path.with_suffix(".sigmf-data"), "<c8")
    return samples.reshape(-1, meta["global"].get("core:num_channels", 1)).T, meta


def burst_tags(start, length, seconds=None):
    tags = [(start, "tx_sob", pmt.PMT_T), (start + length - 1, "tx_eob", pmt.PMT_T)]
    if seconds is not None:
        tags.append((start, "tx_time", pmt.make_tuple(pmt.from_uint64(int(seconds)),
                                                      pmt.from_double(seconds % 1))))
    return [gr.python_to_tag((at, pmt.intern(key), value, pmt.PMT_NIL)) for at, key, value in tags]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
