# SPDX-License-Identifier: GPL-3.0-or-later
"""The block before a USRP Sink, given a radio's reports by hand, and on the virtual USRP."""
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from flow import post
from gnuradio import blocks, gr, noncoherent as nc
from gnuradio.noncoherent import usrp
from gnuradio.noncoherent.cli.radio_tx import _Reports
from virtual_radio import RATE, address, burst_tags, noise, read_recording, wait_until

PERIOD = 100_003
ZEROS = 16


def report(code, time):
    return pmt.cons(pmt.intern("uhd_async_msg"), pmt.dict_add(
        pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern(code))),
        pmt.intern("time_spec"), pmt.cons(pmt.from_long(int(time)), pmt.from_double(time % 1))))


def late(*times):
    return [report("time_error", float(time)) for time in times]


@contextmanager
def kept(keeper):
    """Runs it on a ramp that counts the samples of each period from 1. Gives its sink."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(np.arange(PERIOD) + 1, True),
                  blocks.throttle(gr.sizeof_gr_complex, 1e6), keeper, sink)
    graph.start()
    try:
        wait_until(lambda: sink.nitems_read(0))
        yield sink
    finally:
        graph.stop()
        graph.wait()


def tell(keeper, messages):
    post(keeper, "async_msgs", *messages)
    wait_until(lambda: keeper.empty_p(pmt.intern("async_msgs")))


@pytest.mark.parametrize("period", [0, PERIOD])
def test_the_rest_of_a_late_burst_starts_after_the_radio_has_answered(period):
    keeper = nc.burst_keeper(1, period)
    with kept(keeper) as sink:
        tell(keeper, late(*np.arange(7, 7.03, 0.001)))
        wait_until(keeper.restarts)
        cut = keeper.nitems_written(0)
        wait_until(lambda: keeper.nitems_written(0) >= cut + 3 * ZEROS)  # it asks again
        tell(keeper, [report("burst_ack", 7.5)])
        wait_until(lambda: sink.nitems_read(0) > cut + 1000)
        tell(keeper, late(*np.arange(7.1, 7.2, 0.001)))  # about the burst that was ended
        passed = keeper.nitems_written(0)
        wait_until(lambda: sink.nitems_read(0) > passed + 20000)
    samples = np.array(sink.data()).real
    [(start, time)] = [(tag.offset, sum(pmt.to_python(tag.value))) for tag in sink.tags()
                       if str(tag.key) == "tx_time"]
    assert keeper.restarts() == 1 and keeper.last_start() == pytest.approx(time)
    assert np.array_equal(samples[samples != 0], np.arange(np.count_nonzero(samples)) % PERIOD + 1)
    if period:
        assert 7.7 <= time < 8.7
        assert time % 1 * PERIOD == pytest.approx(samples[start] - 1, abs=1e-3)
    else:
        assert time == pytest.approx(7.7)


def test_a_radio_that_catches_up_by_itself_is_left_alone():
    keeper = nc.burst_keeper(1)
    malformed = [pmt.PMT_NIL, pmt.cons(pmt.PMT_T, pmt.to_pmt({"event_code": 3, "time_spec": "x"}))]
    with kept(keeper) as sink:
        tell(keeper, late(*np.arange(7, 7.015, 0.001), *np.arange(7.05, 7.5, 0.05)) + malformed)
        passed = keeper.nitems_written(0)
        wait_until(lambda: sink.nitems_read(0) > passed + 20000)
    assert keeper.restarts() == 0 and not sink.tags()


def test_tx_does_not_take_an_earlier_acknowledgement_for_that_of_its_last_burst():
    reports = _Reports(gr.top_block(), usrp.open_sink(usrp.Settings(address(), 1e9, RATE)))
    for time, is_the_end in (7.5, False), (9.25, True):
        post(reports._store, "store", report("burst_ack", time))
        assert reports.await_burst_end(1, 60 if is_the_end else 0.1, 7.7) == is_the_end


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_bursts_with_pauses_stay_in_step_and_one_with_a_time_keeps_it(tmp_path, model):
    sent, rows = tmp_path / "sent.sigmf-meta", noise(2, 9000)
    sink = usrp.open_sink(usrp.Settings(address(capture=sent, model=model), 1e9, RATE, (0, 1)))
    tags = burst_tags(0, 3000) + burst_tags(3000, 3000) + burst_tags(6000, 3000, 5000.0)
    graph = gr.top_block()
    keeper = usrp.connect_in_step(graph, [blocks.vector_source_c(row, tags=tags) for row in rows],
                                  sink)
    graph.run()
    samples, meta = read_recording(sent)
    assert np.array_equal(samples[:, samples[0] != 0], rows) and keeper.last_start() == 5000
    assert not any("core:comment" in burst for burst in meta["annotations"])
    _, second, _ = (burst for burst in meta["annotations"] if burst["core:sample_count"] > ZEROS)
    assert second["core:sample_start"] >= 3000 + 0.2 * RATE
