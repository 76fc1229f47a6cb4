# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and the detectors, against the paper's equations in NumPy."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from flow import collect, command, connect_arrays, gaussian
from gnuradio import blocks, gr, noncoherent as nc
from scipy.special import logsumexp

THREE = nc.superposition([2, 7, 1], ["4x2x8", "4x2x16", "4x2x8"])


def scaled(users, snr):
    return [np.sqrt(snr * share * users.length / users.antennas) * book.array()
            for share, book in zip(users.shares, users.codebooks)]


def received(users, snr, count, antennas=2):
    """The indices [user, block], and Y [block, T, antenna] by equation (1)."""
    rng = np.random.default_rng(1)
    sent = np.array([rng.integers(book.points, size=count) for book in users.codebooks])
    sums = sum(book[indices] for book, indices in zip(scaled(users, snr), sent))
    noise = gaussian(rng, count, users.length, antennas)
    return sent, (sums @ gaussian(rng, count, users.antennas, antennas) + noise).astype("c8")


def log_density(y, sums, noise=1):
    """Equations (4) and (5), over broadcast leading axes."""
    covariance = sums @ sums.conj().swapaxes(-1, -2) + noise * np.eye(sums.shape[-2])
    energy = np.einsum("...tu,...ut", np.linalg.inv(covariance), y @ y.conj().swapaxes(-1, -2))
    return -energy.real - y.shape[-1] * np.linalg.slogdet(covariance)[1]


def detect(users, y, method, chunk=None, **settings):
    graph, detector = gr.top_block(), nc.grassmann_detector(users, y.shape[2], method, **settings)
    if chunk:
        detector.set_max_noutput_items(chunk)
    connect_arrays(graph, y.transpose(2, 0, 1), detector)
    sinks = [blocks.vector_sink_b() for _ in range(users.users)]
    for port, sink in enumerate(sinks):
        graph.connect((detector, port), sink)
    graph.run()
    return np.array([sink.data() for sink in sinks]), detector.snr_db()


def assert_best(scores, decided):
    """Each decision has the highest score, up to single precision."""
    assert (scores.max(1) - scores[np.arange(len(scores)), decided]).max() < 1e-3


def test_encoder():
    indices = np.random.default_rng(2).integers(256, size=(3, 50))
    graph, encoder = gr.top_block(), nc.grassmann_encoder(THREE)
    for port, row in enumerate(indices):
        graph.connect(blocks.vector_source_b(row.tolist()), (encoder, port))
    sent = collect(graph, encoder, 2, 4)
    graph.run()
    expected = sum(book[row % len(book)] for book, row in zip(scaled(THREE, 1), indices))
    assert sent().transpose(1, 2, 0) == pytest.approx(expected, abs=1e-6)


def test_glrt_is_equation_10():
    _, y = received(THREE, 10, 301)
    for book, decided in zip(THREE.codebooks, detect(THREE, y, "glrt", 7)[0]):
        projected = np.einsum("itm,btn->bimn", book.array().conj(), y)
        assert_best((abs(projected) ** 2).sum((2, 3)), decided)


def test_ml_is_equations_2_to_5():
    _, y = received(THREE, 10, 301, antennas=3)
    a, b, c = scaled(THREE, 10)
    joint = log_density(y[:, None, None, None], a[:, None, None] + b[:, None] + c)
    decided, _ = detect(THREE, 0.1 * y, "ml", snr_db=10, noise_power=0.01)
    for user, others in enumerate([(2, 3), (1, 3), (1, 2)]):
        assert_best(logsumexp(joint, others), decided[user])


def test_successive_is_equation_8():
    _, y = received(THREE, 100, 301)
    decided, _ = detect(THREE, y, "successive", 100, snr_db=20)
    known = np.zeros((len(y), 1, 4, 2))
    for user, weaker in (1, 30), (0, 10), (2, 0):
        book = scaled(THREE, 100)[user]
        assert_best(log_density(y[:, None], known + book, 1 + weaker), decided[user])
        known = known + book[decided[user], None]


