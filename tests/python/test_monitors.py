# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receivers tell a display, against the channel's settings and NumPy."""
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import noncoherent as nc

from flow import FORMATS, connect_arrays, dictionaries, listen


def watched(scheme, form, heard):
    """The messages of the ports "monitor" and "antennas"."""
    graph, receiver = gr.top_block(), getattr(nc, f"{scheme}_rx")(form, len(heard))
    connect_arrays(graph, heard, receiver)
    stores = [listen(graph, receiver, port) for port in ("monitor", "antennas")]
    graph.run()
    return map(dictionaries, stores)


def mean_db(values_db):
    return 10 * np.log10(np.mean(10 ** (np.array(values_db) / 10)))


@pytest.mark.parametrize("antennas", [2, 4, 20])
def test_the_spectra_share_a_scale(antennas):
    """A beam of unit norm keeps the noise, gains on the signal, and removes the interferer."""
    form = nc.waveform()
    sent = nc.transmit(form, [bytes(100)] * 4)
    response = np.exp(1j * np.pi * np.outer(np.arange(antennas), [0, 1]))  # orthogonal
    random = np.random.default_rng(1)
    noise = random.standard_normal((antennas + 1, sent.shape[1], 2)).view(complex)[..., 0] / 2**.5
    signal = sent[0] / np.sqrt(np.mean(abs(sent) ** 2) * form.fft_size / form.carriers)
    heard = response @ [10 * signal, 300 * noise[-1]] + noise[:-1]
    pictures, looks = watched("eigen", form, heard.astype(np.complex64))

    assert looks[0]["in_frame"] and len(looks[0]["spectrum_db"]) == form.fft_size
    assert mean_db(looks[0]["spectrum_db"]) == pytest.approx(49.5, abs=0.5)
    assert looks[0]["level_db"] == pytest.approx(49.5, abs=0.5)
    assert mean_db([picture["residual_db"] for picture in pictures]) == pytest.approx(0, abs=2)
    assert mean_db([picture["after_db"] for picture in pictures]) == pytest.approx(
        20 + 10 * np.log10(antennas), abs=2)


def test_the_antennas_are_watched_when_there_are_no_frames():
    tone = np.exp(2j * np.pi * 40 / 256 * np.arange(600_000)) * [[1], [0.1]]
    pictures, looks = watched("eigen", nc.waveform(), tone.astype(np.complex64))
    assert not pictures and 1 <= len(looks) <= 4 and not looks[-1]["in_frame"]
    assert np.argmax(looks[-1]["spectrum_db"]) == 128 + 40
    assert looks[-1]["level_db"] == pytest.approx([0, -20], abs=0.01)


@pytest.mark.parametrize("scheme", FORMATS)
def test_every_scheme_gives_totals_and_a_spectrum(scheme):
    form = FORMATS[scheme]
    users = getattr(form, "num_users", 1)
    packets = [[bytes(10 * (user + 1))] * 3 for user in range(users)]
    sent = nc.transmit(form, packets[0] if scheme == "eigen" else packets)
    last = list(next(watched(scheme, form, nc.propagate(form, sent, 4, snr_db=25))))[-1]
    assert list(last["users"]) == list(range(users))
    assert list(last["user_bytes"]) == [30 * (user + 1) for user in range(users)]
    assert last["bytes"] == sum(last["user_bytes"])
    assert list(last["user_frames_ok"]) == [last["frames_ok"]] * users
    assert 20 < mean_db(last["after_db"]) - mean_db(last["residual_db"]) < 38


def test_echoes_leave_the_phase_steps_in_clusters():
    form = nc.waveform()
    sent = nc.transmit(form, [bytes(range(250)) * 7])[0]
    faded = np.convolve(np.pad(sent, 500), [1, 0, 0, 0.8])[None]  # 19 dB from peak to trough
    [picture], _ = watched("eigen", form, nc.propagate(form, faded, 1, snr_db=45))
    # The channel's power, 1.64 + 1.6 cos, would spread the magnitudes by 0.69.
    assert np.std(abs(picture["after"])) < 0.69 / 3


def test_a_file_receiver_reports_its_progress(in_scratch_folder):
    with open("sent.bin", "wb") as file:
        file.write(bytes(2500))
    graph, form = gr.top_block(), nc.waveform()
    sender, transmitter = nc.file_sender("sent.bin", 1016), nc.eigen_tx(form)
    collector = nc.file_receiver("copy.bin")
    graph.msg_connect(sender, "packets", transmitter, "packets")
    graph.msg_connect(transmitter, "sent", sender, "next")
    graph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    graph.msg_connect(sender, "packets", collector, "packets")
    reports = listen(graph, collector, "progress")
    graph.run()
    assert [(report["received"], report["size"], report["complete"], report["path"])
            for report in dictionaries(reports)] == [
        (count, 2500, count == 2500, "copy.bin") for count in (1000, 2000, 2500)]
