# SPDX-License-Identifier: GPL-3.0-or-later
"""The cell's blocks and commands on the virtual air, with no privileges."""
import errno
import os
import random

import pmt
import pytest
from flow import command, listen, pdu, post
from gnuradio.noncoherent import cli
from gnuradio.noncoherent.cli.cell_scene import Scene, stepped_cell
from virtual_radio import wait_until

RADIO = "--usrp type=virtual,air=air --freq 2.41G --uplink-freq 2.47G"


def test_the_demo_loses_nothing_under_its_interferer():
    status, result = command("demo", "--cell")
    (terminal,) = result["terminals"]
    assert (status, result["lost"]) == (0, 0) and result["packets"] > 100
    assert min(terminal["uplink_bps"], terminal["downlink_bps"]) > 1.5e6
    assert terminal["round_trip_ms"] < 50


def test_pdus_reach_their_terminal_once_and_in_order_through_dropouts():
    """The terminals take turns, and the downlink comes from two antennas."""
    heard, rng = [], random.Random(1)

    def connect(radios):
        heard.extend(listen(radio.graph, radio.block, "packets") for radio in radios)

    def received(end, terminal):
        return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in heard[end]()
                if pmt.to_python(pmt.car(message))["terminal"] == terminal]

    down, up = ([[b"\0" + rng.randbytes(rng.randrange(1500)) for _ in range(8)] for _ in range(2)]
                for _ in range(2))
    with stepped_cell(Scene((0, 6), station={"downlink": "grassmann"}), connect) as cell:
        assert cell.run_until(cell.joined, 2)
        cell.air.set_dropouts(0.2)
        for number, terminal in enumerate(cell.terminals):
            post(terminal, "packets", *map(pdu, up[number]))
            post(cell.station, "packets", *(pdu(each, terminal=number) for each in down[number]))
        assert cell.run_until(
            lambda: all(end["packets_sent"] == 8 for link in cell.links() for end in link), 10)
        assert sum(end["repeats"] for link in cell.links() for end in link) > 0
        wait_until(lambda: [len(each()) for each in heard] == [16, 8, 8])
    assert [received(0, number) for number in range(2)] == up
    assert [received(1 + number, number) for number in range(2)] == down


def late_scene(late_end, arguments):
    """One radio has further arguments: the station's for None, or else that terminal's."""
    class Late(Scene):
        def address(self, path, terminal):
            return super().address(path, terminal) + (f",{arguments}" * (terminal == late_end))

    return Late(station_antennas=1, terminal_antennas=1)


@pytest.mark.parametrize("late_end, model", [(None, "x310"), (0, "n310")])
def test_a_cell_goes_on_after_a_late_packet_on_a_radio_that_stays_late(late_end, model):
    """Unaided, a station would stay silent, and a terminal be dropped and join again."""
    stall = f"model={model},underflow_at=300000,underflow_length=3000"
    with stepped_cell(late_scene(late_end, stall)) as cell:
        end = cell.station if late_end is None else cell.terminals[0]
        cell.set_test(load=True)  # so that a terminal's burst has no end either
        assert cell.run_until(lambda: any(radio.late for radio in cell.air.radios()), 2)
        cell.run(0.04)
        wait_until(lambda: end.status()["late"] > 15)  # the air stands still for the reports
        cell.set_test(0.02, load=True)
        assert cell.run_until(lambda: cell.links()[0][1]["probes_answered"], 0.4)


def test_the_lead_grows_when_a_b210_reports_only_an_underflow():
    stall = "model=b210,underflow_at=400000,underflow_length=1"
    with stepped_cell(late_scene(None, stall)) as cell:
        assert cell.run_until(lambda: cell.station.status()["late"] > 0, 5)
        status = cell.station.status()
    assert status["late"] == 1 and status["lead_ms"] == pytest.approx(6.25, rel=0.05)


@pytest.mark.parametrize("line, words", [
    ("station --freq 2.41G --uplink-freq 2.47G", "give --usrp"),
    ("station --usrp type=virtual,air=air --freq 2.41G --uplink-freq 2.4105G", "sample rate apart"),
    (f"station {RADIO} --scheme multiuser --terminals 5", "not 5"),
    (f"station {RADIO} --downlink grassmann --channels 0", "sends on 2"),
    (f"station {RADIO} --uplink-mode 10", "uplink_mode"),
    (f"terminal {RADIO} --id 8", "id must be"),
    (f"terminal {RADIO} --address 10.77.0.2/24", "needs --tun"),
    ("demo --terminals 2", "need --cell"),
])
def test_a_bad_setting_is_named_before_the_radio_is_opened(line, words, in_scratch_folder, capfd):
    assert cli.main(line.split()) == 2
    assert words in capfd.readouterr().err and os.listdir() == []


def test_without_the_right_to_make_an_interface_the_message_says_what_to_do(
        in_scratch_folder, monkeypatch, capfd):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        assert cli.main(f"terminal {RADIO} --tun nc0 --address 10.77.0.2/24".split()) == 2
    assert "sudo ip address add 10.77.0.2/24 dev nc0" in capfd.readouterr().err
