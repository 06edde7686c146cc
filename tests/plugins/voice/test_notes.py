"""From words to notes, which needs no Whisper."""

import pytest

from workbench.plugin import DOUBTFUL_BELOW, WorkbenchError
from workbench_plugins.voice.notes import YES_AND_NO, answer_in, clauses_in
from workbench_plugins.voice.transcript import Transcript, Word
from workbench_plugins.voice.vocabulary import Vocabulary, parse_phrases

LABELS = (
    *("walk", "run", "stairs_up", "StairsDown", "SITTING", "lie", "sit_to_stand", "stand_to_sit"),
    *("brush teeth", "turn_left", "turn_right", "task2", "task3", "not_worn", "left_leg"),
)
PHRASES = parse_phrases("Walk: off you go; sitting: have a seat; stop: that will do, enough")


def transcript(text, **details):
    return Transcript(tuple(Word(word, **details) for word in text.split()))


def read(text, vocabulary=Vocabulary(LABELS, PHRASES), **details):  # noqa: B008
    """A stop is '-', and a doubted note ends in '?'."""
    notes = [c for c in clauses_in(transcript(text, **details), vocabulary) if c.match]
    assert all(bool(note.reason) == (note.confidence < DOUBTFUL_BELOW) for note in notes)
    return " ".join(("-" if n.match.stops else n.match.label) + "?" * bool(n.reason) for n in notes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Start walking.", "walk"),
        ("Okay, she's running now", "run"),
        ("We're walking", "walk"),
        ("Good, sit down.", "SITTING"),
        ("Great now lying down", "lie"),
        ("Now walk upstairs.", "stairs_up"),
        ("Descending the stairs", "StairsDown"),
        ("Stand to sit.", "stand_to_sit"),
        ("Start brushing your teeth", "brush teeth"),
        ("Now brushing", "brush teeth"),
        ("Right, turn left.", "turn_left"),
        ("Task three.", "task3"),
        ("Not worn.", "not_worn"),
        ("Can you start running?", "run"),
        ("Off you go!", "walk"),
        ("Have a seat.", "SITTING"),
        ("That was fun, now running.", "run"),
        ("Stop walking.", "-"),
        ("Stop the stairs.", "-"),
        ("Okay, that will do.", "-"),
        ("Enough walking.", "-"),
        ("Stop walking and start running.", "- run"),
        ("Now stairs.", "stairs_up?"),
        ("Now turn.", "turn_left?"),
        ("Now stares up.", "stairs_up?"),
        ("Start walk in.", "walk?"),
        ("Start walking to the door.", "walk?"),
        ("Walking?", "walk?"),
        ("Stop. Walking.", "- walk?"),
        ("Stop, walking.", "- walk?"),
        ("We are going to run.", "run?"),
    ],
)
def test_a_note_names_its_label(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("Not walking yet.", "Were you walking yesterday?", "Are you walking", "Don't stop."),
        *("We were walking.", "I walked.", "When I say go, start walking.", "We'll run."),
        *("Well done!", "Your walking is good.", "Good run.", "I run a small shop.", "Off."),
        *("Start talking.", "Stop by the shop.", "What did you do? Walking.", "Thank you."),
        *("Now right leg.", "Now worn.", "Now task four.", "Up.", "Now running is hard.", "..."),
    ],
)
def test_small_talk_names_none(text):
    assert read(text) == ""


def test_what_only_the_hint_made_whisper_write_is_doubted_or_dropped():
    assert [read("Start walking.", surprise=s) for s in (1, 5, 9)] == ["walk", "walk?", ""]
    assert read("Start walking.", surprise=3, rival="(") == ""
    assert read("Now walking.", rival="Not") == "walk?"
    assert read("Start walking.", rival="Stop") == "walk?"
    assert read("Walking.", rival="Okay") == "walk?"
    assert read("Walking.", rival="Walk") == "walk"


def test_what_may_be_a_misheard_note_is_marked():
    said = ("Now zumba.", "The house is sitting.", "Lovely weather.", "Not walking yet.", "Now.")
    marked = [clauses_in(transcript(text), Vocabulary(LABELS, {}))[0].may_be_note for text in said]
    assert marked == [True, True, False, False, False]


def test_a_label_may_be_called_stop_and_be_in_another_language():
    assert read("Stop.", Vocabulary(["go", "stop"], {})) == "stop"
    german = Vocabulary(["walk", "Treppe"], {"walk": ["gehen"]}, "de")
    said = ("Jetzt gehen.", "Jetzt die Treppe.", "Nicht gehen.", "Stopp!")
    assert [read(text, german) for text in said] == ["walk", "Treppe", "", "-"]


def test_phrases_without_a_label_are_refused():
    with pytest.raises(WorkbenchError, match="'march' cannot be read"):
        parse_phrases("sit: rest; march")


@pytest.mark.parametrize(
    ("text", "known", "with_any"),
    [
        ("Yeah.", "yes", "yes"),
        ("No, it wasn't.", "no", "no"),
        ("No, it was the kettle.", "kettle", "kettle"),
        ("It was the front door.", None, "front door"),
        ("Was that kettle?", None, None),
        ("Not the kettle.", None, None),
        ("I don't know.", None, None),
        ("No idea.", None, None),
        ("Yes, no.", None, None),
        ("Thank you.", None, None),
    ],
)
def test_answers(text, known, with_any):
    vocabulary = Vocabulary(["yes", "no", "kettle"], YES_AND_NO)
    answers = [answer_in(transcript(text), vocabulary, takes_any) for takes_any in (False, True)]
    assert [answer and answer.match.label for answer in answers] == [known, with_any]
    assert not answers[1] or (answers[1].confidence >= DOUBTFUL_BELOW) == bool(known)
