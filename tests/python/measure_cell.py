# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the figures of docs/cell.md, with real ping and iperf3 between network namespaces.

    ./run exec /usr/bin/python3 tests/python/measure_cell.py [--seed N] [NAME...]
"""
import argparse
import math
import statistics
import sys
from dataclasses import replace

from cell_network import PATIENCE, cell_network, iperf_result, obstacle, replies
from gnuradio import noncoherent as nc
from gnuradio.noncoherent.cli.cell_scene import Scene, stepped_cell
from virtual_radio import wait_until

TCP = ["--congestion", "cubic"]  # Debian's, whatever this host's is
WAYS = {"uplink": TCP, "downlink": [*TCP, "--reverse"]}  # and how iperf3 at a terminal is told
PING_INTERVAL = 0.023  # no multiple of a slot
TCP_PAYLOAD = 1448 / 1500
TOP_SNR_DB, WINDOWS, WINDOW_SECONDS = 25, 10, 1.25


def fixed_cell(scene, way, mode):
    return stepped_cell(replace(scene, station={f"{way}_mode": mode}))


def load(cell, way):
    """Fills the frames of one direction with the link's own test packets."""
    cell.run_until(cell.joined, 1)
    (cell.terminals[0] if way == "uplink" else cell.station).set_test(0, True)
    cell.run(0.2)


def goodput(cell, way, seconds):
    return cell.goodputs(seconds)[0][list(WAYS).index(way)]


def best_fixed_rate(scene, way):
    """From the fastest mode down, until one has lost nothing: no slower one can beat that."""
    best = 0
    for mode in reversed(range(len(nc.ladder()))):
        with fixed_cell(scene, way, mode) as cell:
            load(cell, way)
            rate = goodput(cell, way, 2)
            best = max(best, rate)
            if rate and not any(end["repeats"] for end in cell.links()[0]):
                break
    return best


def ping_summary(ping, count):
    numbers, times = replies(ping)
    return (f"{len(set(range(1, count + 1)) - set(numbers))} of {count} pings lost, median "
            f"{statistics.median(times):.0f} ms, longest {max(times):.0f} ms")


def interferer(seed):
    """The air follows the wall clock here, so this needs a host that keeps up."""
    scene, rates = Scene(interferer_db=30, seed=seed), {}
    with cell_network(scene, lock_step=False) as cell:
        station, (terminal,) = cell.station, cell.terminals
        yield "idle: " + ping_summary(terminal.start_ping(station, 1000, PING_INTERVAL), 1000)
        for way, options in WAYS.items():
            transfer = terminal.start_iperf(station, "--time", 13, *options)
            cell.wait(0.5)
            pings = ping_summary(terminal.start_ping(station, 500, PING_INTERVAL), 500)
            rates[way] = iperf_result(transfer)["sum_received"]["bits_per_second"]
            yield f"beside TCP on the {way}, at {terminal.links()[0][f'{way}_rate']}: {pings}"
        ends = [host.stop_radio() for host in (terminal, station)]
        yield ", ".join(f"{end['role']}: {end['late']} late, lead {end['lead_ms']:.1f} ms"
                        for end in ends)
    for way, rate in rates.items():
        best = best_fixed_rate(scene, way)
        yield f"TCP on the {way}: {rate / 1e3:.0f} kb/s, {rate / best:.0%} of {best / 1e3:.0f}"


def snr_at(window):
    return TOP_SNR_DB * (1 - window / WINDOWS)


def best_fixed_rates(scene, way):
    """For each window of the falling ramp. A mode starts where the one above began to fail."""
    best, first = [0.0] * WINDOWS, 0
    for mode in reversed(range(len(nc.ladder()))):
        if first == WINDOWS:
            break
        with fixed_cell(scene, way, mode) as cell:
            cell.air.set_snr(snr_at(first))
            load(cell, way)
            for window in range(first, WINDOWS):
                cell.air.set_snr(snr_at(window + 1), over=WINDOW_SECONDS)
                rate = goodput(cell, way, WINDOW_SECONDS)
                best[window] = max(best[window], rate)
                if not rate:
                    break
                if not any(end["repeats"] for end in cell.links()[0]):
                    first = window + 1
    return best


