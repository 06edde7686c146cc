"""From sound to utterances, and from notes to labels, which needs no Whisper."""

import numpy as np
import pytest

from workbench.plugin import Job, Sound
from workbench_plugins.voice import timeline
from workbench_plugins.voice.timeline import Note
from workbench_plugins.voice.utterances import LONGEST_S, utterances_in

RATE_HZ = 8000


def hummed(spans, length_s, gain=1.0, louder_from_s=np.inf):
    times = np.arange(length_s * RATE_HZ) / RATE_HZ
    samples = np.random.default_rng(0).normal(0, 100, len(times))
    samples[times > louder_from_s] *= 10
    for start_s, end_s in spans:
        within = (times >= start_s) & (times < end_s)
        samples[within] += 8000 * (times[within] * 140 % 1 - 0.5)
    return Sound("hum", (gain * samples).round().astype(np.int16), RATE_HZ, 100.0)


@pytest.mark.parametrize("gain", [1, 0.01])
def test_utterances_are_found_at_any_level_and_across_blocks(gain):
    found = utterances_in(hummed([(2, 2.4), (2.7, 3), (59.5, 60.5)], 65, gain), Job())
    spans = np.array([(u.start_s, u.end_s) for u in found])
    assert spans == pytest.approx(np.array([(102, 103), (159.5, 160.5)]), abs=0.05)


def test_a_background_that_rises_and_a_click_are_no_utterances():
    assert utterances_in(hummed([(2, 2.02)], 12, louder_from_s=6), Job()) == []


def test_endless_talk_is_cut_up_and_none_is_lost():
    found = utterances_in(hummed([(t, t + 0.6) for t in range(1, 30)], 32), Job())
    assert max(u.end_s - u.start_s for u in found) <= LONGEST_S
    assert sum(u.end_s - u.start_s for u in found) == pytest.approx(28.6, abs=0.1)


def test_a_word_takes_its_times_from_the_sound():
    (utterance,) = utterances_in(hummed([(2, 2.4), (2.9, 3.4)], 6), Job())
    looked_s = 103.1 - utterance.heard_from_s
    assert utterance.span_of(looked_s, looked_s) == pytest.approx((102.9, 103.4), abs=0.05)


def note(time_s, label, stops=False, confidence=0.95, microphone=0):
    return Note(time_s, time_s + 1, label, stops, confidence, "", microphone)


def test_a_label_lasts_until_the_next_note():
    notes = [note(0, None, True), note(2, "a"), note(4, "b"), note(6, "a", True), note(8, "c")]
    found = timeline.as_spans(notes, "tier", 20)
    assert [s[1:6] for s in found] == [
        (2, 4, "a", 0.95, 0.95),
        (4, 6, "b", 0.95, 0.5),
        (8, 20, "c", 0.95, 0.5),
    ]
    assert "while 'b' was running" in found[1].reason and "No note ends" in found[2].reason
    assert timeline.idle_stops(notes) == notes[:1]
    assert [s[1:3] for s in timeline.as_points(notes, "tier")] == [(2, 2), (4, 4), (8, 8)]


def test_two_microphones_give_one_note_and_doubt_where_they_differ():
    near = [note(1, "a", confidence=0.5), note(5, "b"), note(9, "c"), note(10.1, "d")]
    far = [note(1.2, "a", microphone=1), note(5.1, "x", microphone=1), note(9, "c", microphone=1)]
    kept = [(n.start_s, n.label, n.confidence) for n in timeline.heard_once(near + far)]
    assert kept == [(1.2, "a", 0.95), (5, "b", 0.5), (9, "c", 0.95), (10.1, "d", 0.95)]
