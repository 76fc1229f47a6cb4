# SPDX-License-Identifier: GPL-3.0-or-later
"""interference_canceller and cancel_interference, on a single carrier."""

import warnings

import numpy as np
import pmt
import pytest
from flow import connect_arrays, gaussian
from gnuradio import blocks, gr
from gnuradio import noncoherent as nc
from gnuradio.filter import firdes
from numpy_room import amplitude, heard, ideal_sinr, moving, narrowband, room
from scipy import signal

LENGTH, SPACING = 120_000, 2
PULSE = np.array(firdes.root_raised_cosine(1, SPACING, 1, 0.35, 41))
PULSE *= (SPACING / np.sum(PULSE**2)) ** 0.5


class Link:
    """QPSK of unit power, 12 dB over the noise, and a jammer 40 dB over it."""

    def __init__(self, seed, antennas=3, snr_db=12):
        self.rng = rng = np.random.default_rng(seed)
        self.symbols = 1j ** rng.integers(0, 4, LENGTH // SPACING)
        self.taps, self.jammer_taps = room(rng, antennas, -20), room(rng, antennas, 40)
        self.noise = 10 ** (-snr_db / 10)
        self.quiet = heard(self.taps, signal.upfirdn(PULSE, self.symbols, SPACING)[:LENGTH])
        self.quiet += gaussian(rng, antennas, LENGTH) * amplitude(-snr_db)

    def samples(self, jammed):
        source = gaussian(self.rng, LENGTH) * amplitude(40) * jammed
        return (self.quiet + heard(self.jammer_taps, source)).astype("c8")

    def ideal_db(self, jammed):
        """The SINR of the best linear equaliser on all antennas."""
        frequencies = np.arange(512) / 512
        sinr = ideal_sinr(self.taps, [(self.jammer_taps, 1e4 * jammed)], self.noise, frequencies)
        folded = np.mean((sinr * abs(np.fft.fft(PULSE, 512)) ** 2).reshape(SPACING, -1), 0)
        return 10 * np.log10(1 / np.mean(1 / (1 + folded)) - 1)

    def equalised_db(self, output, first=20_000, end=LENGTH - 200):
        """The same of one fixed equaliser on the output, so a wandering gain counts against it."""
        rows = np.lib.stride_tricks.sliding_window_view(output, 80)[first:end:SPACING]
        wanted = self.symbols[first // SPACING:][: len(rows)]
        weights = np.linalg.solve(rows.conj().T @ rows.astype(complex), rows.conj().T @ wanted)
        return 10 * np.log10(1 / np.mean(abs(rows @ weights - wanted) ** 2) - 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("jammed", [False, True])
def test_the_signal_is_within_a_decibel_of_ideal(seed, jammed):
    link = Link(seed)
    output, = nc.cancel_interference(link.samples(jammed))
    assert link.equalised_db(output) == pytest.approx(link.ideal_db(jammed), abs=1)


def test_the_signal_passes_while_a_jammer_comes_and_goes():
    link = Link(0)
    output, = nc.cancel_interference(link.samples(abs(np.arange(LENGTH) - 50_000) < 20_000))
    assert link.equalised_db(output, 36_000, 66_000) > link.ideal_db(True) - 1
    assert link.equalised_db(output, 92_000) > link.ideal_db(False) - 1
    assert link.equalised_db(output, 1000) > 7  # one equaliser bears both changes
    assert max(abs(output)) < 6  # and none of the jammer's first samples gets through


def test_a_plain_signal_keeps_its_shape_its_place_and_its_phase():
    rng = np.random.default_rng(1)
    sent = gaussian(rng, LENGTH)
    gains, jammer = np.exp(2j * np.pi * rng.random((2, 4, 1)))
    samples = gains * sent + jammer * gaussian(rng, LENGTH) * 100 + gaussian(rng, 4, LENGTH) * 0.1
    output, = nc.cancel_interference(samples)
    pieces = np.mean((output * sent.conj()).reshape(-1, 4000), 1) / np.mean(
        abs(sent.reshape(-1, 4000)) ** 2, 1)
    kept = np.sqrt(4 - abs(np.vdot(jammer, gains)) ** 2 / 4)
    assert abs(pieces) == pytest.approx(kept, rel=0.03)
    assert max(abs(np.angle(pieces / pieces[0]))) < 0.02
    assert np.mean(abs(output - pieces.mean() * sent) ** 2) < 2 * 0.1**2


def test_a_lone_signal_passes_if_it_is_known_and_gives_a_warning_if_not():
    link = Link(0, snr_db=30)
    with pytest.warns(RuntimeWarning, match="a source 3. dB over the noise.*clean_samples"):
        nc.cancel_interference(link.samples(False))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nc.cancel_interference(Link(0).samples(True))
        output, = nc.cancel_interference(link.samples(np.arange(LENGTH) > 50_000),
                                         clean_samples=10_000)
    assert link.equalised_db(output, 1000, 40_000) > link.ideal_db(False) - 2
    assert link.equalised_db(output, 60_000) > 20  # what a loaded null leaves of 40 dB


@pytest.mark.parametrize("doppler", [3e-6, 1e-5, 2e-5])
@pytest.mark.parametrize("antennas", [2, 4])
def test_a_moving_jammer_is_followed(antennas, doppler):
    rng = np.random.default_rng(3)
    sent = gaussian(rng, 1 << 16)
    jammer = narrowband(rng, len(sent), 0.9, 0) * amplitude(25) * (np.arange(len(sent)) > 8192)
    samples = np.exp(1j * np.arange(antennas))[:, None] * sent
    samples += moving(rng, antennas, doppler, 1.4, jammer) + gaussian(rng, *samples.shape) * 0.1
    output, = nc.cancel_interference(samples, clean_samples=8192)
    # The null's direction changes the signal's gain from one time and frequency to another.
    heard_pieces, sent_pieces = (
        np.fft.fft(x[16384:].reshape(-1, 3, 512)).reshape(-1, 3, 64, 8) for x in (output, sent))
    explained = np.sum(abs(np.sum(heard_pieces * sent_pieces.conj(), (1, 3))) ** 2
                       / np.sum(abs(sent_pieces) ** 2, (1, 3)))
    assert explained > 0.85 * np.sum(abs(heard_pieces) ** 2)


def test_the_block_reports_and_takes_a_new_threshold():
    samples = Link(0, snr_db=30).samples(False)[:, :5 * 4096]
    for threshold, removed in (None, 1), (40, 0):
        graph, canceller = gr.top_block(), nc.interference_canceller(3)
        sink, store = blocks.null_sink(8), blocks.message_debug()
        if threshold:
            canceller.set_threshold_db(threshold)
        connect_arrays(graph, samples, canceller)
        graph.connect(canceller, sink)
        graph.msg_connect(canceller, "telemetry", store, "store")
        graph.run(1000)
        reports = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
        assert [report["sample"] for report in reports] == list(range(0, 5 * 4096, 4096))
        last = reports[-1]
        assert (last["removed"], last["nothing_left"]) == (removed, bool(removed))
        assert last["noise_db"] == pytest.approx(-30, abs=1)
        assert last["limit_db"] - last["noise_db"] == pytest.approx(threshold or 25)
        assert last["input_db"] == pytest.approx(10 * np.log10(np.mean(abs(samples) ** 2)), abs=0.5)
        assert canceller.status().removed == removed
    with pytest.raises(ValueError, match="threshold_db"):
        canceller.set_threshold_db(0)


def test_two_outputs_hold_two_signals():
    rng = np.random.default_rng(2)
    sources = gaussian(rng, 3, 40_000) * np.array([[1], [0.6], [100]])
    samples = gaussian(rng, 4, 3) @ sources + gaussian(rng, 4, 40_000) * 0.1
    outputs = nc.cancel_interference(samples, num_outputs=2)
    _, errors, *_ = np.linalg.lstsq(outputs.T, sources.T, rcond=None)
    unexplained = errors / np.sum(abs(sources) ** 2, 1)
    assert max(unexplained[:2]) < 0.1 and unexplained[2] > 0.99


@pytest.mark.parametrize("length, most", [(30_001, 97), (30_001, 100_000), (5, 100), (0, 100)])
def test_the_block_gives_the_functions_samples_and_passes_tags(length, most):
    samples = Link(0).samples(True)[:, :length]
    places = [place for place in (0, 4097, 30_000) if place < length]
    tags = [gr.tag_utils.python_to_tag((place, pmt.intern("mark"), pmt.PMT_T)) for place in places]
    graph, canceller = gr.top_block(), nc.interference_canceller(3, 2)
    connect_arrays(graph, samples, canceller, tags)
    sinks = [blocks.vector_sink_c() for _ in range(2)]
    for port, sink in enumerate(sinks):
        graph.connect((canceller, port), sink)
    graph.run(most)
    assert np.array_equal([sink.data() for sink in sinks], nc.cancel_interference(samples, 2))
    assert [[tag.offset for tag in sink.tags()] for sink in sinks] == [places] * 2


def test_bad_samples_and_dead_antennas_spoil_nothing_else():
    link = Link(0)
    samples = np.vstack([link.samples(True), np.zeros(LENGTH)])
    samples[1, 50_000] = np.nan
    output, = nc.cancel_interference(samples)
    assert np.isfinite(output).all() and np.count_nonzero(output == 0) == 81
    assert link.equalised_db(output) > link.ideal_db(True) - 1.5
    assert not nc.cancel_interference(np.zeros((2, 9000))).any()


@pytest.mark.parametrize("arguments, name", [
    ((0,), "num_antennas"), ((17,), "num_antennas"), ((2, 3), "num_outputs"),
    ((2, 1, float("nan")), "threshold_db"), ((2, 1, 25, -1), "clean_samples")])
def test_bad_arguments_are_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        nc.interference_canceller(*arguments)
