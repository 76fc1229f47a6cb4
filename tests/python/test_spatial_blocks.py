# SPDX-License-Identifier: GPL-3.0-or-later
"""The primitive blocks against NumPy, and against the RENEW bursts."""

import numpy as np
import pmt
import pytest
import scipy.linalg
from flow import collect, command, connect_arrays, dictionaries, gaussian, listen, post
from gnuradio import blocks, gr, noncoherent as nc


def run(block, arrays, ports, vlen, chunk=None, telemetry=False):
    graph = gr.top_block()
    connect_arrays(graph, arrays, block)
    out = collect(graph, block, ports, vlen)
    messages = listen(graph, block, "telemetry") if telemetry else None
    if chunk:
        block.set_max_noutput_items(chunk)
    graph.run()
    return (out(), dictionaries(messages)) if telemetry else out()


def bands(vlen, count):
    return [slice(b * vlen // count, (b + 1) * vlen // count) for b in range(count)]


def covariances(y, window, subbands):
    """[window, subband, i, j] of y[antenna, item, carrier]."""
    n, items, vlen = y.shape
    windows = y[:, : items // window * window].reshape(n, -1, window, vlen).astype(complex)
    parts = [windows[..., band].reshape(n, items // window, -1) for band in bands(vlen, subbands)]
    return np.stack([np.einsum("iwk,jwk->wij", p, p.conj()) / p.shape[2] for p in parts], 1)


def correlated(rng, n, items, vlen):
    mixing = gaussian(rng, n, n) * 0.7 ** np.arange(n)
    return np.einsum("ij,jtk->itk", mixing, gaussian(rng, n, items, vlen)).astype("c8")


@pytest.mark.parametrize(
    "n, vlen, window, subbands", [(1, 1, 50, 1), (3, 13, 4, 5), (8, 200, 3, 7), (256, 3, 2, 1)]
)
def test_covariance_matches_numpy(n, vlen, window, subbands):
    y = gaussian(np.random.default_rng(1), n, 3 * window + 1, vlen)
    block = nc.covariance_estimator(n, vlen, window, subbands, forgetting=0.25)
    expected = covariances(y, window, subbands)
    for w in 1, 2:
        expected[w] = 0.25 * expected[w - 1] + 0.75 * expected[w]
    np.testing.assert_allclose(
        run(block, y, 1, subbands * n * n).ravel(), expected.ravel(), atol=1e-5
    )


def test_forgetting_changes_and_resets_while_running():
    block = nc.covariance_estimator(1, 1, 2, forgetting=0.5)

    def power_after(amplitude, *commands):
        post(block, "command", *commands)
        return run(block, [[amplitude] * 2], 1, 1).item().real

    assert [power_after(2), power_after(4)] == [4, 10]
    assert power_after(0, pmt.to_pmt({"forgetting": 0.25})) == 2.5
    assert power_after(3, pmt.intern("reset")) == 9
    malformed = [pmt.PMT_NIL, pmt.from_long(3), pmt.to_pmt({"forgetting": 7}), pmt.to_pmt((1, 2))]
    assert power_after(1, *malformed, pmt.cons(pmt.intern("forgetting"), pmt.PMT_T)) == 3
    block.set_forgetting(1)
    assert power_after(100) == 3
    block.reset()
    assert power_after(5) == 25


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_bad_samples_do_not_stay_in_the_running_average(bad):
    y = gaussian(np.random.default_rng(2), 2, 400, 8)
    y[0, 0, 0] = y[1, 50, 3] = bad
    out = run(nc.covariance_estimator(2, 8, 20, forgetting=0.9), y, 1, 4)
    assert np.isfinite(out).all()
    np.testing.assert_allclose(out[0, -1], [1, 0, 0, 1], atol=0.1)


@pytest.mark.parametrize("n, modes, vlen, subbands", [(1, 1, 1, 1), (5, 3, 14, 3), (40, 2, 64, 1)])
def test_projector_matches_numpy_and_keeps_its_phases(n, modes, vlen, subbands):
    window = 40
    y = correlated(np.random.default_rng(3), n, 4 * window, vlen)
    r = covariances(y, window, subbands)
    arrays = [*y, r.reshape(4, -1)]
    out, reports = run(
        nc.eigen_projector(n, modes, vlen, window, subbands), arrays, modes, vlen, telemetry=True
    )
    weights = np.array([report["weights"].reshape(subbands, modes, n) for report in reports])
    for w, b in np.ndindex(4, subbands):
        values, vectors = (part[..., ::-1] for part in np.linalg.eigh(r[w, b]))
        np.testing.assert_allclose(reports[w]["eigenvalues"][b * n :][:n], values, atol=1e-4)
        assert reports[w]["gain"][b] == pytest.approx(n * values[:modes].sum() / values.sum(), 1e-4)
        np.testing.assert_allclose(
            abs(weights[w, b].conj() @ vectors[:, :modes]), np.eye(modes), atol=1e-3
        )
        where = np.s_[:, w * window : (w + 1) * window, bands(vlen, subbands)[b]]
        np.testing.assert_allclose(
            out[where], np.tensordot(weights[w, b].conj(), y[where], 1), atol=1e-4
        )
    np.testing.assert_allclose(
        np.angle(np.sum(weights[1:] * weights[:-1].conj(), -1)), 0, atol=1e-4
    )
    chunked = run(nc.eigen_projector(n, modes, vlen, window, subbands), arrays, modes, vlen, 7)
    assert np.array_equal(chunked, out)


def test_dmmse_solves_the_generalised_eigenproblem_in_each_subband():
    rng = np.random.default_rng(4)
    n, vlen, window = 4, 24, 30
    x = 1j ** rng.integers(0, 4, (window, vlen))
    fading = np.kron(gaussian(rng, n, 6, 12) * [[[1]], [[0.5]], [[0]], [[0]]], np.ones((5, 2)))
    z = np.tensordot(gaussian(rng, n, n), fading * x, 1) + 0.1 * gaussian(rng, n, window, vlen)
    z += 3 * gaussian(rng, n, 1, 1) * gaussian(rng, window, vlen)
    chosen = np.kron(np.indices((6, 12)).sum(0) % 2, np.ones((5, 2)))
    block = nc.dmmse_suppressor(n, 2, vlen, window, (x * chosen).ravel(), 5, 2, subbands=2)
    out, (report,) = run(block, z, 2, vlen, telemetry=True)

    p = (z * x.conj() * chosen).reshape(n, 6, 5, 12, 2).mean((2, 4))
    for b, band in enumerate(bands(vlen, 2)):
        tiles = p[..., 6 * b : 6 * b + 6].reshape(n, -1)
        values, vectors = scipy.linalg.eigh(
            tiles @ tiles.conj().T / 18, covariances(z, window, 2)[0, b]
        )
        np.testing.assert_allclose(report["eigenvalues"][n * b :][:n], values[::-1], atol=2e-3)
        assert report["above_half"][b] == np.sum(values > 0.5) == 2
        for mode in range(2):
            expected = np.tensordot(vectors[:, -1 - mode].conj(), z[..., band], 1)
            assert abs(np.mean(out[mode, :, band] * expected.conj())) == pytest.approx(1, abs=2e-3)
            assert np.mean(abs(out[mode, :, band]) ** 2) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("fault", ["zeros", "dead", "duplicated", "nan"])
def test_degenerate_input_gives_finite_output(fault):
    y = gaussian(np.random.default_rng(5), 3, 20, 8)
    y[1] = {"duplicated": y[0], "nan": y[1]}.get(fault, 0)
    y *= fault != "zeros"
    if fault == "nan":
        y[1, 0, 0] = np.nan
    r = covariances(y, 10, 1).reshape(2, -1)
    for out in (
        run(nc.eigen_projector(3, 2, 8, 10), [*y, r], 2, 8),
        run(nc.dmmse_suppressor(3, 2, 8, 10, [1] * 80, 5, 2), y, 2, 8),
        run(nc.differential_demod(3, 8), y, 1, 8),
    ):
        assert np.isfinite(out).all()
        assert (np.mean(abs(out[:, 10:]) ** 2) > 0.1) == (fault != "zeros")


@pytest.mark.parametrize("order", [2, 4, 8])
def test_differential_demod_gives_products_and_gray_llrs(order):
    rng = np.random.default_rng(6)
    bits, steps = order.bit_length() - 1, rng.integers(0, order, (50, 7))
    y = gaussian(rng, 6, 1, 7) * np.exp(2j * np.pi * steps.cumsum(0) / order)
    y += 0.02 * gaussian(rng, 6, 50, 7)
    graph, block, llrs = (
        gr.top_block(),
        nc.differential_demod(6, 7, order),
        blocks.vector_sink_f(7 * bits),
    )
    block.set_max_noutput_items(3)
    connect_arrays(graph, y, block)
    products = collect(graph, block, 1, 7)
    graph.connect((block, 1), llrs)
    graph.run()
    assert not products()[0, 0].any()
    np.testing.assert_allclose(
        products()[0, 1:], np.mean(y[:, :-1].conj() * y[:, 1:], 0), atol=1e-5
    )
    sent = (steps ^ steps >> 1)[..., None] >> np.arange(bits)[::-1] & 1
    assert np.array_equal(np.reshape(llrs.data(), (50, 7, bits))[1:] < 0, sent[1:])


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: nc.covariance_estimator(257, 1, 1), "num_antennas must be from 1 to 256"),
        (lambda: nc.covariance_estimator(2, 0, 1), "vlen must be from 1 to"),
        (lambda: nc.covariance_estimator(2, 4, -1), "window must be from 1 to"),
        (lambda: nc.covariance_estimator(2, 4, 1, 5), "subbands must be from 1 to 4"),
        (lambda: nc.covariance_estimator(2, 4, 1, 1, 1.5), "forgetting must be from 0 to 1"),
        (lambda: nc.eigen_projector(2, 3, 4, 1), "num_modes must be from 1 to 2"),
        (lambda: nc.dmmse_suppressor(2, 3, 2, 1, [1, 1], 1, 1), "num_outputs must be from 1 to 2"),
        (lambda: nc.dmmse_suppressor(2, 1, 2, 2, [1, 1], 1, 1), "pilots must hold .* 4 symbols"),
        (lambda: nc.dmmse_suppressor(2, 1, 2, 1, [1, 0], 1, 1, 2), "pilots has none on carriers 1"),
        (lambda: nc.dmmse_suppressor(2, 1, 2, 1, [1, 1], 0, 1), "tile_symbols must be from 1"),
        (lambda: nc.differential_demod(2, 4, 3), "order must be one of 2, 4, 8"),
        (lambda: nc.ofdm_sync(nc.waveform(), 2, 0.5), "false_alarm_rate must be from"),
        (lambda: nc.turbo_decoder(nc.waveform(), 2, "best"), "beams must be one of none, adaptive"),
        (lambda: nc.eigen_rx(nc.waveform(), 0), "num_antennas must be from 1 to 256"),
        (lambda: nc.eigen_rx(nc.waveform(), 4, num_modes=5), "num_modes must be from 0 to 4"),
        (lambda: nc.array_channel(nc.waveform(), snr_db=np.nan), "snr_db must be from"),
        (lambda: nc.waveform(carriers=202), "carriers must be a multiple of 4"),
        (lambda: nc.waveform(link_id=16), "link_id must be from 0 to 15"),
        (lambda: nc.waveform("quick"), "preset must be one of default, long_echo, fast_fading"),
    ],
)
def test_a_bad_argument_is_named_with_its_range(make, words):
    with pytest.raises(ValueError, match=words):
        make()


TRAINING = np.array(
    [1 if sign == "+" else -1 for sign in "++--++-+-++++++--++-+-++++" "+--++-+-+-----++--+-+-++++"]
)
RENEW = {
    "two_users_16qam": (78, [0.603, 0.323, 0.046, 0.019], [14.3, 12.5]),
    "two_users_qpsk": (73, [0.601, 0.254, 0.105, 0.021], [13.2, 13.9]),
}


@pytest.mark.parametrize("name", RENEW)
def test_real_bursts_reach_the_reference_values(name, real_data):
    start, shares, sirs = RENEW[name]
    path = real_data / "renew" / f"{name}.sigmf-meta"
    status, result = command("inspect", path)
    assert (status, result["antennas"]) == (0, 8)
    np.testing.assert_allclose(result["eigenvalue_shares"][:4], shares, atol=0.001)

    samples = np.fromfile(path.with_suffix(".sigmf-data"), "c8").reshape(-1, 8).T

    def symbols(*offsets):
        windows = np.stack([samples[:, start + at - 6 :][:, :64] for at in offsets], 1)
        return np.fft.fft(windows)[..., np.r_[-26:0, 1:27]]

    fields = [symbols(32, 96), symbols(192, 256)]
    channels = [np.mean(field * TRAINING, 1) for field in fields]
    pilots = np.concatenate([TRAINING, TRAINING, np.zeros(40 * 52)])
    for user, reference in enumerate(sirs):
        z = np.concatenate([fields[user], symbols(*(336 + 80 * np.arange(40)))], 1)
        _, (report,) = run(
            nc.dmmse_suppressor(8, 1, 52, 42, pilots, 2, 1), z, 1, 52, telemetry=True
        )
        powers = [np.mean(abs(report["weights"].conj() @ channel) ** 2) for channel in channels]
        assert 10 * np.log10(powers[user] / powers[1 - user]) > reference - 1
