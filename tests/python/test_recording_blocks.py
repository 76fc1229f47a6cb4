# SPDX-License-Identifier: GPL-3.0-or-later
"""recording_source, sigmf_sink and sigmf_writer."""

import contextlib
import errno
import json
import os
import resource
import time
from pathlib import Path

import jsonschema
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, noncoherent
from numpy.testing import assert_array_equal

from recording_files import signal, stored, write_sigmf

X = signal(2, 20000)
EPOCH = 1700000000

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def tag(offset, key, value):
    if isinstance(value, tuple):
        value = pmt.make_tuple(pmt.from_uint64(value[0]), pmt.from_double(value[1]))
    else:
        value = pmt.to_pmt(value)
    return gr.python_to_tag(dict(offset=offset, key=pmt.intern(key), value=value, srcid=pmt.PMT_F))


def recorder(sink, tags=()):
    graph = gr.top_block()
    sources = [blocks.vector_source_c(row, False, 1, tags) for row in X]
    for port, source in enumerate(sources):
        graph.connect(source, (sink, port))
    return graph, sources


def player(source, limit=10**9):
    graph = gr.top_block()
    sinks = [blocks.vector_sink_c() for _ in range(source.info().num_antennas)]
    for port, sink in enumerate(sinks):
        graph.connect((source, port), blocks.head(8, limit), sink)
    return graph, sinks


def replay(source, limit=10**9, chunk=10**6):
    """The samples, and the tags as {(offset, key): value}, which all ports must share."""
    graph, sinks = player(source, limit)
    source.set_max_noutput_items(chunk)
    graph.run()
    tags = [
        {(each.offset, str(each.key)): pmt.to_python(each.value) for each in sink.tags()}
        for sink in sinks
    ]
    assert all(each == tags[0] for each in tags)
    return np.array([sink.data() for sink in sinks]), tags[0]


def times(tags):
    return {at: (value[0], round(value[1], 10)) for (at, key), value in tags.items()
            if key == "rx_time"}


RADIO_TAGS = [
    tag(0, "rx_time", (EPOCH, 0.999)),
    tag(0, "rx_rate", 1e6),
    tag(0, "rx_freq", 2.4e9),
    tag(3000, "rx_time", (EPOCH + 1, 0.002)),  # no news
    tag(3000, "rx_freq", 2.4e9),
    tag(5000, "rx_time", (EPOCH + 1, 0.00412325)),  # an overflow
    tag(6000, "rx_time", "malformed"),
    tag(6000, "rx_freq", float("nan")),
    tag(9000, "rx_freq", 2.5e9),
    tag(15000, "rx_time", (3, 0.25)),  # the clock is reset
]


@pytest.mark.parametrize("chunk", [7, 4096])
def test_a_recording_replays_with_the_radios_tags(chunk):
    sink = noncoherent.sigmf_sink("a", 2)
    sink.set_max_noutput_items(chunk)
    recorder(sink, RADIO_TAGS)[0].run()
    assert Path("a.sigmf-data").read_bytes() == stored(X)
    captures = json.loads(Path("a.sigmf-meta").read_text())["captures"]
    assert [each.get("core:global_index") for each in captures] == [0, 5123, 9123, None]
    assert captures[0]["core:datetime"] == "2023-11-14T22:13:20.999000000Z"

    samples, tags = replay(noncoherent.recording_source("a"), chunk=chunk)
    assert_array_equal(samples, X)
    assert times(tags) == {
        0: (EPOCH, 0.999),
        5000: (EPOCH + 1, 0.00412325),
        9000: (EPOCH + 1, 0.00812325),
        15000: (3, 0.25),
    }
    assert (tags[5000, "rx_freq"], tags[9000, "rx_freq"]) == (2.4e9, 2.5e9)
    assert tags[0, "rx_rate"] == 1e6


def test_what_is_written_fits_the_schema(real_data):
    schema = json.loads((real_data / "sigmf" / "sigmf-schema.json").read_text())
    recorder(noncoherent.sigmf_sink("tagged", 2, description="Zoë"), RADIO_TAGS)[0].run()
    recorder(noncoherent.sigmf_sink("plain", 2))[0].run()
    for name in ("tagged", "plain"):
        document = json.loads(Path(f"{name}.sigmf-meta").read_bytes())
        jsonschema.Draft202012Validator(schema).validate(document)


def test_gaps_stay_countable_without_a_sample_rate():
    captures = [dict(sample_start=0), dict(sample_start=100, global_index=150)]
    write_sigmf("a", X, captures=captures, sample_rate=None)
    graph, source = gr.top_block(), noncoherent.recording_source("a")
    sink = noncoherent.sigmf_sink("b", 2)
    for port in range(2):
        graph.connect((source, port), (sink, port))
    graph.run()
    copy = noncoherent.recording_source("b")
    tags = replay(copy)[1]
    assert (copy.info().sample_rate, tags[0, "rx_rate"]) == (None, 1)
    assert times(tags) == {0: (0, 0), 100: (150, 0)}


