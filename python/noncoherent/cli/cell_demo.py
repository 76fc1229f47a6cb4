# SPDX-License-Identifier: GPL-3.0-or-later
"""demo --cell: a station and its terminals on the virtual air, with the link's own test traffic."""

import argparse
from typing import Any, Iterator

import numpy as np

from .cell_status import corrections
from .options import whole_number
from .report import INCOMPLETE, SUCCESS, counted, print_result
from .station import SCHEMES

USUAL_TERMINALS = {"eigen": 1, "multiuser": 2, "tdd": 3}
MOST_TERMINALS = 4
LOSS_SPREAD_DB = 15
PROBE_INTERVAL = 0.047  # no multiple of a slot, so that probes meet every part of one

# Seconds of the air's time.
LONGEST_JOIN, SETTLING, PROBING, LOADING, LONGEST_DRAIN = 3.0, 0.5, 1.0, 1.5, 2.0


def add_cell_demo_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a cell in place of one link")
    group.add_argument("--cell", action="store_true",
                       help="join a station and terminals, each on a virtual USRP")
    group.add_argument("--scheme", choices=SCHEMES,
                       help="of the uplink (default: eigen for one terminal, tdd for more)")
    group.add_argument("--terminals", type=whole_number, metavar="K",
                       help=f"1 to {MOST_TERMINALS} (default: 1, 2 for multiuser, 3 for tdd)")


def describe(result: dict[str, Any]) -> Iterator[str]:
    count = len(result["terminals"])
    yield (f"A station with {result['station_antennas']} antennas and {counted(count, 'terminal')}"
           f" in a simulated room, at {result['sample_rate'] / 1e6:g} MS/s and")
    yield f"{result['snr_db']} dB SNR, " + (
        f"past noise {result['interferer_db']} dB stronger on both frequencies."
        if count == 1 else f"less up to {LOSS_SPREAD_DB} dB of path loss.")
    yield f"Each radio has its own crystal, clock and delay. The uplink is {result['scheme']}.\n"
    for each in result["terminals"]:
        if each["round_trip_ms"] is None:
            yield f"  terminal {each['id']}  DID NOT JOIN"
            continue
        yield (f"  terminal {each['id']}  crystal {each['crystal_ppm']:+.1f} ppm from the "
               f"station's; corrected by {corrections(each)}")
        for way in "uplink", "downlink":
            yield (f"    {way:<12}{each[f'{way}_bps'] / 1e3:>6,.0f} kb/s   "
                   f"{each[f'{way}_rate']} at {each[f'{way}_snr_db']:.0f} dB")
        yield f"    {'round trip':<12}{each['round_trip_ms']:>6.0f} ms"
    yield (f"\n{counted(result['packets'], 'packet')} arrived and {result['lost']:,} did not; "
           f"{counted(result['repeats'], 'frame')} had to be sent again.")


def measure(cell: Any) -> dict[str, Any]:
    """Joins, probes an idle cell, loads it both ways, and lets it drain."""
    cell.run_until(cell.joined, LONGEST_JOIN)
    cell.run(SETTLING)
    cell.set_test(PROBE_INTERVAL)
    cell.run(PROBING)
    idle = cell.links()
    cell.set_test(load=True)
    cell.run(SETTLING)
    goodputs = cell.goodputs(LOADING)
    terminals = [{**own, "uplink_bps": up, "downlink_bps": down,
                  "round_trip_ms": probed.get("round_trip_ms")}
                 for (_, own), (_, probed), (up, down) in zip(cell.links(), idle, goodputs)]
    cell.set_test()
    cell.run_until(lambda: not any(end["queued"] for link in cell.links() for end in link),
                   LONGEST_DRAIN)

    def total(link: Any, *keys: str) -> int:
        return sum(end[key] for end in link for key in keys)

    for terminal, link in zip(terminals, cell.links()):
        terminal["lost"] = (total(link, "packets_sent", "queued", "dropped")
                            - total(link, "packets_received"))
    return {"terminals": terminals, "lost": sum(each["lost"] for each in terminals),
            "packets": sum(total(link, "packets_received") for link in cell.links()),
            "repeats": sum(total(link, "repeats") for link in cell.links())}


def run_cell_demo(args: argparse.Namespace) -> int:
    from .cell_scene import RATE, Scene, stepped_cell  # UHD is slow to load

    scheme = args.scheme or ("eigen" if args.terminals in (None, 1) else "tdd")
    count = USUAL_TERMINALS[scheme] if args.terminals is None else args.terminals
    if not 1 <= count <= MOST_TERMINALS:
        raise ValueError(f"--terminals must be from 1 to {MOST_TERMINALS}, not {count}")
    common = {"seed": args.seed, "station": {"scheme": scheme}}
    scene = (Scene(interferer_db=30, **common) if count == 1 else
             Scene(np.linspace(0, LOSS_SPREAD_DB, count).tolist(), 4, 1, 25, **common))
    with stepped_cell(scene) as cell:
        result: dict[str, Any] = {
            "scheme": scheme, "sample_rate": RATE, "snr_db": scene.snr_db,
            "interferer_db": scene.interferer_db,
            "station_antennas": scene.station_antennas, **measure(cell)}
    print_result(args, result, describe(result))
    working = all(each["uplink_bps"] and each["downlink_bps"] for each in result["terminals"])
    return SUCCESS if working and not result["lost"] else INCOMPLETE
