# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands whose radio, air, interface or log fails while they run."""

import json
import subprocess
from pathlib import Path

import pytest
from cell_network import AS_ROOT, IP, obstacle
from flow import command
from gnuradio import noncoherent as nc
from gnuradio.noncoherent import cli
from gnuradio.noncoherent.cli import cell_command, radio_rx, radio_tx

from test_commands import PROGRAM
from test_failing_outputs import PARTS, PATIENCE, record_stream, started, the_error
from virtual_radio import address

CELL = "--freq 2.41G --uplink-freq 2.47G --rate 250k"

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_a_stall_is_noticed_within_ten_seconds():
    args = cli.build_parser("station").parse_args(["station", *CELL.split()])
    assert args.stall_timeout == cell_command.STALL_SECONDS < 8


@pytest.mark.parametrize("end", ["station", "terminal"])
def test_a_cell_whose_radio_stalls_says_so(end):
    with nc.virtual_air("air", 20):
        line = f"{end} --usrp {address(air='air', stall_at=20_000)} {CELL} --stall-timeout 0.5"
        with started(line) as process:
            assert the_error(process).startswith("no samples from the USRP for 0.5 s")
            assert process.stdout.read() == b""


def test_a_cell_waits_for_its_air_to_start_and_ends_when_it_has_gone():
    with started(f"station --usrp {address(air='air')} {CELL} --stall-timeout 1") as process:
        assert any(b"waiting for the air" in line for line in process.stderr)
        with nc.virtual_air("air", 20) as air:
            assert air.wait_until(0.5, PATIENCE)
        assert the_error(process).endswith("check that its air is running")


def test_a_transmitter_whose_air_has_gone_says_so(monkeypatch):
    monkeypatch.setattr(radio_tx, "STALL_SECONDS", 0.5)
    with nc.virtual_air("air", 20, lock_step=True) as air:
        air.hold_at(0.2)
        status, message = command("tx", "--test", "--usrp", address(air="air"))
    assert status == 2 and "the USRP has taken no samples for 0.5 s" in message


def test_a_receiver_whose_radio_stalls_has_not_got_all_packets(monkeypatch):
    monkeypatch.setattr(radio_rx, "STALL_SECONDS", 1.5)
    recording = record_stream()
    frame = nc.recording_reader(recording).info().samples // len(PARTS)
    device = address(file=recording, stall_at=5 * frame // 2)
    status, result = command("rx", "--usrp", device, "--pcap", "got")
    assert (status, result["stopped_by"], result["pcaps"][0]["packets"]) == (3, "stall", 2)


def station(*options):
    return (f"station --usrp {address(air='air')} {CELL} --stall-timeout {PATIENCE} "
            + " ".join(options))


def test_a_log_is_appended_to():
    Path("log").write_text('{"earlier": 1}\n{"cut sh')
    with nc.virtual_air("air", 20, lock_step=True, paced=True):
        status, result = command(*station("--log log --duration 0.3").split())
    earlier, torn, *lines = Path("log").read_text().splitlines()
    assert (status, result["log_lines_lost"], earlier, torn) == (0, 0, '{"earlier": 1}', '{"cut sh')
    assert {json.loads(line)["role"] for line in lines} == {"station"}


@pytest.mark.parametrize("log, cause", [("/dev/full", "No space left"), ("-", "Broken pipe")])
def test_a_cell_outlives_its_log_and_warns_once(log, cause):
    with nc.virtual_air("air", 20, lock_step=True, paced=True) as air:
        with started(station("--log", log, "--duration 1 --json")) as process:
            if log == "-":
                process.stdout.close()
            assert process.wait(PATIENCE) == 2 and air.time() >= 1
            assert process.stderr.read().decode().count(cause) == 1
            assert log == "-" or json.load(process.stdout)["log_lines_lost"] > 0


@pytest.mark.skipif(obstacle() is not None, reason=str(obstacle()))
def test_a_deleted_interface_ends_the_cell():
    words = ["unshare", *AS_ROOT, "--net", PROGRAM, *station("--tun nc0").split()]
    with nc.virtual_air("air", 20), subprocess.Popen(words, stderr=subprocess.PIPE) as process:
        try:
            assert any(b"IP on nc0" in line for line in process.stderr)
            user = ["--user", "--preserve-credentials"] if AS_ROOT else []
            subprocess.run(["nsenter", "--target", str(process.pid), *user, "--net",
                            IP, "link", "delete", "nc0"], check=True)
            assert the_error(process) == "the interface nc0 has been deleted"
        finally:
            process.kill()