def test_gaps_are_counted_after_the_clock_is_set():
    stamps = {0: (0, 0.0), 1000: (EPOCH, 0.0), 2000: (EPOCH, 0.001005)}
    tags = [tag(at, "rx_time", stamp) for at, stamp in stamps.items()]
    recorder(noncoherent.sigmf_sink("a", 2, 1e6), tags)[0].run()
    source = noncoherent.recording_source("a")
    assert times(replay(source)[1]) == stamps
    assert source.info().captures[2].gap == 5


def test_too_many_gaps_cost_no_samples():
    with noncoherent.sigmf_writer("a", 1, 1e6) as writer:
        for index in range(66000):
            writer.new_capture(10**9, 1e9 / 3, (EPOCH + index, 0.0))
            writer.write(X[0, :1])
    info = noncoherent.recording_reader("a").info()
    assert (info.samples, len(info.captures)) == (66000, 65536)
    assert "not listed" in Path("a.sigmf-meta").read_text()[-200:]


def test_repeat_from_where_a_reader_stands():
    reader = noncoherent.recording_reader(write_sigmf("a", X[:, :1000]))
    reader.seek(400)
    samples, tags = replay(noncoherent.recording_source(reader, repeat=True), limit=2000)
    assert_array_equal(samples, np.tile(X[:, :1000], 3)[:, 400:2400])
    assert times(tags) == {0: (0, 0.0004), 600: (0, 0.001), 1600: (0, 0.002)}


@pytest.mark.parametrize("has_writer", [False, True])
def test_an_idle_fifo_lets_the_flowgraph_stop(has_writer):
    os.mkfifo("pipe")
    source = noncoherent.recording_source("pipe")
    graph, _ = player(source)
    with open("pipe", "wb") if has_writer else contextlib.nullcontext():
        graph.start()
        time.sleep(0.1)
        graph.stop()
        graph.wait()
    assert source.error() == ""
    with pytest.raises(ValueError, match="repeat needs a file"):
        source.set_repeat(True)


def test_a_read_error_ends_the_stream_and_is_kept():
    source = noncoherent.recording_source(write_sigmf("a", X))
    os.truncate("a.sigmf-data", 16 * 10000)
    samples = replay(source, chunk=1000)[0]
    assert_array_equal(samples, X[:, :samples.shape[1]])
    assert 9000 <= samples.shape[1] <= 10000
    assert "a.sigmf-data: the file became shorter" in source.error()


def folder_content():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_a_full_disk_keeps_the_earlier_recording():
    write_sigmf("a", X[:, :10])
    before = folder_content()
    sink = noncoherent.sigmf_sink("a", 2)
    graph, _ = recorder(sink)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Large enough for the scheduler's buffers, which are files too.
    resource.setrlimit(resource.RLIMIT_FSIZE, (200000, limits[1]))
    try:
        graph.run()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "a.sigmf-data" in sink.error()
    with pytest.raises(OSError) as failure:
        sink.commit()
    assert failure.value.errno == errno.EFBIG
    assert folder_content() == before


def test_the_caller_may_commit_or_discard():
    write_sigmf("a", X[:, :10])
    before = folder_content()
    sink = noncoherent.sigmf_sink("a", 2, commit_on_stop=False)
    recorder(sink)[0].run()
    sink.discard()
    assert folder_content() == before

    sink = noncoherent.sigmf_sink("a", 2, 5e6, 1e9, commit_on_stop=False)
    recorder(sink)[0].run()
    sink.commit()
    info = noncoherent.recording_reader("a").info()
    assert (info.samples, info.sample_rate, info.frequency) == (sink.samples(), 5e6, 1e9)


def test_a_restarted_flowgraph_continues_the_recording():
    graph, sources = recorder(noncoherent.sigmf_sink("a", 2))
    graph.run()
    for source in sources:
        source.rewind()
    graph.run()
    assert Path("a.sigmf-data").read_bytes() == stored(X) * 2


def test_writer_replaces_only_on_success():
    write_sigmf("real", X[:, :10])
    os.symlink("real.sigmf-data", "a.sigmf-data")
    os.chmod("real.sigmf-data", 0o640)
    before = folder_content()
    noncoherent.sigmf_writer("a", 2).write(X)
    with pytest.raises(ValueError, match=r"shape \(2, count\)"):
        with noncoherent.sigmf_writer("a", 2) as writer:
            writer.write(X.T)
    assert folder_content() == before

    with noncoherent.sigmf_writer("a.sigmf-data", 2) as writer:
        writer.write(X)
    assert Path("real.sigmf-data").read_bytes() == stored(X)
    assert os.stat("real.sigmf-data").st_mode & 0o777 == 0o640


def test_bad_arguments():
    with pytest.raises(FileNotFoundError, match="gone/a.sigmf-meta"):
        noncoherent.sigmf_sink("gone/a", 1)
    with pytest.raises(ValueError, match="num_antennas must be from 1 to 256"):
        noncoherent.sigmf_sink("a", 0)
    with pytest.raises(ValueError, match="sample_rate must be from 1"):
        noncoherent.sigmf_sink("a", 1, sample_rate=-1)
    os.mkfifo("pipe")
    with pytest.raises(ValueError, match="two files"):
        noncoherent.sigmf_sink("pipe", 1)
    assert os.listdir() == ["pipe"]