def fading(seed):
    scene = Scene(snr_db=TOP_SNR_DB, seed=seed)
    for way, options in WAYS.items():
        with cell_network(scene) as cell:
            station, (terminal,) = cell.station, cell.terminals
            terminal.start_iperf(station, "--time", PATIENCE, *options)
            start, half = cell.air.time() + 1.5, WINDOWS * WINDOW_SECONDS
            cell.air.set_snr(0, start, half)
            cell.air.set_snr(TOP_SNR_DB, start + half, half)
            counts = []
            for window in range(2 * WINDOWS + 1):
                cell.air.wait_until(start + window * WINDOW_SECONDS, PATIENCE)
                counts.append((station if way == "uplink" else terminal).bytes_received())
        rates = [8 * TCP_PAYLOAD * (b - a) / WINDOW_SECONDS for a, b in zip(counts, counts[1:])]
        best = best_fixed_rates(scene, way)
        best += reversed(best)
        shares = [rate / most for rate, most in zip(rates, best)]
        yield (f"TCP on the {way}: {sum(rates) / sum(best):.0%} of the best fixed rates in all, "
               f"and {min(shares):.0%} in the worst window")
        yield "  kb/s " + " ".join(f"{rate / 1e3:4.0f}" for rate in rates)
        yield "  best " + " ".join(f"{rate / 1e3:4.0f}" for rate in best)


def outage(seed):
    with cell_network(Scene(interferer_db=30, seed=seed)) as cell:
        station, (terminal,) = cell.station, cell.terminals
        # More must arrive than the link can have held back: a second of pings, or its window.
        for name, start, receiver, enough in [
            ("ping", lambda: terminal.start_ping(station, 10**6, PING_INTERVAL), terminal, 84 * 60),
            ("TCP", lambda: terminal.start_iperf(station, "--time", PATIENCE, *TCP), station,
             100_000),
        ]:
            traffic = start()
            cell.wait(2)
            cell.air.set_outage(5)
            cell.wait(5)
            end, before, times = cell.air.time(), receiver.bytes_received(), []
            for more in 1, enough:
                wait_until(lambda: receiver.bytes_received() >= before + more)
                times.append(cell.air.time() - end)
            traffic.kill()
            yield (f"{name} after 5 s: the first packet in {times[0]:.2f} s, "
                   f"{enough:,} bytes in {times[1]:.2f} s")


def dropouts(seed):
    with cell_network(Scene(interferer_db=30, seed=seed)) as cell:
        station, (terminal,) = cell.station, cell.terminals
        cell.air.set_dropouts(0.2)
        ping = terminal.start_ping(station, 1000, PING_INTERVAL)
        for way, options in WAYS.items():
            sender = terminal if way == "uplink" else station
            transfer = terminal.start_iperf(station, "--udp", "--bitrate", "500k", "--time", 10,
                                            *options[len(TCP):])
            before = sender.links()[0]["repeats"]
            got = iperf_result(transfer)["sum"]
            yield (f"UDP on the {way}: {got['lost_packets']} of {got['packets']} lost, with "
                   f"{sender.links()[0]['repeats'] - before} frames sent again")
        yield ping_summary(ping, 1000)


def uplink_tcp(scene):
    """Each terminal's bits per second when all send, and the mode that was used most."""
    with cell_network(scene) as cell:
        for terminal in cell.terminals:
            terminal.start_iperf(cell.station, "--time", PATIENCE, *TCP)
        cell.wait(3)
        skipped = len(cell.station.statuses())
        cell.wait(5)
        seen = cell.station.statuses()[skipped:]
    first, last = seen[0], seen[-1]
    rates = [8 * TCP_PAYLOAD * (now["bytes_received"] - then["bytes_received"])
             / (last["time"] - first["time"])
             for then, now in zip(first["terminals"], last["terminals"])]
    link = [status["terminals"][0] for status in seen]
    return rates, statistics.mode((each["uplink_mode"], each["uplink_rate"]) for each in link)


def sharing(seed):
    for scheme, losses_db in ("multiuser", (0, 15)), ("tdd", (0, 7.5, 15)):
        scene = Scene(losses_db, 4, 1, 25, seed=seed, station={"scheme": scheme})
        rates, (mode, name) = uplink_tcp(scene)
        each = " + ".join(f"{rate / 1e3:.0f}" for rate in rates)
        yield f"{scheme} at once, at {name}: {each} = {math.fsum(rates) / 1e3:.0f} kb/s"
        for station in {"scheme": scheme, "take_turns": True, "uplink_mode": mode}, {}:
            in_turn, (_, name) = uplink_tcp(replace(scene, station=station))
            yield (f"  {sum(rates) / sum(in_turn):.2f} times the {sum(in_turn) / 1e3:.0f} kb/s of "
                   f"{station.get('scheme', 'eigen')} in turn, at {name}")


def main():
    known = {each.__name__: each for each in (interferer, fading, outage, dropouts, sharing)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--seed", type=int, default=0, help="draws another room")
    args = parser.parse_args()
    for name in set(args.names) - set(known):
        parser.error(f"there is no measurement '{name}': choose from {', '.join(known)}")
    if reason := obstacle():
        sys.exit(reason)
    for name in args.names or known:
        for line in known[name](args.seed):
            print(f"{name}: {line}", flush=True)


if __name__ == "__main__":
    main()
