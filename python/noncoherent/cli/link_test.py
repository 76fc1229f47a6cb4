# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --test and rx --test: a known endless sequence, and what becomes of it.

Each packet fills one frame, and frames are sent back to back. So the receiver can count the
frames that it never heard, from the time that has passed. Only a later frame can show that they
were sent at all: a transmitter that has stopped loses nothing.
"""
import contextlib
import hashlib
import json
import threading
from typing import Any, Callable, Iterator, NamedTuple, Optional

import pmt
from gnuradio import gr

from ..noncoherent_python import ladder, waveform
from .destination import Ending
from .options import rate_text
from .outlets import LineOutput, open_outlet
from .report import counted
from .schemes.scheme import UserPorts

FIXED, SWEEP = b"NT", b"NW"  # the marks that start a test packet
HEADER_BYTES = 8  # the mark and the packet's number
FRAMES_PER_MODE = 20
AHEAD = 32  # packets; enough to keep a radio fed while Python is busy
USABLE_LOSS = 0.1
DECODING_SECONDS = 1.0  # a live receiver has tried every frame that is older
LONG_SILENCE = 1.0  # seconds; after more, only a packet's number shows what was lost


def known_packet(mark: bytes, number: int, size: int) -> bytes:
    header = mark + number.to_bytes(HEADER_BYTES - len(mark), "big")
    return header + hashlib.shake_128(header).digest(max(0, size - HEADER_BYTES))


def swept_mode(number: int) -> int:
    return number // FRAMES_PER_MODE % len(ladder())


def ladder_waveforms(form: waveform) -> list[waveform]:
    return [waveform(form, on_air_format=2, code="default", order=mode.order,
                     code_rate=mode.code_rate) for mode in ladder()]


class KnownSender(gr.basic_block):
    """Sends the sequence, paced as file_sender is. With `sweep`, it climbs that ladder."""

    def __init__(self, user: UserPorts, frames: int, sweep: Optional[waveform]) -> None:
        super().__init__("test_sender", None, None)
        self._sizes = [user.packet_bytes]
        if sweep is not None:
            self._sizes = [form.payload_bytes for form in ladder_waveforms(sweep)]
        if min(self._sizes) < HEADER_BYTES:
            raise ValueError("a frame is too short for a test packet; raise data_symbols")
        self._sweep, self._frames, self._sent = sweep is not None, frames, 0
        self.message_port_register_out(pmt.intern("packets"))
        self.message_port_register_in(pmt.intern("next"))
        self.set_msg_handler(pmt.intern("next"), self.send)

    def start(self) -> bool:
        for _ in range(AHEAD):
            self._post(pmt.intern("next"), pmt.PMT_T)
        return True

    def send(self, _: Any) -> None:
        if self._sent == self._frames > 0:
            return
        mode = swept_mode(self._sent) if self._sweep else 0
        packet = known_packet(SWEEP if self._sweep else FIXED, self._sent, self._sizes[mode])
        self._sent += 1
        metadata: dict[str, Any] = {"mode": mode} if self._sweep else {}
        metadata["more"] = self._sent != self._frames
        self.message_port_pub(pmt.intern("packets"), pmt.cons(
            pmt.to_pmt(metadata), pmt.init_u8vector(len(packet), list(packet))))
        if self._sent == self._frames:
            self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))

    def error(self) -> str:
        return ""


class _Tally:
    def __init__(self) -> None:
        self.frames = self.lost = self.bytes = 0
        self._snr_sum, self._snr_count = 0.0, 0

    def add(self, size: int, snr_db: Optional[float]) -> None:
        """A frame that brought `size` bytes; 0 for one that was lost."""
        self.frames += 1
        self.lost += size == 0
        self.bytes += size
        self._snr_sum += snr_db or 0.0
        self._snr_count += snr_db is not None

    def report(self, seconds: float) -> dict[str, Any]:
        return {
            "frames": self.frames,
            "lost": self.lost,
            "loss": self.lost / self.frames if self.frames else None,
            "goodput_bps": 8 * self.bytes / seconds if seconds else 0.0,
            "snr_db": self._snr_sum / self._snr_count if self._snr_count else None,
        }


def _line(report: dict[str, Any]) -> str:
    snr = "" if report["snr_db"] is None else f", SNR {report['snr_db']:.1f} dB"
    if not report["frames"]:
        return "no signal"
    return (f"{report['lost']:,} of {counted(report['frames'], 'frame')} lost "
            f"({report['loss']:.1%}), {report['goodput_bps'] / 1e3:,.1f} kbit/s{snr}")


class _Inbox(gr.basic_block):
    """Both of a receiver's ports lead here, so that a packet comes just before its frame."""

    def __init__(self, take: Callable[[Any], None]) -> None:
        super().__init__("test_inbox", None, None)
        self._take = take
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message: Any) -> None:
        self._take(message)

    def drain(self) -> None:
        """The scheduler can end a block before its last messages."""
        while not self.empty_p(pmt.intern("in")):
            self.take(self.delete_head_nowait(pmt.intern("in")))


class _Silence(NamedTuple):
    """Time for some frames, in which none was heard."""

    sample: int  # where the first would have started
    number: Optional[int]  # and the number that it would have had
    frames: int


