# SPDX-License-Identifier: GPL-3.0-or-later
"""The on-air formats: transmitters written from docs/on-air-format.md, and kept recordings."""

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


def channel_bits(form, content, count):
    rate = round(840 * form.code_rate)
    first, second, doping = (
        ((0, 1, 4), (0, 2, 3, 4), 64) if rate <= 420 else ((0, 1, 2, 3, 5), (0, 2, 4, 5), 192))
    steps, memory = count * rate // 840, first[-1]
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


def frame_symbols(form, content):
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
    bits = channel_bits(form, content, len(tiles) * (height * width - 1) * per_step)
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


def on_air(form, k, symbols):
    n = np.arange(-form.cyclic_prefix, form.fft_size)
    waves = np.exp(2j * np.pi * np.outer(k, n) / form.fft_size)
    return (symbols @ waves).ravel() / (4 * form.carriers**0.5)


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
    content = struct.pack(">IHH", zlib.crc32(packet), len(packet), 0) + packet
    k, symbols = frame_symbols(form, content)
    pad = form.symbol_samples
    np.testing.assert_allclose(transmit(form, [packet])[pad : -2 * pad],
                               on_air(form, k, symbols), atol=1e-5)


RATES = [1 / 6, 1 / 5, 1 / 4, 2 / 7, 1 / 3, 3 / 8, 2 / 5, 1 / 2, 4 / 7, 3 / 5, 2 / 3, 7 / 10, 3 / 4,
         4 / 5, 5 / 6, 7 / 8]


def header_signs(form, sequence):
    rows, order = form.data_symbols // form.tile_symbols, form.order.bit_length() - 2
    fields = (rows - 1) << 26 | order << 24 | RATES.index(form.code_rate) << 20 | sequence
    word = fields << 13 | zlib.crc32(fields.to_bytes(5, "big")) % 2**13
    u = [word >> 47 - i & 1 for i in range(48)]
    coded = [sum(u[k - i] for i in taps) % 2 for k in range(48)
             for taps in ((0, 2, 3, 5, 6), (0, 1, 2, 3, 6), (0, 1, 2, 4, 6))]
    scrambler = Generator(6, form.link_id)
    chips = [coded[55 * c % 144] ^ scrambler.below(2) for c in range(3 * form.carriers)]
    return 1 - 2 * np.reshape(chips, (3, -1))


@pytest.mark.parametrize("form, rows", [
    (nc.waveform("packet"), 3),
    (nc.waveform("packet", link_id=3, order=2, code_rate=2 / 5), 11),
    (nc.waveform("fast_fading", on_air_format=2, order=8, code_rate=1 / 2), 7),
])
def test_a_transmitter_of_format_2_from_the_specification_sends_the_same_samples(form, rows):
    """The first frame is filled by one packet, and the second as short as two others allow."""
    filling, short, long = bytes(form.payload_bytes), b"format 2", bytes(range(215)) * 2
    frames = [(form, struct.pack(">H", 0x8000 + len(filling)) + filling),
              (nc.waveform(form, data_symbols=rows * form.tile_symbols),
               bytes([len(short)]) + short + struct.pack(">H", 0x8000 + len(long)) + long)]
    expected = [np.zeros(form.symbol_samples)]
    for sequence, (own, content) in enumerate(frames):
        k, x = frame_symbols(own, content)
        header = x[3] * header_signs(own, sequence)
        rest = x[5:] if form.preamble_symbols > 4 else x[4:]
        expected.append(on_air(form, k, np.vstack([x[:4], header, rest])))
    np.testing.assert_allclose(nc.transmit(form, [filling, short, long])[0],
                               np.concatenate([*expected, np.zeros(form.fft_size)]), atol=1e-5)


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
