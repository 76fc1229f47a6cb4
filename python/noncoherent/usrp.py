# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock USRP Source and USRP Sink, set up for a multi-antenna link.

    source = open_source(Settings("type=b200", 2.45e9, 5e6, channels=(0, 1), gain=[40]))
    flowgraph.start()
    start_streaming(source)
    ...
    stop_streaming(source)
    flowgraph.wait()

Whatever stops a radio from working raises RadioError, with a message meant for the user.
Whatever the radio changes of the settings goes to `warn`.
"""

import math
import re
import time
import warnings
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Callable, Iterator, Optional, Sequence

import pmt
from gnuradio import blocks, gr, uhd

from .address import address_arguments
from .noncoherent_python import burst_keeper

Block = Any  # uhd.usrp_source or uhd.usrp_sink
Warn = Callable[[str], None]

LOCK_SECONDS = 3.0
START_SECONDS = 0.2  # time for a start command to reach every motherboard

# A B210 queues 16 packets each way by default, which is some 13 ms of two channels at 1.25 MS/s.
# A sink that is handed a burst further ahead than its queue reaches blocks.
B210_QUEUES = {"num_send_frames": 512, "num_recv_frames": 512}


class RadioError(ValueError):
    """The radio is absent, or cannot do what was asked."""


@dataclass(frozen=True)
class Settings:
    """One end of a link. None, or an empty sequence, leaves the device's own default."""

    address: str
    freq: float
    """Centre frequency, Hz."""
    rate: float
    """Samples per second and channel."""
    channels: Sequence[int] = (0,)
    gain: Sequence[float] = ()
    """dB: one for all channels, or one each. The default is the middle of the range for
    a receiver, and the bottom for a transmitter."""
    antenna: Sequence[str] = ()
    """Connector names: one for all channels, or one each."""
    lo_offset: float = 0.0
    """Hz from the centre to the LO, which carries its leakage along."""
    subdev: Optional[str] = None
    """Subdevice specification, for every motherboard."""
    clock_source: Optional[str] = None
    time_source: Optional[str] = None
    """Both sources default to "external" when there are several motherboards."""

    def __post_init__(self) -> None:
        for name, value in ("frequency", self.freq), ("sample rate", self.rate):
            if not 0 < value < math.inf:
                raise RadioError(f"the {name} must be positive, not {value:g}")
        if not all(map(math.isfinite, [self.lo_offset, *self.gain])):
            raise RadioError("the gain and the LO offset must be finite")
        if min(self.channels, default=-1) < 0 or len(set(self.channels)) < len(self.channels):
            raise RadioError("channels must be different numbers from 0 up, such as 0,1")
        for name, values in ("gain", self.gain), ("antenna", self.antenna):
            if len(values) not in (0, 1, len(self.channels)):
                raise RadioError(f"give one {name}, or one for each of the "
                                 f"{len(self.channels)} channels, not {len(values)}")


def open_source(settings: Settings, warn: Warn = warnings.warn) -> Block:
    """One source for all the channels. It waits for start_streaming()."""
    return _aligned(_make_source(settings, warn), settings)


def open_sink(settings: Settings, warn: Warn = warnings.warn) -> Block:
    """One sink for all the channels. It takes bursts tagged tx_sob and tx_eob.

    Several channels stay in step only while every packet has a time. The sink times an
    untagged stream by itself, but forgets the time at each tx_sob. So give every burst a
    tx_time, or use connect_in_step().
    """
    with _plain_errors(settings):
        sink = uhd.usrp_sink(settings.address, _first_channels(settings), "")
        _configure(sink, settings, warn, default_gain=0.0)
    return _aligned(sink, settings)


def open_duplex(receive: Settings, send: Settings,
                warn: Warn = warnings.warn) -> tuple[Block, Block]:
    """The source and the sink of one radio that receives and sends at once.

    A B210 cannot receive on two channels and send on one. Its sink then gets the other
    channel too, at the lowest gain, and connect_duplex_sink() keeps that silent.

    The radio has one clock source and one time source, which either direction may name.
    """
    clock = _agreed("clock source", receive.clock_source, send.clock_source)
    pps = _agreed("time source", receive.time_source, send.time_source)
    receive, send = (replace(each, clock_source=clock, time_source=pps) for each in (receive, send))
    given = address_arguments(receive.address)
    if given.get("type") == "b200":  # only the first to open a radio sets these
        receive = replace(receive, address=receive.address + "".join(
            f",{key}={value}" for key, value in B210_QUEUES.items() if key not in given))
    source = _make_source(receive, warn)  # its time is set with the sink's
    if "b210" in (source.get_usrp_info(0)["mboard_id"].lower(), given.get("model")):
        if len(receive.channels) < len(send.channels):
            raise RadioError("a B210 that sends on two channels must receive on both: "
                             "use the channels 0,1")
        if len(send.channels) < len(receive.channels):
            spare = next(each for each in receive.channels if each not in send.channels)
            send = replace(send, channels=[*send.channels, spare],
                           gain=[*send.gain, 0.0] if send.gain else ())
    return source, open_sink(send, warn)


