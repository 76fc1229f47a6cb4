# SPDX-License-Identifier: GPL-3.0-or-later
"""A signal that is narrower than its capture, or beside its centre."""

from pathlib import Path

import numpy as np
import pmt
import pytest
import scipy.signal
from flow import collect, command, connect_arrays, gaussian
from gnuradio import blocks, gr
from gnuradio import noncoherent as nc
from numpy.testing import assert_array_equal

from recording_files import signal, write_sigmf
from test_recording_blocks import tag
from virtual_radio import address

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def tones(frequencies, rate, count):
    return np.exp(2j * np.pi * np.outer(frequencies, np.arange(count) / rate))


@pytest.mark.parametrize("rate, offset", [
    (2.4e6, 3e5), (np.pi * 1e6, -777e3), (1e6, 5e4), (1.024e6, 0), (61.44e6, 2e7), (0.37e6, 1e4)])
def test_tones_in_the_band_pass_exactly_and_all_others_fall_by_90_db(rate, offset):
    lower = min(rate, 1e6)
    inside = np.linspace(-0.4, 0.4, 9) * lower
    outside = np.linspace(0.5e6, rate - 0.5e6, 20 if rate > 1e6 else 0)
    capture = tones(offset + np.r_[inside, outside], rate, int(rate / 500))
    write_sigmf("a", capture, sample_rate=rate)
    out = nc.recording_reader("a", signal_rate=1e6, signal_offset=offset).read()
    expected = np.zeros(out.shape, complex)
    expected[:9] = tones(inside, 1e6, out.shape[1])
    assert abs(out.shape[1] - 2000) <= 2
    assert abs(out - expected)[:, 100:-100].max() < 10 ** (-90 / 20)


def test_the_block_and_the_reader_agree_however_the_stream_is_cut():
    capture = signal(2, 30000)
    write_sigmf("a", capture, sample_rate=2.7e6)
    reader = nc.recording_reader("a", signal_rate=1e6, signal_offset=2e5)
    whole = reader.read()
    for start in 9000, 3, whole.shape[1] - 5, whole.shape[1]:
        reader.seek(start)
        assert_array_equal(reader.read(777), whole[:, start:start + 777])
    for chunk in 7, 4096:
        graph, tuner = gr.top_block(), nc.signal_tuner(2, 2.7e6, 1e6, 2e5)
        tuner.set_max_noutput_items(chunk)
        connect_arrays(graph, capture, tuner)
        out = collect(graph, tuner, 2)
        graph.run()
        assert 0 <= whole.shape[1] - out().shape[1] < 40
        assert_array_equal(out()[..., 0], whole[:, :out().shape[1]])


def test_gaps_and_frequencies_are_those_of_the_signal():
    captures = [dict(sample_start=0, frequency=1e9), dict(sample_start=1001, global_index=3501)]
    write_sigmf("a", signal(1, 5000), captures=captures, sample_rate=2.5e6)
    info = nc.recording_reader("a", signal_rate=1e6, signal_offset=-1e5).info()
    assert (info.samples, info.sample_rate, info.frequency) == (2000, 1e6, 999.9e6)
    after = info.captures[1]
    assert (after.start, after.gap, after.time) == (401, 1000, (0, pytest.approx(1401e-6)))

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    tuner = nc.signal_tuner(1, 2.5e6, 1e6, -1e5)
    tags = [tag(0, "rx_rate", 2.5e6), tag(0, "rx_freq", 1e9), tag(7, "mine", 5),
            tag(1001, "rx_time", (0, 3501 / 2.5e6))]
    connect_arrays(graph, signal(1, 5000), tuner, tags)
    graph.connect(tuner, sink)
    graph.run()
    assert {(it.offset, str(it.key)): pmt.to_python(it.value) for it in sink.tags()} == {
        (0, "rx_rate"): 1e6, (0, "rx_freq"): 999.9e6, (3, "mine"): 5,
        (401, "rx_time"): (0, pytest.approx(1401e-6))}


def test_bad_settings():
    signal(1, 100).tofile("raw")
    with pytest.raises(ValueError, match="raw: does not state its sample rate.*--rate"):
        nc.recording_reader("raw", signal_rate=1e6)
    with pytest.raises(ValueError, match="signal_offset must be from"):
        nc.recording_reader("raw", sample_rate=1e6, signal_offset=6e5)
    with pytest.raises(ValueError, match="signal_rate must be from"):
        nc.signal_tuner(1, 1e9, 1e3)


@pytest.mark.parametrize("live", [False, True])
def test_a_neighbour_60_db_stronger_costs_nothing(live):
    rng = np.random.default_rng(1)
    Path("file").write_bytes(rng.bytes(5000))
    assert command("tx", "file", "-o", "tx.npy")[0] == 0
    wide = scipy.signal.resample_poly(np.pad(np.load("tx.npy")[0], 3000), 4, 1)
    count = len(wide)
    quiet = (wide * tones([-9e5], 4e6, count) + 0.1 * gaussian(rng, count)) * 5e-4
    band = abs(np.fft.fftfreq(count, 1 / 4e6) - 1e5) < 5e5  # from where the signal's rate ends
    neighbour = np.fft.ifft(gaussian(rng, count) * band)
    snr = []
    for capture in quiet, quiet + neighbour * 0.125 / neighbour.std():
        meta = write_sigmf("air", capture, sample_rate=4e6)
        source = ["--usrp", address(file=meta), "--rate", "4M"] if live else [meta]
        status, result = command(
            "rx", *source, "-o", "got", "--signal-rate", "1M", "--signal-offset", "-900k")
        assert status == 0 and Path("got").read_bytes() == Path("file").read_bytes()
        snr.append(result["snr_db"])
    assert abs(snr[0] - snr[1]) < 0.2
