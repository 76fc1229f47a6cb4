# SPDX-License-Identifier: GPL-3.0-or-later
"""Why an output of rx got nothing, and what to type."""

import argparse
from typing import Any, Optional

from .. import noncoherent_python as nc
from .options import chosen_waveform
from .received import other_contents, user_count
from .recordings import signal_bandwidth
from .schemes import SCHEMES

DEFAULT_SEARCH, FRONT_END_SEARCH = 10, 25  # subcarriers; the front end widens the default
AMPLE_SNR_DB = 12  # for one user of the default waveform, with room to spare


def _from_counts(result: dict[str, Any]) -> tuple[str, str]:
    """A guess, for samples that cannot be read again."""
    remedy = "save the samples (with a radio, --record) and rx will find out"
    if not result["frames_detected"]:
        return "no_preamble", f"no preamble arrived; {remedy} why"
    if result["snr_db"] is None:
        return "no_signal", "no whole frame arrived"
    cause = "too_weak" if result["snr_db"] < AMPLE_SNR_DB else "wrong_waveform"
    return cause, (f"frames arrive at {result['snr_db']:.0f} dB and do not decode; {remedy} "
                   "whether they are too weak or were sent with other options")


def _from_recording(
    result: dict[str, Any], reader: nc.recording_reader, args: argparse.Namespace
) -> tuple[str, str]:
    form, users = chosen_waveform(args), user_count(args)
    receiver = SCHEMES[args.scheme].receiver(form, result["antennas"], users, args)
    search = args.max_carrier_offset
    if args.front_end and search == DEFAULT_SEARCH:
        search = FRONT_END_SEARCH
    found = nc.diagnose_recording(reader, receiver.format, args.swap_iq, search)
    if found.cause == "no_signal" and result["snr_db"] is not None:  # too faint for any excerpt
        return "too_weak", (f"preambles arrive, but {result['snr_db']:.0f} dB after combining is "
                            "too little to decode; add gain or antennas, or lower the code rate")
    if found.cause != "none":
        return found.cause, found.advice
    if not result["frames_ok"]:
        return "wrong_options", "it decodes without the options that only rx has; leave them out"
    if result["packets"]:
        return "no_signal", "some users decode and the others are silent; check that they all send"
    return "no_signal", ("frames decode, but none completes a packet: the recording holds only "
                         "parts of packets, or only other users")


def diagnose(
    result: dict[str, Any], reader: Optional[nc.recording_reader], args: argparse.Namespace
) -> Optional[dict[str, str]]:
    """The report's diagnosis, if it needs one. `reader` is None for a radio."""
    empty = [file for file in result["files"] if file["output"] is None]
    heard = [file["other_packets"] for file in empty] + [it["packets"] for it in result["pcaps"]]
    heard += [result["bytes"]] if args.stream or args.test else []
    if all(heard):  # the link is sound, but may have carried something else
        for cause, advice in other_contents(result).items() if empty else ():
            return {"stage": "contents", "cause": cause, "advice": advice}
        return None

    if "recording" in result:
        reader = nc.recording_reader(
            result["recording"],
            signal_rate=args.signal_rate or 0.0,
            signal_offset=args.signal_offset,
            signal_bandwidth=signal_bandwidth(chosen_waveform(args)),
        )
    if reader is None or reader.info().samples is None:
        cause, advice = _from_counts(result)
    else:
        cause, advice = _from_recording(result, reader, args)
    stage = "decoding" if result["frames_detected"] else "synchronisation"
    return {"stage": stage, "cause": cause, "advice": advice}