def connect_duplex_sink(graph: gr.top_block, outputs: Sequence[Any], sink: Block) -> None:
    """Connects `outputs` to the sink's first channels, and zeros to any that are left."""
    spare = [blocks.null_source(gr.sizeof_gr_complex) for _ in range(_ports(sink) - len(outputs))]
    for port, output in enumerate([*outputs, *spare]):
        graph.connect(output, (sink, port))


def connect_in_step(graph: gr.top_block, outputs: Sequence[Any], sink: Block,
                    timed: bool = False) -> Optional[burst_keeper]:
    """Connects a transmitter to the sink's channels, and keeps them in step.

    Several channels go through a burst_keeper, which is returned. After an underflow or a late
    start they then go on together, where each would otherwise restart by itself. `timed` does
    the same for any number of channels that keep in step with other radios, from a PPS.
    """
    if not timed and len(outputs) == 1:
        graph.connect(outputs[0], sink)
        return None
    keeper = burst_keeper(len(outputs), round(sink.get_samp_rate()) if timed else 0)
    for port, output in enumerate(outputs):
        graph.connect(output, (keeper, port), (sink, port))
    graph.msg_connect(sink, "async_msgs", keeper, "async_msgs")
    return keeper


def start_on_pps(sink: Block, lead: float) -> None:
    """Makes the sink start on the first PPS edge that is at least `lead` seconds away.

    It must have been opened with an external or GPSDO time source, so that its seconds begin
    on the edges.
    """
    sink.set_start_time(uhd.time_spec_t(
        float(math.ceil(sink.get_time_now().get_real_secs() + lead))))


def start_streaming(source: Block) -> None:
    """Starts every channel on the same sample. Call it once the flowgraph has started.

    Left to itself the source picks its time while other blocks are still setting up,
    and its first samples overflow.
    """
    command = uhd.stream_cmd_t(uhd.STREAM_MODE_START_CONTINUOUS)
    command.stream_now = False
    command.time_spec = source.get_time_now() + uhd.time_spec_t(START_SECONDS)
    source.issue_stream_cmd(command)


