# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes recordings with NumPy and json alone, independently of the module."""

import json
from pathlib import Path

import numpy as np


def signal(antennas, count, seed=0):
    """Gaussian samples on the 8-bit grid, which every datatype holds exactly."""
    steps = np.random.default_rng(seed).normal(0, 20, (2, antennas, count)).round()
    steps = steps.clip(-128, 127) / 128 + 0.0  # no -0, which integers lack
    return (steps[0] + 1j * steps[1]).astype(np.complex64)


def stored(samples, datatype="cf32_le"):
    """The interleaved bytes of (antennas, count) samples."""
    kind, bits = datatype[1], int(datatype[2:].split("_")[0])
    values = np.ascontiguousarray(np.transpose(samples), np.complex128).view(np.float64)
    if kind != "f":
        values = (values + (kind == "u")) * 2.0 ** (bits - 1)
    order = ">" if datatype.endswith("_be") else "<"
    return values.astype(f"{order}{kind}{bits // 8}").tobytes()


def write_sigmf(base, samples, datatype="cf32_le", captures=(), **fields):
    """Returns the meta file. Keys get their "core:", and a value of None is left out."""
    def core(entries):
        return {f"core:{key}": value for key, value in entries.items() if value is not None}

    defaults = dict(datatype=datatype, version="1.2.0", num_channels=len(samples), sample_rate=1e6)
    document = {
        "global": core({**defaults, **fields}),
        "captures": [core(capture) for capture in captures],
        "annotations": [],
    }
    Path(f"{base}.sigmf-data").write_bytes(stored(samples, datatype))
    meta = Path(f"{base}.sigmf-meta")
    meta.write_text(json.dumps(document, indent=2))
    return meta
