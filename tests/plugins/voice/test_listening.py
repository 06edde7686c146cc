"""A closer listen and lead-ins, with a stand-in for Whisper."""

import numpy as np
import pytest

from workbench.plugin import DOUBTFUL_BELOW, Sound
from workbench_plugins.voice import beam
from workbench_plugins.voice.listening import Listener, with_lead_ins
from workbench_plugins.voice.notes import clauses_in
from workbench_plugins.voice.transcript import Hint, Transcript, Word
from workbench_plugins.voice.utterances import Utterance
from workbench_plugins.voice.vocabulary import Vocabulary

VOCABULARY = Vocabulary(["walk", "stand"], {})


class Said(Utterance):
    def samples(self):
        return None

    def around(self, start_s, end_s):
        return self


class Ear:
    def __init__(self, first, closer=None, others=(), surprise=0):
        self.texts, self.others, self.surprise = (first, closer), others, surprise

    def transcribe(self, samples, language, hint, closely=False):
        assert self.texts[closely] is not None, "a close listen is slow, and was not needed"
        words = (Word(text, 0.3, 0.3, self.surprise) for text in self.texts[closely].split())
        return Transcript(tuple(words), others=self.others)


def heard(ear, start_s=1.0):
    utterance = Said(Sound("room", np.zeros(9000, np.int16), 1000), start_s, np.full(40, 20.0))
    return Listener(ear, "en", VOCABULARY, Hint("", VOCABULARY.expected)).clauses(utterance)


@pytest.mark.parametrize(
    ("ear", "expected"),
    [
        (Ear("Please stop the how.", "Please stop now.", surprise=3), None),
        (Ear("Standing out.", "Standing out.", ("Stop standing now.", "Standing now.")), "stand"),
    ],
)
def test_a_closer_listen_gives_a_note_in_doubt(ear, expected):
    ((_, _, clause, _),) = heard(ear)
    assert (clause.match.label, clause.match.stops) == (expected, not expected)
    assert clause.confidence < DOUBTFUL_BELOW and ear.texts[0].rstrip(".") in clause.reason


@pytest.mark.parametrize(
    "ear",
    [
        *map(Ear, ("Walking is good for you.", "Not walking yet.", "Lovely weather.", "Next.")),
        Ear("Stop over there.", "Stop over there.", ("Now standing.",), surprise=3),
        Ear("Knot walking.", "Not walking.", ("Now walking.",)),
    ],
)
def test_small_talk_is_not_bent_into_a_note(ear):
    assert [each.clause.match for each in heard(ear)] == [None]


@pytest.mark.parametrize(
    ("lead", "note_s", "start_s"),
    [(Ear("Next."), 2.5, 1), (Ear("Next."), 4, 4), (Ear("Thank you."), 2.5, 2.5)],
)
def test_a_note_starts_with_its_lead_in(lead, note_s, start_s):
    *_, note = with_lead_ins([*heard(lead), *heard(Ear("Walking."), note_s)], VOCABULARY)
    assert note.start_s == pytest.approx(start_s)
    assert (note.clause.confidence < DOUBTFUL_BELOW) == (start_s != note_s)


def test_one_odd_word_puts_a_note_in_doubt():
    words = Word("Start", surprise=1), Word("walking", surprise=1), Word("now.", surprise=6.5)
    (clause,) = clauses_in(Transcript(words), VOCABULARY)
    assert clause.match.label == "walk" and clause.confidence < DOUBTFUL_BELOW


def test_the_search_gives_whole_words_of_the_lexicon_with_the_likeliest_first():
    # After each token. 3 is in no word, and 4 ends a sentence.
    chances = np.log(
        [
            [0.01, 0.01, 0.01, 0.77, 0.2],
            [0.01, 0.01, 0.5, 0.01, 0.47],
            [0.01, 0.01, 0.01, 0.01, 0.96],
        ]
    )
    opening, lexicon = np.log([[0.3, 0.2, 0.01, 0.48, 0.01]]), beam.Lexicon([[0], [1, 2]], 4)
    found = beam.likeliest(opening, lambda _, tokens: chances[tokens], lexicon, np.log(0.01), 5)
    assert [sentence.tokens for sentence in found] == [(1, 2), (0,)]
    assert np.exp([sentence.score for sentence in found]) == pytest.approx([0.096, 0.06])
