# SPDX-License-Identifier: GPL-3.0-or-later
"""rx --usrp: where the samples come from, and when to stop."""

import argparse
import os
from contextlib import closing
from typing import Any, Optional

import pmt
from gnuradio import blocks, gr

from .. import usrp
from ..noncoherent_python import sigmf_sink, sigmf_writer
from .destination import Destination, Ending
from .flowgraphs import first_error, without_log
from .live import StallTimer, logs_on_stderr, warn_above_status, watch
from .options import chosen_waveform, waveform_files
from .outputs import refuse_overwriting_sigmf
from .radio import announce, chosen_settings, virtual_arguments, warn
from .report import counted, signed

READ_SECONDS, LEAST_READ = 0.002, 4096  # every read wakes several threads, so none is short
STALL_SECONDS = 10.0


class Reception(gr.hier_block2):
    """The USRP's channels, cut to --duration and copied to --record."""

    def __init__(self, args: argparse.Namespace) -> None:
        of_files = args.format, args.recording_antennas, args.layout, args.variable, args.skip_bytes
        if any(of_files):
            raise ValueError("--format, --antennas, --layout, --variable and --skip-bytes describe "
                             "a file; a USRP takes --channels")
        settings = chosen_settings(args)
        self.antennas = len(settings.channels)
        ports = gr.io_signature(self.antennas, self.antennas, gr.sizeof_gr_complex)
        super().__init__("usrp_reception", gr.io_signature(0, 0, 0), ports)

        played = virtual_arguments(args.usrp).get("file")
        self.inputs = [played, *sigmf_writer.files(played)] if played else []
        self._fft_size = chosen_waveform(args).fft_size
        self._until_complete = args.duration is None
        self._address = args.usrp
        with logs_on_stderr():
            self._source = usrp.open_source(settings, warn)
        self._radio = announce(self._source, settings)
        self.rate = self._radio["rate"]
        read = max(LEAST_READ, round(READ_SECONDS * self.rate))
        self._source.set_max_noutput_items(read)
        for port in range(self.antennas):  # without a port, it logs to standard output
            self._source.set_min_output_buffer(port, 4 * read)
        self._signal_rate = args.signal_rate or self.rate
        self._events = blocks.message_debug()
        self._stopped_by: Optional[str] = None
        self._record = args.record
        self._recorder = None if args.record is None else self._open_recorder(args)

        for port in range(self.antennas):
            tap = (self._source, port)
            if args.duration and port == 0:  # the blocks downstream end with their shortest input
                samples = max(1, round(args.duration * self._radio["rate"]))
                head = blocks.head(gr.sizeof_gr_complex, samples)
                self.connect(tap, head)
                tap = (head, 0)
            self.connect(tap, (self, port))
            if self._recorder:
                self.connect(tap, (self._recorder, port))

    def _open_recorder(self, args: argparse.Namespace) -> Any:
        refuse_overwriting_sigmf(args.record, self.inputs + waveform_files(args))
        recorded = set(map(os.path.realpath, sigmf_writer.files(args.record)))
        if recorded & set(map(os.path.realpath, args.outputs + args.pcaps)):
            raise ValueError("--record and --output name the same file")
        description = f"{self._radio['device']}, gain {self._radio['gain']} dB"
        return without_log(
            sigmf_sink(args.record, self.antennas, self._radio["rate"], self._radio["freq"],
                       description, commit_on_stop=False, live=True))

    def error(self) -> str:
        """Why --record has failed, or ""."""
        return self._recorder.error() if self._recorder else ""

    @logs_on_stderr()
    def drive(self, graph: gr.top_block, receiver: Any, outputs: Destination) -> Ending:
        """Receives until there is a reason to stop, and then decodes what is left."""
        if receiver.message_port_is_hier_out(pmt.intern("events")):
            graph.msg_connect(receiver, "events", self._events, "store")
        stall = StallTimer(STALL_SECONDS, self._address)
        with closing(watch(graph, lambda: self._status(receiver, outputs))) as ticks:
            for tick, interrupted in enumerate(ticks):
                if tick == 0:
                    usrp.start_streaming(self._source)
                if first_error([self, outputs]):
                    return Ending.FAILED
                if not self._stopped_by:
                    self._stopped_by = self._reason_to_stop(interrupted, outputs, stall)
                    if self._stopped_by:
                        self._stop(graph)
        return Ending.CUT_SHORT if self._stopped_by == "stall" else Ending.FINISHED

    def _reason_to_stop(self, interrupted: bool, outputs: Destination,
                        stall: StallTimer) -> Optional[str]:
        if interrupted:
            return "interrupt"
        if self._until_complete and outputs.has_all():
            return "complete"
        if usrp.played_out(self._source):
            return "end_of_recording"
        if not outputs.holds_back() and stall.expired(self._source.nitems_written(0)):
            warn_above_status(stall.message)
            return "stall"
        return None

    def _stop(self, graph: gr.top_block) -> None:
        try:
            usrp.stop_streaming(self._source)
        except RuntimeError as error:  # a radio that has gone cannot be told to stop
            warn_above_status(str(error))
            graph.stop()

    def _status(self, receiver: Any, outputs: Destination) -> str:
        sync, decoder = receiver.sync_counts(), receiver.decoder_counts()
        parts = [f"{sync.samples / self._signal_rate:.1f} s",
                 f"frames {decoder.frames_ok:,}/{sync.frames_detected:,}"]
        if decoder.frames:
            offset = sync.carrier_offset * self._signal_rate / self._fft_size
            parts += [f"SNR {decoder.snr_db:.1f} dB", f"offset {signed(offset / 1e3, 2)} kHz"]
        parts.append(counted(sync.gaps, "overflow"))
        if decoder.frames_hurried or decoder.frames_shed:
            parts.append(f"CPU too slow for {decoder.frames_hurried + decoder.frames_shed:,}")
        return ", ".join(parts + outputs.status())

    def finish(self, result: dict[str, Any]) -> None:
        """Saves the recording, and adds the radio's part to the receiver's report."""
        events = (self._events.get_message(i) for i in range(self._events.num_messages()))
        result.update(
            usrp=self._radio,
            stopped_by=self._stopped_by or "duration",
            overflows=result["gaps"],
            events=[pmt.to_python(event) for event in events],
        )
        if self._recorder and self._recorder.samples():
            self._recorder.commit()
            result["recording"] = sigmf_writer.files(self._record)[0]

    def close(self) -> None:
        """Ends the recording. One that got no samples leaves no file."""
        if self._recorder:
            self._recorder.discard()