def test_the_benchmarks_peer_makes_the_same_decisions():
    peer = runpy.run_path(Path(__file__).parents[2] / "benchmarks/grassmann_numpy.py")
    users = nc.superposition([8, 2], ["4x2x16"])
    _, y = received(users, 10, 500)
    theirs = peer["Successive"](users.codebooks[0].array(), (8, 2)).detect(y.T)
    assert np.array_equal(theirs, detect(users, y, "successive", snr_db=10)[0])


@pytest.mark.parametrize("snr_db", [3, 10, 35])
def test_the_snr_is_estimated_at_any_level(snr_db):
    users = nc.superposition()
    sent, y = received(users, 10 ** (snr_db / 10), 2048)
    decided, estimate = detect(users, 1e-5 * y, "list", window=1024)
    told, _ = detect(users, y, "list", snr_db=snr_db)
    assert estimate == pytest.approx(snr_db, abs=0.6)
    assert np.mean(decided != sent) == pytest.approx(np.mean(told != sent), abs=0.005)


@pytest.mark.parametrize("method", ["glrt", "ml", "successive", "list"])
def test_bad_samples_cost_only_their_own_codewords(method):
    users = nc.superposition([1], ["4x2x8"])
    sent, y = received(users, 1e4, 256)
    y[[3, 40, 77], 1, 0] = np.nan, np.inf, 1e30
    decided, _ = detect(users, y, method, window=64)
    assert decided.max() < 8 and set(np.flatnonzero(decided != sent)) <= {3, 40, 77}


def test_many_users_are_refused_by_ml_and_taken_by_the_list():
    users = nc.superposition([8.0**-k for k in range(5)], ["4x2x16"])
    with pytest.raises(ValueError, match="65,536 hypotheses.*use the list or the successive"):
        nc.grassmann_detector(users, 2, "ml", snr_db=55)
    sent, y = received(users, 10**5.5, 300, antennas=4)
    assert np.mean(detect(users, y, "list", snr_db=55)[0] != sent) < 0.01


@pytest.fixture
def bler(real_data):
    def measure(powers, detector, *more):
        status, result = command(
            "sim", "grassmann", "--powers-db", ",".join(map(str, 10 * np.log10(powers))),
            "--detector", detector, "--blocks", 100_000, "--jobs", 1, *more,
            "--codebook", real_data / "codebooks/grassbox_T4_M2_K16.npy")
        assert status == 0 and result["min_distance"] == pytest.approx(1.0328, abs=1e-4)
        return result["bler"]
    return measure


@pytest.mark.parametrize("powers, ml, successive", [
    ([10], [0.017], [0.017]),
    ([9, 1], [0.062, 0.376], [0.091, 0.401]),
    ([8, 2], [0.122, 0.247], [0.267, 0.374]),
    ([1], [0.569], [0.569]),
    ([1, 10], [0.365, 0.047], [0.382, 0.069]),
    ([1, 100], [0.359, 0.000], [0.359, 0.000]),
])
def test_block_error_rates_match_independent_values(bler, powers, ml, successive):
    assert bler(powers, "ml") == pytest.approx(ml, abs=0.01)
    assert bler(powers, "successive") == pytest.approx(successive, abs=0.01)


@pytest.mark.parametrize("powers_db, codebook, gap, more", [
    ("9,3", "4x2x16", 0.003, ["--estimate-snr"]),
    ("20,15,10", "4x2x16", 0.003, []),
    ("20,13", "4x2x64", 0.002, []),
    ("20,17", "4x2x64", 0.006, []),
])
def test_the_default_list_closes_the_gap_to_ml(powers_db, codebook, gap, more):
    """Both detectors see the same blocks, so their difference is sharp."""
    def measure(detector):
        status, result = command(
            "sim", "grassmann", "--powers-db", powers_db, "--detector", detector,
            "--blocks", 40_000, "--jobs", 1, "--codebook", codebook, *more)
        assert status == 0
        return result["bler"]
    assert measure("list") == pytest.approx(measure("ml"), abs=gap)
