# SPDX-License-Identifier: GPL-3.0-or-later
"""A cell's status in words."""

from typing import Any, Iterator, Mapping

from .report import counted, signed

Status = dict[str, Any]


def _direction(terminal: Status, way: str) -> str:
    return (f"{terminal[f'{way}link_snr_db']:.0f} dB, {terminal[f'{way}link_rate']}, "
            f"{terminal[f'{way}link_bps'] / 1e3:,.0f} kb/s")


def corrections(terminal: Mapping[str, Any]) -> str:
    return (f"{signed(terminal['timing_advance'], 1)} samples "
            f"{signed(terminal['frequency_correction_hz'], 0)} Hz "
            f"{signed(terminal['power_correction_db'], 1)} dB")


def describe_terminal(status: Status, terminal: Status) -> str:
    if terminal["id"] >= status.get("cell_terminals", terminal["id"] + 1):
        return (f"terminal {terminal['id']} cannot join: the station has "
                f"--terminals {status['cell_terminals']}, and ids count from 0")
    if terminal["state"] == "joining":
        return (f"terminal {terminal['id']} hears the station at "
                f"{terminal['downlink_snr_db']:.0f} dB, and waits to be heard")
    if terminal["state"] != "joined":
        return f"terminal {terminal['id']} {terminal['state']}"
    parts = [f"up {_direction(terminal, 'up')}", f"down {_direction(terminal, 'down')}",
             counted(terminal["repeats"], "repeat"), corrections(terminal)]
    if "round_trip_ms" in terminal:
        parts.append(f"round trip {terminal['round_trip_ms']:.0f} ms")
    return f"terminal {terminal['id']}: " + "; ".join(parts)


def status_lines(status: Status) -> Iterator[str]:
    for terminal in status["terminals"]:
        yield describe_terminal(status, terminal)
    if status["late"]:
        yield f"{counted(status['late'], 'late packet')}, lead now {status['lead_ms']:.1f} ms"


def summary_lines(status: Status) -> Iterator[str]:
    yield from status_lines(status)
    for terminal in status["terminals"]:
        yield (f"terminal {terminal['id']} in {status['time']:.1f} s: "
               f"{counted(terminal['packets_sent'], 'packet')} sent, "
               f"{terminal['packets_received']:,} received, {terminal['dropped']:,} dropped")
