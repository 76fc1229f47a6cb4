# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation tool, and a few of its points against values computed independently."""

import csv
import itertools
import json
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from flow import command, gaussian
from gnuradio import noncoherent as nc
from gnuradio.noncoherent.simulation import Tally
from numpy_room import qpsk_bits
from scipy.special import logsumexp

POINT = "sim eigen --modes 0.5,0.5 --ebn0 5.4 --coded-bits 8000".split()


def sim(*words):
    status, result = command("sim", *" ".join(map(str, words)).split())
    assert status == 0, result
    return result


def measured(result):
    return {key: value for key, value in result.items() if key != "command"}


@pytest.mark.parametrize(
    "angles, gains",
    [
        ([0], [7.91, 9.33, 9.77, 9.92]),
        ([0, 45], [5.69, 8.28, 9.06, 9.53]),
        ([0, 45, -45], [3.99, 6.97, 8.42, 8.96]),
    ],
)
def test_beamforming_gains_match_the_reference(angles, gains):
    np.testing.assert_allclose(
        10 * np.log10(np.cumsum(nc.mode_powers(10, angles))[:4]), gains, atol=0.02
    )


@pytest.mark.parametrize("modes, ebn0_db", [("1", 6.5), ("0.3333,0.3333,0.3333", 4.45)])
def test_capacity_matches_the_reference(modes, ebn0_db):
    assert sim("capacity --rate 1.35 --modes", modes)["ebn0_db"] == pytest.approx(ebn0_db, abs=0.15)


@pytest.mark.parametrize("order, tile", [(2, 3), (4, 4), (8, 3)])
def test_capacity_matches_the_gaussian_densities_in_numpy(order, tile):
    rng, powers = np.random.default_rng(1), np.array([3.0, 1.0])
    words = np.exp(
        2j * np.pi / order * np.array(list(itertools.product(range(order), repeat=tile)))
    )
    y = gaussian(rng, 2, 6000, 1) * np.sqrt(powers)[:, None, None] + gaussian(rng, 2, 6000, tile)
    likelihood = 0
    for mode, power in zip(y, powers):
        inverses = np.linalg.inv(np.eye(tile) + power * words[:, :, None] * words[:, None].conj())
        likelihood -= np.einsum("ni,wij,nj->nw", mode.conj(), inverses, mode, optimize=True).real
    expected = (
        np.mean(likelihood[:, 0] - logsumexp(likelihood, 1) + np.log(len(words))) / np.log(2) / tile
    )
    blocks = nc.simulate_capacity(
        nc.trial_range(1, 0, 20000), modes=powers, snr_db=0, tile_size=tile, order=order
    )
    assert Tally.of(blocks).mean("information") == pytest.approx(expected, abs=0.03)


def test_ideal_mmse_matches_equation_10_in_numpy():
    rng = np.random.default_rng(2)

    def channels(angle):
        sines = np.sin(np.radians(angle + rng.laplace(0, 5, (8000, 1, 40))))
        rays = np.exp(1j * np.pi * np.arange(4)[:, None] * sines) * gaussian(rng, 8000, 1, 40)
        return rays.sum(2, keepdims=True) / 40**0.5

    s, i = channels(0), channels(20)
    c = np.linalg.solve(s @ s.conj().swapaxes(1, 2) + i @ i.conj().swapaxes(1, 2) + np.eye(4), s)
    tally = Tally.of(
        nc.simulate_ideal_mmse(
            nc.trial_range(1, 0, 20000), interferer_angle=20, snr_db=0, antennas=4
        )
    )
    for key, h in ("signal", s), ("interference", i):
        assert tally.mean(key) == pytest.approx(
            np.mean(abs(np.sum(c.conj() * h, 1)) ** 2), rel=0.06
        )


@pytest.mark.parametrize(
    "modes, reference", [("0.5,0.5", 6.0), ("0.3333,0.3333,0.3333", 6.25), ("6.176,2.388", -3.0)]
)
def test_the_papers_receiver_has_its_waterfall_at_the_reference(modes, reference):
    def ber(ebn0_db):
        return sim("eigen --code k7 --demod parallel --frames 4 --modes", modes, "--ebn0", ebn0_db)[
            "ber"
        ]

    assert ber(reference - 0.6) > 1e-3 and ber(reference + 0.3) < 1e-4


