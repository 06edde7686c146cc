import time
from types import SimpleNamespace

import miniaudio
import numpy as np
import pytest
from benchmarks.support.simulated_sound_card import drift_errors_s

from lsl_outlet import until
from workbench.formats.live import microphone
from workbench.formats.live.microphone import Microphone, microphones
from workbench.formats.live.sound_pace import SoundPace
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Notice, SoundBlock
from workbench.model.sound import SOUND_RATE_HZ

BLOCK = SOUND_RATE_HZ // 50
TONE = (20_000 * np.sin(np.arange(20 * SOUND_RATE_HZ) * 2 * np.pi * 440 / SOUND_RATE_HZ)).astype(
    "h"
)


class Card:
    """Stands in for the library, its one device, and the clock."""

    SampleFormat, MiniaudioError = miniaudio.SampleFormat, miniaudio.MiniaudioError

    def __init__(self):
        self.names, self.is_allowed, self.receiver, self.now = ["USB"], True, None, 100.0

    def Devices(self, _):
        return SimpleNamespace(get_captures=lambda: [{"name": n, "id": n} for n in self.names])

    def CaptureDevice(self, *_):
        if not self.is_allowed:
            raise miniaudio.MiniaudioError("failed to init device")
        return self

    def start(self, receiver):
        self.receiver = receiver

    def close(self):
        self.receiver = None

    def play(self, feed, samples):
        for block in samples.reshape(-1, BLOCK):
            self.now += 0.02
            self.receiver.send(block)
        return feed.read(self.now)


@pytest.fixture
def card(monkeypatch):
    card = Card()
    monkeypatch.setattr(microphone, "_library", lambda: (card, []))
    monkeypatch.setattr(microphone, "time", SimpleNamespace(perf_counter=lambda: card.now))
    return card


def test_the_real_library_s_made_up_device_is_heard_and_its_silence_said(monkeypatch):
    assert miniaudio.Backend.NULL not in microphone._library()[1]
    monkeypatch.setattr(microphone, "_library", lambda: (miniaudio, [miniaudio.Backend.NULL]))
    monkeypatch.setattr(microphone, "_MUTE_AFTER_S", 0.5)
    feed, arrivals, began = Microphone(microphones()[0]), [], time.perf_counter()
    feed.open(began)

    def notices():
        arrivals.extend(feed.read(time.perf_counter()))
        return [each.text for each in arrivals if isinstance(each, Notice)]

    try:
        assert "pure silence" in until(notices)[0]
    finally:
        feed.close()
    assert len(notices()) == 1
    first = next(each for each in arrivals if isinstance(each, SoundBlock))
    assert first.samples.dtype == np.int16
    assert began - 0.1 < first.start < time.perf_counter()


def test_what_keeps_it_from_opening_is_said(card):
    card.names = ["USB", "USB"]
    with pytest.raises(WorkbenchError, match=r"Choose from: 'USB', 'USB \(2\)'"):
        Microphone("headset").open(0)
    card.is_allowed = False
    with pytest.raises(WorkbenchError, match=r"cannot be opened.*privacy settings"):
        Microphone().open(0)
    card.names = []
    with pytest.raises(WorkbenchError, match="No microphone was found"):
        Microphone().open(0)


def test_unplugging_leaves_a_gap_and_it_is_picked_up_again(card):
    feed, second = Microphone("USB"), TONE[:SOUND_RATE_HZ]
    feed.open(card.now)
    before = card.play(feed, second)
    card.names, card.now = [], 105.0
    assert feed.read(card.now) == []
    assert feed._reopening.exception()
    card.names, card.now = ["USB"], 110.0
    feed.read(card.now)
    feed._reopening.result()
    after = card.play(feed, second)
    feed.close()
    assert card.receiver is None
    assert (before[0].start, after[0].start) == pytest.approx((100, 110))
    for blocks in (before, after):
        assert np.array_equal(np.concatenate([block.samples for block in blocks]), second)


@pytest.mark.parametrize("drift", [-1e-3, 1e-3])
def test_a_drifting_card_is_kept_in_step_through_delays_and_stalls(drift):
    assert drift_errors_s(drift, 100).max() < 0.02  # left alone, it would be 0.1 s


@pytest.mark.parametrize("drift", [-2e-3, 2e-3])
def test_keeping_in_step_makes_no_clicks(drift):
    pace, blocks = SoundPace("card"), enumerate(TONE.reshape(-1, BLOCK), 1)
    given = [b for count, block in blocks for b in pace.add(block, count / 50 / (1 + drift))]
    sound = np.concatenate([block.samples for block in given]).astype(float)
    assert len(sound) / SOUND_RATE_HZ == pytest.approx(20 / (1 + drift), abs=0.01)
    # A pure tone follows from its last two samples. Dropping one would leave 2,300 here.
    unforeseen = sound[2:] - 2 * np.cos(2 * np.pi * 440 / SOUND_RATE_HZ) * sound[1:-1] + sound[:-2]
    assert abs(unforeseen).max() < 15


def test_sound_that_the_card_lost_becomes_a_gap_at_its_place():
    pace, heard = SoundPace("card"), [*range(1, 51), *range(61, 111)]
    given = [b for count in heard for b in pace.add(np.full(BLOCK, count, np.int16), count / 50)]
    assert next(b.start for b in given if b.samples[0] == 61) == pytest.approx(1.2)


def test_a_card_that_is_far_too_fast_is_said():
    pace = SoundPace("card")
    given = [b for count in range(1, 300) for b in pace.add(TONE[:BLOCK], count / 55)]
    (notice,) = (each for each in given if isinstance(each, Notice))
    assert "more sound than its rate says" in notice.text
