# SPDX-License-Identifier: GPL-3.0-or-later
"""What the front end has found, for JSON and for people."""

from typing import Iterator

from ..noncoherent_python import front_end_findings

INTERFERER_KEYS = "kind", "power_db", "level_db", "centre", "bandwidth", "duty"


def findings_report(found: front_end_findings) -> dict:
    """The same keys as in a frame's telemetry."""
    return {
        "interferers": [
            {key: getattr(each, key) for key in INTERFERER_KEYS} for each in found.interferers
        ],
        "antenna_lags": [step.lag for step in found.antennas],
        "antenna_offsets": [step.carrier_offset for step in found.antennas],
    }


def describe_findings(report: dict, source: str = "interferer") -> Iterator[tuple[str, str]]:
    """A heading and a sentence for each interferer, and for each antenna out of step."""
    for each in report["interferers"]:
        yield source, (
            "{kind}, {level_db:.0f} dB over the rest ({power_db:.1f} dBFS), {bandwidth:.0f} "
            "subcarriers wide at {centre:+.0f}, on {duty:.0%} of the time".format(**each)
        )
    for antenna, (lag, offset) in enumerate(zip(report["antenna_lags"], report["antenna_offsets"])):
        ways = []
        if lag:
            ways.append(f"{abs(lag):,} samples {'late' if lag > 0 else 'early'}")
        if round(offset, 3):
            ways.append(f"{abs(offset):.3f} subcarriers {'high' if offset > 0 else 'low'}")
        if ways:
            yield "out of step", f"antenna {antenna} is {' and '.join(ways)}"
