# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --usrp: a transmitter into a USRP."""

import argparse
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace
from typing import Any, Callable, Sequence

import pmt
from gnuradio import blocks, gr, uhd

from .. import usrp
from .flowgraphs import TICK_SECONDS, first_error, without_log
from .live import StallTimer, logs_on_stderr, watch
from .outputs import refuse_overwriting_sigmf
from .radio import announce, chosen_settings, virtual_arguments
from .report import INTERRUPTED, SUCCESS, counted, print_result, warn

MOST_QUEUED_SAMPLES = 1 << 24  # more than the host's transfers and a USRP's memory hold
REPORT_SECONDS = 2.0  # for a report from the radio to arrive
STALL_SECONDS = 10.0
ALIGNED_START_SECONDS = 0.5  # for the flowgraph to start and make its first frame
RATE_TOLERANCE = 1e-3  # samples a second, by which the frames would slide against the PPS


class _Reports:
    """Counts what the sink reports of its bursts."""

    # A sink reports from its own thread for as long as it exists, and aborts the process if
    # the receiving block has gone. So these outlive their flowgraphs.
    _stores: list[Any] = []

    def __init__(self, graph: gr.top_block, sink: Any) -> None:
        self._store = blocks.message_debug()
        self._stores.append(self._store)
        self._read = 0
        self._codes: Counter[str] = Counter()
        self._acks: list[float] = []  # the radio's time at each
        graph.msg_connect(sink, "async_msgs", self._store, "store")

    def _count(self, message: Any) -> None:
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        names = [str(pmt.nth(i, codes)) for i in range(pmt.length(codes))]
        self._codes.update(names)
        if "burst_ack" in names:
            stamp = pmt.dict_ref(pmt.cdr(message), pmt.intern("time_spec"), pmt.to_pmt((0, 0.0)))
            self._acks.append(sum(pmt.to_python(stamp)))

    def await_burst_end(self, channels: int, seconds: float, start: float) -> bool:
        """Whether every channel acknowledges in time the burst that began at the radio's time
        `start`. Call it once the flowgraph has ended."""
        def ended() -> bool:
            return sum(ack >= start for ack in self._acks) >= channels

        deadline, port = time.monotonic() + seconds, pmt.intern("store")
        self.counts()
        while not ended() and time.monotonic() < deadline:
            # The store's thread has ended too, so reports now wait at its port.
            if self._store.empty_p(port):
                time.sleep(TICK_SECONDS)
            else:
                self._count(self._store.delete_head_nowait(port))
        return ended()

    def counts(self) -> dict[str, int]:
        while self._read < self._store.num_messages():
            self._count(self._store.get_message(self._read))
            self._read += 1
        return {
            "underflows": self._codes["underflow"] + self._codes["underflow_in_packet"],
            "late": self._codes["time_error"],
        }


def _is_endless(args: argparse.Namespace) -> bool:
    return bool(args.repeat == 0 or args.test and not args.frames)


def _with_shared_reference(settings: usrp.Settings, args: argparse.Namespace) -> usrp.Settings:
    if args.stream:
        raise ValueError("--on-pps needs frames without pauses: files or --test, not --stream")
    if "internal" in (settings.clock_source, settings.time_source):
        raise ValueError("--on-pps needs a shared clock and PPS: neither source can be internal")
    return replace(settings, clock_source=settings.clock_source or "external",
                   time_source=settings.time_source or "external")


def _keep_to_pps(transmitter: Any, rate: float) -> None:
    """No radio can tell which edge of a PPS is which, so the frames start anew at each."""
    if abs(rate - round(rate)) > RATE_TOLERANCE:
        raise ValueError(f"--on-pps needs a whole number of samples a second, not {rate:.3f}")
    transmitter.set_grid_period(round(rate))


