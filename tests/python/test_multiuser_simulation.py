# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiuser experiments against the paper, and the joint receiver's targets."""

import csv

import numpy as np
import pytest
from flow import command
from gnuradio import noncoherent as nc
from gnuradio.noncoherent.figures.multiuser_table import COLUMNS, PUBLISHED
from gnuradio.noncoherent.simulation.multiuser import burst_trials, experiment


def sim(options):
    status, result = command("sim", "multiuser", "--jobs", 1, *options.split())
    assert status == 0, result
    return result


def worst_ber(users=(0, 1), **settings):
    (trial,) = burst_trials(nc.trial_range(), **settings)
    return max(trial[f"ber{user}"] for user in users)


@pytest.mark.parametrize("rate", PUBLISHED)
def test_the_papers_receiver_meets_table_one(rate):
    for (design, _, snr), published in zip(COLUMNS, PUBLISHED[rate]):
        if design == "eep" and (rate, snr) != (0.4, -3):  # which breaks its column's order
            antennas = int(1.15 * published)
            assert worst_ber(receiver="paper", rate=rate, snr_db=snr, antennas=antennas) < 1e-4
    fewer = int(0.75 * PUBLISHED[rate][0])
    assert worst_ber(receiver="paper", rate=rate, snr_db=-6, antennas=fewer) > 1e-2


@pytest.mark.parametrize("antennas, rate", [(25, "1/2"), (76, "3/4"), (200, "9/10")])
def test_the_joint_receiver_needs_far_fewer_antennas(antennas, rate):
    point = f"--antennas {antennas} --snr 0 --rate {rate}"
    joint = sim(f"{point} --frames 12")
    assert joint["bits"] > 500_000 and len(joint["ber"]) == 2 and max(joint["ber"]) <= 1e-5
    assert min(sim(f"{point} --receiver paper --frames 1")["ber"]) > 1e-2


def test_one_code_of_format_2_suits_large_and_small_arrays():
    assert sim("--antennas 26 --format 2 --frames 6")["fer"] == [0, 0]
    small = "--antennas 8 --fading burst --coded-bits 20000 --frames 60"
    second, first = sim(f"{small} --snr 0.3 --format 2"), sim(f"{small} --snr 0")
    assert 0 < sum(second["fer"]) <= sum(first["fer"])


def test_unequal_powers_are_estimated():
    point = "--antennas 120 --powers-db 0,-3 --frames 2"
    joint = sim(point)
    assert joint["ber"] == [0, 0]
    assert joint["estimates"]["powers"] == pytest.approx([1.332, 0.668], rel=0.02)
    assert joint["estimates"]["noise"] == pytest.approx(2, rel=0.02)
    assert sim(f"{point} --receiver paper")["ber"][1] > 1e-2


def test_the_cross_term_of_one_draw_is_measured_and_removed():
    """Between independent Rayleigh vectors of R entries, it is the root of a Beta(1, R - 1)."""
    point = "--antennas 8 --snr 10 --fading burst --coded-bits 20000 --frames 40"
    joint = sim(point)
    assert joint["ber"] == [0, 0]
    assert joint["estimates"]["cross_term"] == pytest.approx(0.318, abs=0.075)  # 3 deviations
    assert min(sim(f"{point} --receiver paper")["fer"]) > 0.5


def test_a_large_array_needs_no_correction_of_one_draw():
    assert worst_ber(receiver="paper", fading="burst", antennas=600, coded_bits=10000) == 0


def test_three_users():
    assert sim("--users 3 --antennas 150 --frames 1")["ber"] == [0, 0, 0]
    status, error = command(*"sim multiuser --users 3 --antennas 150 --constellation eep".split())
    assert status == 2 and "'rotated' works" in str(error)


def test_uep_favours_the_first_user():
    first, second = sim("--antennas 46 --receiver paper --constellation uep --frames 1")["ber"]
    assert first == 0 and second > 0.1


@pytest.mark.parametrize("error", [0, 0.5, 1])
def test_coherent_combining_decodes_where_its_sinr_says(error):
    """Shannon's limit for 0.6 bit a symbol is -2.9 dB, and the code is within 2.5 dB of it."""
    for sinr_db, decodes in (-3, False), (-0.4, True):
        # SINR = R / ((1 + error noise) (2 + noise)), with 90 antennas.
        noise = max(np.roots([error, 1 + 2 * error, 2 - 90 / 10 ** (sinr_db / 10)]))
        settings = {"antennas": 90, "rate": 0.3, "snr_db": 10 * np.log10(2 / noise)}
        assert (worst_ber(receiver="coherent", estimation_error=error, **settings) == 0) == decodes


@pytest.mark.parametrize("receiver, antennas", [("paper", 95), ("joint", 28)])
def test_exit_charts_obey_the_area_rule_and_predict_the_trajectory(receiver, antennas):
    chart = nc.measure_exit_chart(experiment(receiver=receiver, antennas=antennas), 21)
    assert np.trapz(chart.outer, chart.prior) == pytest.approx(1 - 0.5, abs=0.02)
    for inner, walk in zip(chart.inner, chart.trajectory):
        assert len(walk) >= 5 and walk[-1] > 0.8
        assert walk[1::2] == pytest.approx(
            np.interp(walk[:-1:2], chart.prior, chart.outer), abs=0.04
        )
        if receiver == "paper":  # the joint demapper takes a few iterations to settle
            priors = [0, *walk[1::2]]
            assert walk[::2] == pytest.approx(np.interp(priors, chart.prior, inner), abs=0.04)


@pytest.mark.parametrize(
    "options, words",
    [
        ("--antennas 0", "antennas must be from 1 to 4096"),
        ("--antennas 9 --rate 0.95", "rate must be from 0.1 to 0.9"),
        ("--antennas 9 --powers-db 0,1,2", "one value for each of the 2 users"),
        ("--antennas 9 --coded-bits 100", "coded_bits must be from 2000"),
        ("--antennas 9 --receiver coherent --fading burst", "fading 'pair' only"),
    ],
)
def test_bad_experiments_are_refused(options, words):
    status, error = command("sim", "multiuser", "--jobs", 1, *options.split())
    assert status == 2 and words in str(error)


def test_figure_seven_has_its_curves_in_the_papers_order(tmp_path):
    assert command("figures", "multiuser-7", "--quick", "--jobs", 1, "-o", tmp_path)[0] == 0
    with open(tmp_path / "multiuser-7.csv") as file:
        clean = {row["curve"]: float(row["antennas"]) for row in csv.DictReader(file)}
    assert sorted(clean, key=clean.get) == [
        "EEP, joint receiver",
        "UEP user 0",
        "EEP",
        "UEP user 1",
    ]