@pytest.mark.parametrize(
    "modes, capacity, gap",
    [
        ("1", 6.5, 1),
        ("0.5,0.5", 4.8, 0.8),
        ("0.3333,0.3333,0.3333", 4.45, 0.8),
        ("6.176,2.388", -4.3, 0.8),
    ],
)
def test_the_default_code_works_near_capacity_and_not_below(modes, capacity, gap):
    result = sim("eigen --frames 16 --modes", modes, "--ebn0", capacity + gap)
    assert result["ber"] == result["fer"] == 0 and result["bits"] > 16 * 47000
    assert sim("eigen --frames 2 --modes", modes, "--ebn0", capacity - 0.1)["fer"] == 1


def test_dmmse_decodes_under_an_interferer_within_a_decibel_of_the_clear_channel():
    assert sim("eigen --antennas 10 --interferer-db 0 --ebn0 -3.9 --frames 8")["fer"] == 0
    assert sim("eigen --antennas 10 --ebn0 -4.9 --frames 4")["fer"] == 1


def test_dmmse_under_an_equal_interferer_costs_under_0_3_db():
    clear = sim("eigen --antennas 10 --ebn0 -4.6 --frames 24")
    jammed = sim("eigen --antennas 10 --ebn0 -4.3 --frames 24 --interferer-db 0")
    assert jammed["fer"] < clear["fer"] < 1


@pytest.mark.parametrize("modes, clear_db", [(1, -0.8), (2, -2.8)])
def test_the_papers_dmmse_costs_under_half_a_decibel_as_it_claims(modes, clear_db):
    paper = {"code": "k7", "demodulator": "parallel", "beams": "paper", "num_modes": modes}
    frames = nc.simulate_fading(
        nc.trial_range(0, 0, 8), ebn0_db=clear_db + 0.5, interferer_db=0, count_pilots=True, **paper
    )
    assert Tally.of(frames).mean("ber") < (2e-3 if modes == 1 else 1e-4)


def test_real_synchronisation_costs_about_a_tenth_of_a_decibel():
    """Both receivers meet the same channels and noise."""
    real, informed = sim("link --snr 1 --frames 60"), sim("link --snr 0.85 --frames 60 --informed")
    assert 0 < real["fer"] <= informed["fer"] < 1 and real["detected"] == 1


def test_intervals_hold_the_true_rate_when_errors_come_in_bursts():
    rng = np.random.default_rng(3)
    covered = 0
    for _ in range(300):
        rates = (rng.random(200) < 0.1) * rng.uniform(0, 0.02, 200)
        low, high = Tally.of({"ber": rate} for rate in rates).rate_interval("ber")
        covered += low < 1e-3 < high
    assert 0.91 < covered / 300 < 0.99
    assert Tally.of([{"fer": 0}] * 100).rate_interval("fer") == pytest.approx((0, 0.037), abs=1e-3)


@pytest.mark.parametrize("levels", [[], [30], [70, 10]])
def test_the_coherent_bound_is_that_of_the_channel_that_propagate_draws(levels):
    form, angles = nc.waveform(), (-10, 35, -60)

    def scene(others):
        kinds = zip(["input", others, others], [0, *levels], angles)
        emitters = [nc.emitter(kind, db, nc.room("indoor", angle, 40)) for kind, db, angle in kinds]
        return dict(num_antennas=3, emitters=emitters, phase_error=180, skews=[0, 1.5, -3], seed=4)

    def response(emitter):
        impulse = np.zeros((1 + len(levels), 256))
        impulse[emitter, 64] = 1
        heard = nc.propagate(form, impulse, snr_db=200, **scene("input")).astype(complex)
        return np.fft.fft(heard)[:, np.r_[-100:0, 1:101]].T[..., None]

    own, *others = map(response, range(1 + len(levels)))
    disturbance = np.eye(3)[None] / 2 + sum(g @ g.conj().swapaxes(1, 2) for g in others)
    sinr = np.sum(own.conj() * np.linalg.solve(disturbance, own), (1, 2)).real
    bits = nc.coherent_bound(form, snr_db=10 * np.log10(2), **scene("noise"))
    assert 0.5 < bits < 1.98 and bits == pytest.approx(np.mean(qpsk_bits(sinr)), abs=1e-3)