def _settings(args: argparse.Namespace, channels: int) -> usrp.Settings:
    settings = chosen_settings(args, channels)
    if len(settings.channels) != channels:
        raise ValueError(f"this signal takes {counted(channels, 'channel')}, "
                         f"but --channels names {len(settings.channels)}")
    if args.on_pps:
        settings = _with_shared_reference(settings, args)
    virtual = virtual_arguments(args.usrp)
    if capture := virtual.get("capture") or virtual.get("file"):
        refuse_overwriting_sigmf(capture, args.files)
    if virtual and _is_endless(args) and not {"realtime", "air"} & set(virtual):
        # At the host's own speed, an endless capture would fill the disk in moments.
        return replace(settings, address=settings.address + ",realtime=1")
    return settings


def _send(graph: gr.top_block, sink: Any, senders: Sequence[Any], args: argparse.Namespace,
          status: Callable[[], str]) -> bool:
    """Runs the flowgraph, and returns whether it was interrupted. Raises at the first fault."""
    senders = list(map(without_log, senders))
    stall = StallTimer(STALL_SECONDS, args.usrp, sending=True)
    stopped, first_time = False, sink.get_time_now().get_real_secs()

    def time_has_run() -> bool:
        return bool(sink.get_time_now().get_real_secs() != first_time)

    with logs_on_stderr(), closing(watch(graph, status)) as ticks:
        for stopped in ticks:
            usrp.check_capture(sink)
            if first_error(senders):
                break
            if stopped:
                graph.stop()
            elif not args.stream and stall.expired(sink.nitems_read(0), time_has_run):
                raise ValueError(stall.message)  # a stream may only be idle
    usrp.check_capture(sink)
    if error := first_error(senders):
        raise ValueError(error)
    return stopped


def transmit(graph: gr.top_block, outputs: Sequence[Any], senders: Sequence[Any],
             args: argparse.Namespace, frames_sent: Callable[[], int] = lambda: 0) -> int:
    """Sends the transmitter's `outputs` to the end, or until Ctrl-C. Returns the exit status."""
    settings = _settings(args, len(outputs))
    with logs_on_stderr():
        sink = usrp.open_sink(settings, warn)
    radio = announce(sink, settings)
    usrp.check_capture(sink)  # from now on, a failure is ours to report
    keeper = usrp.connect_in_step(graph, outputs, sink, args.on_pps)
    reports = _Reports(graph, sink)
    if args.on_pps:
        _keep_to_pps(outputs[0][0], radio["rate"])
        usrp.start_on_pps(sink, ALIGNED_START_SECONDS)
    elif len(outputs) > 1:
        sink.set_start_time(sink.get_time_now() + uhd.time_spec_t(ALIGNED_START_SECONDS))

    def status() -> str:
        counts = reports.counts()
        return (f"{sink.nitems_read(0) / radio['rate']:.2f} s sent, "
                f"{counted(counts['underflows'], 'underflow')}"
                + (f", {counted(counts['late'], 'late packet')}" if counts["late"] else ""))

    stopped = _send(graph, sink, senders, args, status)
    if not stopped:
        # Closing the device would cut off the samples that are still queued.
        queued = min(sink.nitems_read(0), MOST_QUEUED_SAMPLES) / radio["rate"]
        start = ALIGNED_START_SECONDS + (1 if args.on_pps else 0)
        with logs_on_stderr():
            ended = reports.await_burst_end(len(outputs), start + queued + REPORT_SECONDS,
                                            keeper.last_start() if keeper else 0)
        if not ended:
            warn("the USRP did not acknowledge the end of the burst, which may not have been sent")

    frames = frames_sent()
    result = {
        "usrp": radio,
        "channels": len(outputs),
        "frames": None if stopped else frames,
        "samples": sink.nitems_read(0),
        **reports.counts(),
    }
    sent = "Stopped after" if stopped else f"Sent {counted(frames, 'frame')},"
    print_result(args, result, [f"{sent} {counted(sink.nitems_read(0), 'sample')}"])
    return INTERRUPTED if stopped and not (args.stream or _is_endless(args)) else SUCCESS
