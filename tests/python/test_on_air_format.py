# SPDX-License-Identifier: GPL-3.0-or-later
"""On-air format 1: a transmitter written from docs/on-air-format.md, and a kept recording."""

import math
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from flow import command, transmit
from gnuradio import noncoherent as nc


class Generator:
    def __init__(self, purpose, link):
        self.state = purpose * 65536 + link

    def below(self, limit):
        self.state = z = (self.state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return ((z ^ z >> 31) >> 32) * limit >> 32

    def interleave(self, values):
        values = list(values)
        for i in range(len(values) - 1, 0, -1):
            j = self.below(i + 1)
            values[i], values[j] = values[j], values[i]
        return values


def channel_bits(form, packet, count):
    rate = round(840 * form.code_rate)
    first, second, doping = (
        ((0, 1, 4), (0, 2, 3, 4), 64) if rate <= 420 else ((0, 1, 2, 3, 5), (0, 2, 4, 5), 192))
    steps, memory = count * rate // 840, first[-1]
    content = struct.pack(">IHH", zlib.crc32(packet), len(packet), 0) + packet
    content = content.ljust((steps - memory) // 8 - 4, b"\0")
    scrambler = Generator(1, form.link_id)
    data = [
        byte ^ scrambler.below(256) for byte in content + struct.pack(">I", zlib.crc32(content))
    ]
    data = np.unpackbits(np.uint8(data)).tolist()

    a, sent = [0] * memory, []
    for k in range(steps):
        a.append((data[k] + sum(a[-i] for i in first[1:])) % 2 if k < len(data) else 0)
        pair = [sum(a[-1 - i] for i in taps) % 2 for taps in (first, second)]
        copies = -(-840 * (k + 1) // rate) + (-840 * k // rate)
        sent += [pair[copy % 2] for copy in range(copies)]
    bits = np.array(Generator(2, form.link_id).interleave(sent + sent[: count - len(sent)]))
    bits[doping - 1::doping] = bits.cumsum()[doping - 1::doping] % 2
    return Generator(3, form.link_id).interleave(bits)


def frame_symbols(form, packet):
    half, link, order = form.carriers // 2, form.link_id, form.order
    k = np.r_[-half:0, 1 : half + 1]
    known = Generator(4, link)
    x = np.exp(
        2j
        * np.pi
        / order
        * np.array([known.below(order) for _ in range(form.frame_symbols * 2 * half)])
    )
    x = x.reshape(-1, 2 * half)
    prime = next(n for n in range(2 * half + 1, 9999) if all(n % d for d in range(2, n)))
    sign = (-1) ** link
    for symbol, root in enumerate([sign * (1 + link // 2)] * 2 + [-sign * (9 + link)] * 2):
        x[symbol] = np.exp(-1j * np.pi * root * k * (k + 1) / prime)
        x[symbol] *= np.exp(2j * np.pi * k * form.cyclic_prefix / form.fft_size * (symbol % 2))

    height, width = form.tile_symbols, form.tile_carriers
    rows, columns = form.data_symbols // height, form.carriers // width
    count = (rows * columns * round(10000 * form.pilot_fraction) + 5000) // 10000
    stride = next(s for s in range(382 * columns // 1000, 9999) if math.gcd(s, columns) == 1)
    start = Generator(5, link).below(columns)
    pilots = {(j * rows // count, (start + j * stride) % columns) for j in range(count)}
    tiles = [tile for tile in np.ndindex(rows, columns) if tile not in pilots]

    per_step = order.bit_length() - 1
    bits = channel_bits(form, packet, len(tiles) * (height * width - 1) * per_step)
    labels = iter(np.reshape(bits, (-1, per_step)) @ 2 ** np.arange(per_step)[::-1])
    advance = {m ^ m >> 1: np.exp(2j * np.pi * m / order) for m in range(order)}
    for row, column in tiles:
        top = form.preamble_symbols + row * height
        path = [
            (top + s, column * width + c) for c in range(width) for s in range(height)[:: (-1) ** c]
        ]
        for before, here in zip(path, path[1:]):
            x[here] = x[before] * advance[next(labels)]
    return k, x


@pytest.mark.parametrize(
    "form",
    [
        nc.waveform(),
        nc.waveform("fast_fading", link_id=7, order=8, code_rate=5 / 6, data_symbols=10),
        nc.waveform(code_rate=0.5, data_symbols=10),
        nc.waveform("long_echo", link_id=2, order=2, code_rate=0.3, data_symbols=16),
    ],
)
def test_a_transmitter_written_from_the_specification_sends_the_same_samples(form):
    packet = b"on-air format 1"
    k, symbols = frame_symbols(form, packet)
    n = np.arange(-form.cyclic_prefix, form.fft_size)
    samples = (
        symbols @ np.exp(2j * np.pi * np.outer(k, n) / form.fft_size) / (4 * form.carriers**0.5)
    )
    pad = form.symbol_samples
    np.testing.assert_allclose(transmit(form, [packet])[pad : -2 * pad], samples.ravel(), atol=1e-5)


def test_the_kept_recording_of_format_1_decodes(tmp_path):
    """Every release must pass this with these very files."""
    folder = Path(__file__).parents[1] / "data"
    words = folder / "format-1.sigmf-meta", "--waveform", folder / "format-1.waveform.json"
    assert command("rx", *words, "-o", tmp_path / "got")[0] == 0
    assert (tmp_path / "got").read_bytes() == bytes(range(256)) * 8


@pytest.mark.parametrize("scheme", ["multiuser", "tdd", "grassmann"])
def test_the_kept_recordings_of_two_users_decode(scheme, tmp_path):
    """Every release must pass this with these very files."""
    folder, outputs = Path(__file__).parents[1] / "data", [tmp_path / "0", tmp_path / "1"]
    status, _ = command("rx", folder / f"format-1-{scheme}.sigmf-meta", "--scheme", scheme,
                        "--waveform", folder / "format-1-users.waveform.json",
                        "-o", outputs[0], "-o", outputs[1])
    assert status == 0
    for user, output in enumerate(outputs):
        assert output.read_bytes() == bytes(i * (user + 3) % 256 for i in range(700))