def test_the_coherent_bound_without_echoes_is_the_capacity_of_qpsk():
    clear = [nc.emitter(clusters=nc.room("sight"))]
    # BPSK carries half a bit from an Eb/N0 of 0.187 dB.
    assert nc.coherent_bound(nc.waveform(), 1, 0.187, clear) == pytest.approx(1, abs=1e-3)
    with pytest.raises(ValueError, match="kind"):
        nc.coherent_bound(nc.waveform(), 1, 0, clear + [nc.emitter("tone")])


def test_a_point_stops_on_errors_alike_for_any_number_of_workers():
    results = [measured(command(*POINT, "--errors", 9, "--jobs", jobs)[1]) for jobs in (1, 2, 5)]
    assert results[0] == results[1] == results[2]
    assert 9 <= results[0]["fer"] * results[0]["frames"] < 13 and results[0]["frames"] < 200
    assert results[0]["seed"] == 0 and results[0]["version"] == nc.__version__
    assert measured(command(*POINT, "--errors", 9, "--seed", 1)[1])["ber"] != results[0]["ber"]


def test_an_interrupted_run_resumes_from_what_it_saved(tmp_path):
    saved = tmp_path / "results.jsonl"
    words = *POINT, "--frames", 16, "--jobs", 1, "--results", saved
    whole = command(*words)[1]
    lines = saved.read_text().splitlines(True)
    first = json.loads(lines[0])
    assert {"command", "seed", "version"} <= first.keys()
    first["sums"]["bits"] += 1  # shows that the batch is read, and not run again
    saved.write_text(json.dumps(first) + "\n" + lines[1][:50])
    assert command(*words)[1] == command(*words)[1] == {**whole, "bits": whole["bits"] + 1}

    saved.write_text("my notes\n")
    status, message = command(*words)
    assert status == 2 and "not a results file" in message and saved.read_text() == "my notes\n"


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and two worker processes."""
    import distributed

    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0"
    ) as local, distributed.Client(local) as client:
        options = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --nthreads 1 --no-nanny"
        words = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        processes = [
            subprocess.Popen(words + options.split(), cwd=tmp_path, stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()


def test_a_cluster_gives_the_same_results_though_a_worker_dies(cluster, tmp_path):
    address, processes = cluster
    saved, lines_at_death = tmp_path / "results.jsonl", []

    def kill_once_under_way():
        deadline = time.monotonic() + 120
        while (
            not (saved.exists() and saved.read_text().count("\n") >= 3)
            and time.monotonic() < deadline
        ):
            time.sleep(0.002)
        processes[0].kill()
        lines_at_death.append(saved.read_text().count("\n"))

    killer = threading.Thread(target=kill_once_under_way)
    killer.start()
    remote = command(*POINT, "--frames", 400, "--scheduler", address, "--results", saved)[1]
    killer.join()
    assert lines_at_death[0] < 100
    assert measured(remote) == measured(command(*POINT, "--frames", 400)[1])

    recordings = []
    for name in "ab":
        (tmp_path / name).write_text(name * 3000)
        recordings.append(command("tx", tmp_path / name, "-o", tmp_path / name)[1]["output"])
    recordings.append(tmp_path / "absent.sigmf-meta")
    for folder, where in ("remote", ["--scheduler", address]), ("local", []):
        status, result = command("rx", "--batch", *recordings, "-o", tmp_path / folder, *where)
        assert status == 2 and [entry["status"] for entry in result["recordings"]] == [0, 0, 2]
        assert "absent" in result["recordings"][2]["error"]
        assert (tmp_path / folder / "b.out").read_text() == "b" * 3000


def test_figures_writes_a_picture_and_its_numbers(tmp_path):
    assert command("figures", "eigen-2", "eigen-6", "--quick", "-o", tmp_path)[0] == 0
    assert (tmp_path / "eigen-6.png").read_bytes()[:4] == b"\x89PNG"
    with open(tmp_path / "eigen-2.csv") as table:
        first = next(csv.DictReader(table))
    assert float(first["gain_db"]) == pytest.approx(7.91, abs=0.01) and first["seed"] == "0"
    status, message = command("figures", "eigen-99", "-o", tmp_path)
    assert status == 2 and "eigen-2" in message