def stop_streaming(source: Block) -> None:
    """Ends the stream as the end of a file would, so that the flowgraph drains.

    top_block.stop() instead discards whatever is between the blocks.
    """
    source.issue_stream_cmd(uhd.stream_cmd_t(uhd.STREAM_MODE_STOP_CONTINUOUS))
    source.to_basic_block()._post(pmt.intern("system"),
                                  pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def played_out(source: Block) -> bool:
    """Whether this is the virtual USRP, at the end of its recording."""
    return ("played_out" in source.get_mboard_sensor_names(0)
            and source.get_mboard_sensor("played_out", 0).to_bool())


def check_capture(sink: Block) -> None:
    """Raises RadioError if this is the virtual USRP, and it has failed to write its capture.

    Call it while the flowgraph runs, and again once that has stopped.
    """
    if "capture_error" in sink.get_mboard_sensor_names(0):
        # Python has a sensor's text only behind its name.
        if reason := str(sink.get_mboard_sensor("capture_error", 0)).partition(":")[2].strip():
            raise RadioError(reason)


def tune(block: Block, freq: float, lo_offset: float = 0.0) -> None:
    """Tunes every channel. The phases between channels may change; the link does not care."""
    request = uhd.tune_request(freq, lo_offset) if lo_offset else uhd.tune_request(freq)
    for port in range(_ports(block)):
        block.set_center_freq(request, port)


def _ports(block: Block) -> int:
    return max(block.input_signature().max_streams(), block.output_signature().max_streams())


def _first_channels(settings: Settings) -> Any:
    """What a block is made with. The real channels may not exist until the subdevice is
    set, and a USRP Sink whose first channel is missing crashes rather than raises."""
    return uhd.stream_args("fc32", channels=list(range(len(settings.channels))))


@contextmanager
def _plain_errors(settings: Settings) -> Iterator[None]:
    try:
        yield
    except RadioError:
        raise
    except (RuntimeError, ValueError, LookupError) as error:
        text = " ".join(re.sub(r"^(\w+Error: )+", "", str(error)).split())
        if text.startswith("No devices found"):
            text = f"no USRP found for '{settings.address}'. " + (
                "The virtual USRP has serial virtual0, and must be in UHD's module folder "
                "or on UHD_MODULE_PATH" if "type=virtual" in settings.address else
                "Check its power and cable, and that uhd_find_devices lists it. To rehearse "
                "without one, use type=virtual,file=RECORDING.sigmf-meta")
        elif missing := re.search(r"channel (\d+) out of range", text):
            text = f"the USRP has no channel {missing[1]}: check the channels and the subdevice"
        raise RadioError(text) from error


def _make_source(settings: Settings, warn: Warn) -> Block:
    with _plain_errors(settings):
        source = uhd.usrp_source(settings.address, _first_channels(settings), False)
        _configure(source, settings, warn, default_gain=0.5)
    # Whole buffers rather than single packets: far fewer calls at high rates.
    source.set_recv_timeout(0.1, False)
    # After a timeout the scheduler rests a source, by default for long enough to overflow.
    source.set_blkd_input_timer_value(1)
    return source


def _agreed(what: str, first: Optional[str], second: Optional[str]) -> Optional[str]:
    if first and second and first != second:
        raise RadioError(f"a radio has one {what}, not {first} and {second}")
    return first or second


def _aligned(block: Block, settings: Settings) -> Block:
    """The last step of setting up, since some radios' time jumps with a rate or a streamer."""
    with _plain_errors(settings):
        if block.get_num_mboards() > 1 or settings.time_source in ("external", "gpsdo"):
            _align_to_pps(block)
    return block


def _configure(block: Block, settings: Settings, warn: Warn, default_gain: float) -> None:
    # The order matters: the subdevice says what a channel is, and a new reference
    # unlocks whatever was tuned. A B210 calibrates its transmitter as it makes a streamer,
    # so the frequency and the gain come before that.
    boards = range(block.get_num_mboards())
    if settings.subdev:
        for board in boards:
            block.set_subdev_spec(settings.subdev, board)
    block.set_stream_args(uhd.stream_args("fc32", channels=list(settings.channels)))
    shared = "external" if len(boards) > 1 else None
    time_source = settings.time_source or shared
    clock_source = settings.clock_source or shared
    if shared and "internal" in (clock_source, time_source):
        raise RadioError("several motherboards must share a clock and a PPS: "
                         "neither source can be internal")
    _select_sources(block, clock_source, time_source)

    block.set_samp_rate(settings.rate)
    tune(block, settings.freq, settings.lo_offset)
    ports = range(len(settings.channels))
    for port in ports:
        _check_frequency(block, port, settings)
        _set_front_end(block, port, settings, default_gain)

    # This makes the streamer, and sends nothing yet. Left to the flowgraph, a refusal would
    # hang its start, and a B210's time would jump after it had been read or set.
    master_clock = block.get_clock_rate(0)
    block.start()
    if block.get_clock_rate(0) != master_clock:  # the FPGA's mixer runs from it
        tune(block, settings.freq, settings.lo_offset)
    if not math.isclose(block.get_samp_rate(), settings.rate, rel_tol=1e-6):
        warn(f"the USRP runs at {block.get_samp_rate() / 1e6:.7g} MS/s, not the "
             f"{settings.rate / 1e6:.7g} MS/s asked for; both ends must use the same rate")
    _warn_of_droop(block.get_clock_rate(0), block.get_samp_rate(), warn)
    for port in ports:
        _check_frequency(block, port, settings)
        _warn_of_other_gain(block, port, settings, warn)
    _warn_of_shared_antennas(block, settings, warn)


def _warn_of_droop(master_clock: float, rate: float, warn: Warn) -> None:
    """At an odd ratio a USRP uses no half-band filter, and its CIC filter alone is not flat."""
    ratio = round(master_clock / rate)
    if ratio == 1 or ratio % 2 == 0 or not math.isclose(ratio * rate, master_clock):
        return
    # Multiples of 4 use two half-bands. A round rate is one that other radios may make too.
    ratios = [2, *range(4, 1024, 4)]
    round_ones = [r for r in ratios if master_clock / r % 1e3 == 0]
    better = min(round_ones or ratios, key=lambda r: abs(math.log(r / ratio)))
    warn(f"{rate / 1e6:.7g} MS/s is the master clock over {ratio}, and at an odd ratio the "
         "USRP's filter weakens the signal's edges by about 9 dB; "
         f"use {master_clock / better / 1e6:.7g} MS/s at both ends")


def _warn_of_shared_antennas(block: Block, settings: Settings, warn: Warn) -> None:
    """Both channels of a TwinRX can be switched to one connector."""
    listeners: dict[tuple[int, str, str], int] = {}
    for port, channel in enumerate(settings.channels):
        info = block.get_usrp_info(port)
        if "TwinRX" not in info.get("rx_subdev_name", ""):
            continue
        subdevices = [(board, name) for board in range(block.get_num_mboards())
                      for name in block.get_subdev_spec(board).split()]
        board, name = subdevices[channel]
        antenna = block.get_antenna(port)
        first = listeners.setdefault((board, name.partition(":")[0], antenna), channel)
        if first != channel:
            warn(f"channels {first} and {channel} of the TwinRX both hear {antenna}, so they count "
                 "as one antenna; by default they use RX1 and RX2")


def _choose(what: str, name: str, offered: Sequence[str]) -> str:
    if name not in offered:
        raise RadioError(f"the USRP has no {what} '{name}': choose from {', '.join(offered)}")
    return name


def _locks(read: Callable[[], Any]) -> bool:
    return _comes_true(lambda: read().to_bool())


def _comes_true(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + LOCK_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def _select_sources(block: Block, clock: Optional[str], pps: Optional[str]) -> None:
    boards = range(block.get_num_mboards())
    # An X310 resets its clocks and converters even for the source that it already has.
    for board in boards:
        if clock and clock != block.get_clock_source(board):
            block.set_clock_source(
                _choose("clock source", clock, block.get_clock_sources(board)), board)
        if pps and pps != block.get_time_source(board):
            block.set_time_source(_choose("time source", pps, block.get_time_sources(board)), board)
    for board in boards:
        source = block.get_clock_source(board)
        sensor = "mimo_locked" if source == "mimo" else "ref_locked"
        if (source != "internal" and sensor in block.get_mboard_sensor_names(board)
                and not _locks(lambda: block.get_mboard_sensor(sensor, board))):
            raise RadioError(f"motherboard {board} does not lock to the {source} clock: "
                             "check the 10 MHz reference and its cable")


def _set_front_end(block: Block, port: int, settings: Settings, default_gain: float) -> None:
    if settings.antenna:
        name = settings.antenna[port % len(settings.antenna)]
        block.set_antenna(_choose("antenna", name, block.get_antennas(port)), port)

    if settings.gain:
        block.set_gain(settings.gain[port % len(settings.gain)], port)
    else:
        # Not set_normalized_gain(), which takes a device channel where all else takes a port.
        span = block.get_gain_range(port)
        block.set_gain(span.start() + default_gain * (span.stop() - span.start()), port)


def _warn_of_other_gain(block: Block, port: int, settings: Settings, warn: Warn) -> None:
    if not settings.gain:
        return
    gain = settings.gain[port % len(settings.gain)]
    if abs(block.get_gain(port) - gain) > 1:
        warn(f"channel {settings.channels[port]} has a gain of {block.get_gain(port):g} dB, "
             f"not the {gain:g} dB asked for")


def _check_frequency(block: Block, port: int, settings: Settings) -> None:
    channel = settings.channels[port]
    # UHD tunes to the nearest frequency it can. That may be in somebody else's band.
    if abs(block.get_center_freq(port) - settings.freq) > 1e3:
        raise RadioError(f"channel {channel} cannot tune to {settings.freq / 1e6:g} MHz: "
                         f"the nearest is {block.get_center_freq(port) / 1e6:g} MHz")
    if ("lo_locked" in block.get_sensor_names(port)
            and not _locks(lambda: block.get_sensor("lo_locked", port))):
        raise RadioError(f"the LO of channel {channel} does not lock at "
                         f"{settings.freq / 1e6:g} MHz")


def _align_to_pps(block: Block) -> None:
    """Zeroes the time of every motherboard on one PPS edge, and checks that it took."""
    began = time.monotonic()
    try:
        block.set_time_unknown_pps(uhd.time_spec_t(0.0))
    except RuntimeError as error:
        raise RadioError(f"motherboard 0 sees no PPS from its {block.get_time_source(0)} "
                         "time source: check the cable") from error
    # UHD sleeps for just the second that the edge should take, which may not be quite enough.
    _comes_true(lambda: block.get_time_now().get_real_secs() < time.monotonic() - began)
    boards = range(block.get_num_mboards())
    for _ in range(3):  # an edge may fall between two of the readings
        edges = [block.get_time_last_pps(board).get_real_secs() for board in boards]
        if max(edges) - min(edges) < 1e-6:
            return
    raise RadioError("the motherboards disagree on the time of the last PPS: "
                     "check that the same PPS reaches each")
