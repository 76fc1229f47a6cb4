# SPDX-License-Identifier: GPL-3.0-or-later
"""Real ping and iperf3 over a cell, between network namespaces.

The air is in lock step, and every rate and delay is taken in its time, so a slow host gives the
same result. measure_cell.py has the long forms.
"""
import pytest
from cell_network import cell_network, iperf_result, obstacle, replies
from gnuradio import noncoherent as nc
from gnuradio.noncoherent.cli.cell_scene import RATE, Scene
from virtual_radio import wait_until

pytestmark = pytest.mark.skipif(obstacle() is not None, reason=str(obstacle()))


def assert_pings_return(host, other, count):
    """Once each and in order. ping sends on while it waits, so one frame may bring a few more."""
    numbers, _ = replies(host.start_ping(other, count, 0.03))
    assert len(numbers) >= count and numbers == list(range(1, len(numbers) + 1))


def test_ping_and_tcp_pass_an_interferer_and_a_killed_station():
    with cell_network(Scene(interferer_db=30), "--queue-limit", 60) as cell:
        station, (terminal,) = cell.station, cell.terminals
        wait_until(lambda: terminal.links()[0]["probes_answered"] >= 3)  # the first awaits joining
        assert terminal.links()[0]["round_trip_ms"] < 50
        assert terminal.links()[0]["crystal_ppm"] == pytest.approx(20, abs=0.1)

        transfer = terminal.start_iperf(station, "--bytes", "300K", "--reverse")
        assert_pings_return(terminal, station, 50)
        assert iperf_result(transfer)["sum_received"]["bytes"] >= 300 * 1024

        station.radio.kill()
        station.radio.wait()
        cell.start_station()
        cell.await_joining()
        assert_pings_return(station, terminal, 3)
        result = terminal.stop_radio()
    assert result["late"] == 0 and result["transmitter"]["freq"] == pytest.approx(2.47e9)


@pytest.mark.parametrize("scheme, losses_db, mode, name, form", [
    ("multiuser", (0, 15), 4, "DQPSK 1/2", lambda frame: nc.multiuser_format(frame, num_users=1)),
    ("tdd", (0, 7.5, 15), 3, "QPSK 1/2", lambda frame: nc.tdd_format(frame, 1, "qpsk", 3))],
    ids=["multiuser", "tdd"])
def test_terminals_join_and_send_at_once(scheme, losses_db, mode, name, form):
    """Taking turns could at best fill every slot with one frame of that modulation and rate."""
    frame = nc.waveform("packet", data_symbols=35, code_rate=1 / 2)
    in_turn = form(frame).payload_bytes * RATE / frame.frame_samples
    scene = Scene(losses_db, 4, 1, 25, station={"scheme": scheme, "uplink_mode": mode})
    with cell_network(scene, "--queue-limit", 60, "--queue-target", 0) as cell:
        for terminal in cell.terminals:
            assert_pings_return(terminal, cell.station, 2)
        for terminal in cell.terminals:
            terminal.start_iperf(cell.station, "--udp", "--bitrate", "4M", "--time", 600)
        # From here on each has over a second of packets waiting, whatever the host does.
        wait_until(lambda: all(each.links()[0]["queued"] > 100 for each in cell.terminals))
        first = cell.station.statuses()[-1]
        cell.wait(1)
        wait_until(lambda: cell.station.statuses()[-1]["time"] >= first["time"] + 1)
        last = cell.station.statuses()[-1]
    rates = [(now["bytes_received"] - then["bytes_received"]) / (last["time"] - first["time"])
             for then, now in zip(first["terminals"], last["terminals"])]
    assert {link["uplink_rate"] for link in last["terminals"]} == {name}
    assert min(rates) * len(rates) > 1.5 * in_turn
    assert last["terminals"][0]["power_correction_db"] < -8
