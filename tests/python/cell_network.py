# SPDX-License-Identifier: GPL-3.0-or-later
"""A cell on the virtual air, with each end in a network namespace of its own.

The namespaces have no names and no way out, and end with the process that made them.
"""
import contextlib
import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from gnuradio import noncoherent as nc
from gnuradio.noncoherent.cli.cell_scene import FREQ, UPLINK_FREQ
from virtual_radio import wait_until

LAUNCHER = Path(nc.__file__).parents[3] / "bin/gr_noncoherent"
IP = shutil.which("ip") or "/usr/sbin/ip"
AS_ROOT = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
PORTS = itertools.count(5201)  # a server may linger after its test
PATIENCE = 500  # seconds of the wall clock, for what should take a few


def obstacle():
    """Why this user cannot make a TUN interface in a namespace, or None."""
    tried = subprocess.run(
        ["unshare", *AS_ROOT, "--net", IP, "tuntap", "add", "nc0", "mode", "tun"],
        capture_output=True, text=True)
    assert tried.returncode != 127, "ip is not installed"
    return f"no TUN in a namespace: {tried.stderr.strip()}" if tried.returncode else None


class Host:
    """A namespace, and the end of the cell that runs in it."""

    def __init__(self, stack, folder, number):
        self.address, self._stack = f"10.77.0.{number}", stack
        self._log, self._errors = folder / f"{number}.log", folder / f"{number}.errors"
        self._holder = self._spawn(["unshare", *AS_ROOT, "--net", "sh", "-c", "echo; exec cat"],
                                   stdin=subprocess.PIPE)
        assert self._holder.stdout.readline() == "\n"
        self.radio = None

    def _spawn(self, words, **options):
        process = self._stack.enter_context(subprocess.Popen(
            list(map(str, words)), stdout=subprocess.PIPE, text=True,
            env={**os.environ, "LC_ALL": "C"}, **options))
        self._stack.callback(process.kill)
        return process

    def start(self, *words, **options):
        user = ["--user", "--preserve-credentials"] if AS_ROOT else []
        return self._spawn(["nsenter", "--target", self._holder.pid, *user, "--net", *words],
                           **options)

    def start_radio(self, *words):
        self._log.write_text("")
        with self._errors.open("w") as errors:
            self.radio = self.start(
                LAUNCHER, *words, "--freq", FREQ, "--uplink-freq", UPLINK_FREQ, "--tun", "nc0",
                "--address", f"{self.address}/24", "--log", self._log, "--json",
                "--stall-timeout", PATIENCE, stderr=errors)  # in lock step, the air waits for all

    def stop_radio(self):
        """Presses Ctrl-C, and gives the result."""
        self.radio.send_signal(signal.SIGINT)
        text = self.radio.communicate(timeout=PATIENCE)[0]
        assert self.radio.returncode == 0, self._errors.read_text()
        return json.loads(text)

    def statuses(self):
        assert self.radio.poll() is None, self._errors.read_text()
        return list(map(json.loads, self._log.read_text().split("\n")[:-1]))

    def links(self):
        """The latest status of each."""
        return next((status["terminals"] for status in reversed(self.statuses())), [])

    def bytes_received(self):
        """As the kernel counts them."""
        table = Path(f"/proc/{self._holder.pid}/net/dev").read_text()
        return int(re.search(r"nc0: *(\d+)", table)[1])

    def start_ping(self, other, count, interval):
        """It goes on until `count` replies have come, however slow the air is."""
        return self.start("ping", "-n", "-c", count, "-i", interval, "-w", PATIENCE, other.address)

    def start_iperf(self, server, *options):
        port = next(PORTS)
        listener = server.start("iperf3", "-s", "-1", "-i", 0, "-p", port, "--forceflush")
        assert any("listening" in line for line in listener.stdout)
        return self.start("iperf3", "-c", server.address, "-p", port, "--json", *options)


def replies(ping):
    """The number and the milliseconds of each reply, in the order of arrival."""
    found = re.findall(r"icmp_seq=(\d+) ttl=\d+ time=([\d.]+)", ping.communicate()[0])
    return [int(number) for number, _ in found], [float(time) for _, time in found]


def iperf_result(client):
    result = json.loads(client.communicate(timeout=PATIENCE)[0])
    assert "error" not in result, result["error"]
    return result["end"]


def channels(antennas):
    return ",".join(map(str, range(antennas)))


class Network:
    def __init__(self, stack, scene, options, lock_step):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
        self._scene, self._options, self._path = scene, options, str(folder / "air")
        ends = 1 + len(scene.losses_db)
        self.air = stack.enter_context(
            scene.air(self._path, lock_step=lock_step, paced=True, radios=ends))
        self.station, *self.terminals = (Host(stack, folder, 1 + n) for n in range(ends))
        self.start_station()
        for number in range(ends - 1):
            self.start_terminal(number)
        self.await_joining()

    def start_station(self):
        own = [f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
               for key, value in self._scene.station.items()]
        self.station.start_radio(
            "station", "--usrp", self._scene.address(self._path, None), *own, *self._options,
            "--terminals", len(self.terminals),
            "--channels", channels(self._scene.station_antennas))

    def start_terminal(self, number):
        self.terminals[number].start_radio(
            "terminal", "--usrp", self._scene.address(self._path, number), "--id", number,
            *self._options, "--channels", channels(self._scene.terminal_antennas))

    def await_joining(self):
        wait_until(lambda: all({link["state"] for link in host.links()} == {"joined"}
                               for host in (self.station, *self.terminals)))

    def wait(self, seconds):
        """Seconds of the air's time."""
        assert self.air.wait_until(self.air.time() + seconds, PATIENCE)


@contextlib.contextmanager
def cell_network(scene, *options, lock_step=True):
    """Gives the Network once all have joined. Every end gets the `options`."""
    with contextlib.ExitStack() as stack:
        yield Network(stack, scene, options, lock_step)