class LinkMeter:
    """The Destination of --test. Prints a line for each second of the signal's own time."""

    def __init__(self, form: waveform, rate: float, as_json: bool, live: bool,
                 stack: contextlib.ExitStack) -> None:
        self._rate, self._as_json, self._live = rate, as_json, live
        self._lines = LineOutput(stack.enter_context(open_outlet("-")), live)
        self._periods = {n: waveform(form, on_air_format=n, code="default", order=4,
                                     code_rate=0.75).frame_samples for n in (1, 2)}
        self._period = self._periods[form.on_air_format]
        self._inbox = _Inbox(self._take)
        self._lock, self._ended = threading.Lock(), threading.Event()
        stack.callback(self._ended.set)
        self._second, self._now, self._total = 0, _Tally(), _Tally()
        self._modes = [_Tally() for _ in ladder()]
        self._last: Optional[int] = None  # the sample at which the last frame started
        self._number: Optional[int] = None  # and the number that it has, or should have
        self._is_sweep = False
        # Since the last right packet: its number plus the frames counted, and long silences.
        self._counted_to: Optional[int] = None
        self._silences: list[_Silence] = []
        self._packet = b""

    def connect(self, graph: gr.top_block, receiver: Any, ports: list[str]) -> None:
        for port in ports[0], "telemetry":
            graph.msg_connect(receiver, port, self._inbox, "in")
        if self._live:
            threading.Thread(target=self._follow, args=[receiver], daemon=True).start()

    def error(self) -> str:
        return self._lines.error()

    def has_all(self) -> bool:
        return False

    def holds_back(self) -> bool:
        return False

    def status(self) -> list[str]:
        return []

    def _follow(self, receiver: Any) -> None:
        """Keeps the lines coming while no frame does."""
        while not self._ended.wait(0.2):
            with self._lock:
                settled = receiver.sync_counts().samples - DECODING_SECONDS * self._rate
                if not self._ended.is_set():
                    self._close_seconds_before(settled - self._period)

    def _take(self, message: Any) -> None:
        if pmt.is_u8vector(pmt.cdr(message)):
            self._packet = bytes(pmt.u8vector_elements(pmt.cdr(message)))
            return
        sample, snr_db, has_header = (pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL)
                                      for key in ("sample", "snr_db", "sequence"))
        packet, self._packet = self._packet, b""
        mark, number = packet[:2], int.from_bytes(packet[2:HEADER_BYTES], "big")
        right = mark in (FIXED, SWEEP) and packet == known_packet(mark, number, len(packet))
        with self._lock:
            if right:
                self._period = self._periods[1 if pmt.is_null(has_header) else 2]
            self._account_for_time_before(pmt.to_long(sample), number if right else None)
            if right:
                self._number, self._counted_to, self._is_sweep = number, number - 1, mark == SWEEP
            self._count(pmt.to_long(sample), self._number, len(packet) * right,
                        pmt.to_double(snr_db))

    def _account_for_time_before(self, sample: int, number: Optional[int]) -> None:
        """Counts the frames that were sent before this one and not heard.

        `number` is None for a frame that failed. A number that has gone back is a transmitter
        that has started again, and one that has leapt counts no more frames than had the time.
        """
        last, self._last = self._last, sample
        if last is None:
            return
        frames = max(0, round((sample - last) / self._period) - 1)
        first = None if self._number is None else self._number + 1
        self._number = None if first is None else first + frames
        silence = _Silence(last + self._period, first, frames)
        if number is not None and self._counted_to is not None:
            for each in [*self._silences, silence]:
                self._lose(each, number - 1 - self._counted_to)
            self._silences.clear()
        elif frames * self._period < LONG_SILENCE * self._rate:
            self._lose(silence, frames)
        elif self._counted_to is not None:
            self._silences.append(silence)

    def _lose(self, silence: _Silence, most: int) -> None:
        for index in range(min(silence.frames, most)):
            number = None if silence.number is None else silence.number + index
            self._count(silence.sample + index * self._period, number, 0, None)

    def _count(self, sample: int, number: Optional[int], size: int,
               snr_db: Optional[float]) -> None:
        self._close_seconds_before(sample)
        tallies = [self._total]
        if snr_db is not None or sample >= self._second * self._rate:  # else its line has gone
            tallies.append(self._now)
        if number is not None and self._is_sweep:
            tallies.append(self._modes[swept_mode(number)])
        for tally in tallies:
            tally.add(size, snr_db)
        if self._counted_to is not None:
            self._counted_to += 1

    def _close_seconds_before(self, sample: float) -> None:
        while (self._second + 1) * self._rate <= sample:
            self._close_second()

    def _close_second(self) -> None:
        report, self._now = self._report(self._now), _Tally()
        self._second += 1
        self._lines.add(json.dumps({"second": self._second, **report}) if self._as_json
                        else f"{self._second:4} s: {_line(report)}")

    def _report(self, tally: _Tally) -> dict[str, Any]:
        return tally.report(tally.frames * self._period / self._rate)

    def deliver(self, ending: Ending) -> dict[str, Any]:
        self._ended.set()
        self._inbox.drain()
        with self._lock:
            if self._now.frames:
                self._close_second()
            self._lines.finish()
        modes = [{"mode": index, "order": mode.order, "code_rate": mode.code_rate,
                  **self._report(tally)}
                 for index, (mode, tally) in enumerate(zip(ladder(), self._modes)) if tally.frames]
        best = max(modes, default=None,
                   key=lambda mode: (mode["loss"] <= USABLE_LOSS, mode["goodput_bps"]))
        test = {**self._report(self._total), "modes": modes, "best_mode": best and best["mode"]}
        complete = ending is Ending.FINISHED and self._total.bytes > 0
        return {"complete": complete, "bytes": self._total.bytes, "test": test}


def describe_test(test: dict[str, Any]) -> Iterator[str]:
    for mode in test["modes"]:
        yield f"mode {mode['mode']}, {rate_text(mode['order'], mode['code_rate'])}: {_line(mode)}"
    yield f"In all: {_line(test)}"
    if test["best_mode"] is not None:
        yield f"The best rate for this channel is tx --mode {test['best_mode']}"
