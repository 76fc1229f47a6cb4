# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_noncoherent inspect: what is in a recording."""

import argparse
import contextlib
from typing import Iterator

from .. import noncoherent_python as nc
from .findings import describe_findings, findings_report
from .options import add_waveform_arguments, chosen_waveform, waveform_files, whole_number
from .outputs import refuse_overwriting, replacing
from .progress import showing_progress
from .recordings import add_recording_arguments, open_recording, print_warnings
from .report import SUCCESS, add_json_argument, counted, describe_faults, print_result
from .stored_link import restore_link


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)
    parser.add_argument("--plot", metavar="PNG", help="draw spectra, levels and eigenvalues")
    parser.add_argument(
        "--sound",
        type=whole_number,
        metavar="USERS",
        help="measure each user's delay profile on each antenna, from the first 200 tdd frames; "
        "--plot then draws those",
    )
    add_waveform_arguments(parser)
    add_json_argument(parser)


def sound(reader: nc.recording_reader, args: argparse.Namespace) -> nc.channel_sounding:
    """Leaves the reader at its start."""
    if reader.info().samples is None:
        raise ValueError("--sound reads the recording twice, so it needs a file and not a pipe")
    sounding = nc.sound_recording(reader, chosen_waveform(args), args.sound)
    if not sounding.frames:
        raise ValueError("--sound found no frame; check --waveform and --link-id")
    reader.seek(0)
    return sounding


def survey_front_end(reader: nc.recording_reader, args: argparse.Namespace) -> dict:
    """Leaves the reader at its start."""
    survey = nc.survey_front_end(reader, chosen_waveform(args))
    reader.seek(0)
    return {**findings_report(survey.found), "frames_seen": survey.frames}


def sounding_report(sounding: nc.channel_sounding) -> dict:
    each = zip(sounding.power_db, sounding.mean_delay, sounding.delay_spread, sounding.profile_db)
    keys = "power_db", "mean_delay", "delay_spread", "profile_db"
    return {
        "frames": sounding.frames,
        "delays": sounding.delays,
        "noise_db": sounding.noise_db,
        "users": [{"heard": values[0] > -200, **dict(zip(keys, values))} for values in each],
    }


def describe(result: dict) -> Iterator[str]:
    def row(values: list[float], form: str) -> str:
        return " ".join(format(value, form) for value in values[:16]) + " ..." * (len(values) > 16)

    rate, frequency = result["sample_rate"], result["frequency"]
    yield f"format       {result['form']}, {result['datatype']}"
    yield f"size         {counted(result['antennas'], 'antenna')}, " + counted(
        result["samples"], "sample"
    )
    if rate:
        yield f"rate         {rate / 1e6:g} MS/s, so {result['samples'] / rate:.4g} s"
    if frequency:
        yield f"frequency    {frequency / 1e6:.9g} MHz"
    if result["captures"] > 1:
        yield f"captures     {result['captures']}, with a gap or a retune between each"
    if "sent_as" in result:
        yield f"sent as      {result['sent_as']}"
    yield f"levels       {row(result['power_db'], '.1f')} dBFS"
    yield f"eigenvalues  {row(result['eigenvalue_shares'], '.3f')} of the power"
    for fault in result["antenna_faults"]:
        yield f"fault        {fault['description']}"
    if "interferers" in result:
        # With no frame to go by, the signal cannot be told from the interferers.
        source = "interferer" if result["frames_seen"] else "source"
        for heading, sentence in describe_findings(result, source):
            yield f"{heading:<13}{sentence}"
    if "sounding" in result:
        yield f"sounding     {counted(result['sounding']['frames'], 'frame')}; delays in samples"
        paths = "{power_db:.1f} dBFS, mean delay {mean_delay:+.1f}, RMS spread {delay_spread:.1f}"
        for index, user in enumerate(result["sounding"]["users"]):
            yield f"user {index:<8}" + (paths.format(**user) if user["heard"] else "not heard")


def run(args: argparse.Namespace) -> int:
    reader = open_recording(args, chosen_waveform(args))
    info = reader.info()
    restore_link(args, info)
    with contextlib.ExitStack() as stack:
        if args.plot:
            refuse_overwriting(args.plot, info.files + waveform_files(args))
            picture = stack.enter_context(replacing(args.plot))
        # A pipe cannot be read twice.
        front_end = None if info.samples is None else survey_front_end(reader, args)
        sounding = None if args.sound is None else sound(reader, args)
        with showing_progress("inspecting", reader.position, info.samples):
            survey = nc.survey_recording(reader)
        if args.plot and sounding:
            from ..plots.sounding import draw_sounding

            draw_sounding(sounding, picture)
        elif args.plot:
            from ..plots.survey import draw_survey

            draw_survey(survey, info.sample_rate, picture)
    print_warnings(reader, len(info.warnings))

    result = {
        "form": info.form,
        "datatype": info.datatype,
        "antennas": survey.antennas,
        "samples": survey.samples,
        "sample_rate": info.sample_rate,
        "frequency": info.frequency,
        "captures": len(info.captures),
        "bad_samples": survey.bad_samples,
        "power_db": survey.power_db,
        "eigenvalue_shares": survey.eigenvalue_shares,
        "antenna_faults": describe_faults(survey.faults),
        **(front_end or {}),
    }
    if "scheme" in args:  # which only restore_link() gives this command
        users = counted(args.users, "user")
        result["sent_as"] = f"{args.scheme} scheme, {users}, {chosen_waveform(args)!r}"
    if sounding:
        result["sounding"] = sounding_report(sounding)
    print_result(args, result, describe(result), stdout_taken=args.plot == "-")
    return SUCCESS
