# SPDX-License-Identifier: GPL-3.0-or-later
"""What a dashboard makes of a receiver's totals. No window is opened, and no clock is read."""
import numpy as np
import pytest
from gnuradio.noncoherent.dashboard.history import SPAN, LinkHistory

STEP = 0.25


def frame(count, decoded=None, sizes=(1000,), snrs=(12,), **more):
    """The totals after `count` frames, each of which carries `sizes` bytes for the users."""
    decoded = count if decoded is None else decoded
    return {"frames": count, "frames_ok": decoded, "bytes": decoded * sum(sizes),
            "users": range(len(sizes)), "user_bytes": [decoded * size for size in sizes],
            "heard": [size > 0 for size in sizes], "user_snr_db": snrs, **more}


def play(history, start, end, message=None):
    """Gives it `message(time)` at each step, and returns the state at the end."""
    for now in np.arange(start + STEP, end + STEP / 2, STEP):
        if message:
            history.hear(now, message(now))
        history.advance(now)
    return history.state(end)


def test_a_link_that_dies_says_for_how_long_and_then_recovers():
    history = LinkHistory()
    assert play(history, 0, 5) == ("idle", "No frame yet")
    assert play(history, 5, 10, lambda now: frame(20 * (now - 5))) == ("good", "Receiving")
    assert history.total_goodput == pytest.approx(20 * 8000)

    assert play(history, 10, 17) == ("dead", "Silent for 7 s")
    assert history.total_goodput == 0 and np.isnan(history.snr.curves()[0][-20:]).all()

    assert play(history, 17, 20, lambda now: frame(100 + 40 * (now - 17))).level == "good"
    assert history.total_goodput == pytest.approx(40 * 8000) and history.snr.curves()[0][-1] == 12


def test_frames_that_are_found_and_fail_are_not_a_healthy_link():
    history = LinkHistory()
    play(history, 0, 3, lambda now: frame(20 * now))
    assert play(history, 3, 6, lambda now: frame(20 * now, 60)) == ("poor", "Frames do not decode")
    assert history.total_goodput == 0
    assert history.frames_lost() == sum(history.lost.values()) == 60


def test_losses_go_by_sequence_number_where_there_is_one():
    history = LinkHistory()
    history.hear(1.5, frame(10, frames_lost=0))
    history.hear(4.5, frame(11, frames_lost=37))  # none of them was even found
    history.hear(4.7, frame(13, 12, frames_lost=38))
    assert history.lost == {4: 38} and history.frames_lost() == 38


def test_each_user_has_curves_and_one_that_is_not_heard_has_no_snr():
    history = LinkHistory()
    play(history, 0, 4, lambda now: frame(10 * now, sizes=(1000, 0, 250), snrs=(9, -20, 3)))
    assert {user: curve[-1] for user, curve in history.goodput.curves().items()} == pytest.approx(
        {0: 80_000, 1: 0, 2: 20_000})
    assert {user: curve[-1] for user, curve in history.snr.curves().items()} == {0: 9, 2: 3}


def test_one_user_who_gets_through_is_a_link():
    history = LinkHistory()
    state = play(history, 0, 4, lambda now: {**frame(10 * now), "frames_ok": 0})
    assert state.level == "good"


def test_only_the_last_half_minute_is_kept():
    history = LinkHistory()
    play(history, 0, 10 * SPAN, lambda now: frame(20 * now, frames_lost=4 * now))
    assert history.goodput.ages()[0] == history.snr.ages()[0] == -SPAN
    assert len(history.lost) <= SPAN + 1
