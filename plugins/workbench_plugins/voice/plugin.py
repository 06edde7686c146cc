"""The `voice` plugin."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

from workbench.plugin import (
    UNKNOWN,
    Job,
    Model,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
    parameter,
)
from workbench_plugins.voice import timeline, whisper
from workbench_plugins.voice.listening import Heard, Listener, with_lead_ins
from workbench_plugins.voice.notes import DOUBTED, YES_AND_NO, Clause, answer_in
from workbench_plugins.voice.timeline import Note
from workbench_plugins.voice.transcript import Hint, Transcript, text_of
from workbench_plugins.voice.utterances import Utterance, utterances_in
from workbench_plugins.voice.vocabulary import Vocabulary, parse_phrases
from workbench_plugins.voice.words import as_narrated

_ANY = "*"
_MOST_QUOTES, _LONGEST_QUOTE = 3, 40


@dataclass(frozen=True)
class Voice(Suggester):
    title = "Spoken notes"
    needs = ("sound",)
    context_s = 300.0  # a label in view may have been announced long before

    tier: str = parameter("activity", "Tier", "It listens for this tier's labels, and fills it.")
    phrases: str = parameter(
        "",
        "Phrases",
        "Other ways to say a label or to stop, as in 'sit: take a seat, rest; stop: that will do'.",
    )
    language: str = parameter("English", "Language", "Its name in English, or its code.")
    model: str = parameter(
        "openai/whisper-base",
        "Model",
        "A Whisper model's name at Hugging Face, or a folder that holds one. The sound stays on "
        "this computer.",
    )
    answers: str = parameter(
        "",
        "Answers",
        "Leave this empty for notes. With a list such as 'yes, no', each of these is labelled "
        "while it is said. A * lets other short answers through.",
    )

    @property
    def tiers(self) -> tuple[str, ...]:
        return (self.tier,)

    @property
    def tolerance_s(self) -> float:
        return 0.5

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        labels, phrases = self._wanted(data)
        ear = whisper.load(self.model, job)
        language = ear.code_of(self.language)
        vocabulary = Vocabulary(labels, phrases, language)
        hint = Hint(self._hint(vocabulary, language), vocabulary.expected)
        listener = Listener(ear, language, vocabulary, hint)
        heard: list[list[Heard]] = [[] for _ in data.sounds]
        for microphone, utterance in _utterances(data, job):
            heard[microphone] += self._heard(listener, utterance)
        notes, unmatched = [], []
        for microphone, track in enumerate(heard):
            for start_s, end_s, clause, transcript in with_lead_ins(track, vocabulary):
                if match := clause.match:
                    judged = clause.confidence, clause.reason
                    notes.append(
                        Note(start_s, end_s, match.label, match.stops, *judged, microphone)
                    )
                elif _is_worth_telling(clause, transcript):
                    unmatched.append((start_s, clause))
        job.progress(1.0)
        notes = timeline.heard_once(notes)
        found = self._suggestions(notes, data, job)
        self._report(unmatched, notes, bool(found), job)
        return found

    def _wanted(self, data: RecordingData) -> tuple[list[str], dict[str, list[str]]]:
        phrases = parse_phrases(self.phrases)
        if answers := [answer.strip() for answer in self.answers.split(",") if answer.strip()]:
            known = [answer for answer in answers if answer != _ANY]
            for answer in (answer for answer in known if answer in YES_AND_NO):
                phrases[answer] = [*phrases.get(answer, ()), *YES_AND_NO[answer]]
            return known, {label: said for label, said in phrases.items() if label in known}
        tier = data.scheme.find(self.tier)
        labels = [c.name for c in tier.classes if c.name != UNKNOWN] if tier else []
        if not labels and not phrases.keys() - {"stop"}:
            others = ", ".join(tier.name for tier in data.scheme.tiers if tier.classes)
            raise WorkbenchError(
                f"The tier '{self.tier}' has no labels to listen for. Add them to the scheme"
                + (f", or set tier to one of: {others}." if others else ".")
            )
        return labels, phrases

    def _hint(self, vocabulary: Vocabulary, language: str) -> str:
        if self.answers.strip():
            synonyms = {text.replace("'", "") for said in YES_AND_NO.values() for text in said}
            return " ".join(f"{w.capitalize()}." for w in vocabulary.wordings if w not in synonyms)
        if language != "en":
            return ", ".join(vocabulary.wordings) + "."
        shapes = cycle(("Start {}.", "Now {}.", "Begin {} now.", "Stop {}."))
        notes = (next(shapes).format(as_narrated(text)) for text in vocabulary.wordings)
        return " ".join(("Not yet.", *notes))

    def _heard(self, listener: Listener, utterance: Utterance) -> list[Heard]:
        if not self.answers.strip():
            return listener.clauses(utterance)
        transcript = listener.transcript_of(utterance)
        takes_any = _ANY in map(str.strip, self.answers.split(","))
        answer = answer_in(transcript, listener.vocabulary, takes_any) or Clause(transcript.words)
        return [Heard.of(answer, transcript, utterance)] if transcript.words else []

    def _suggestions(
        self, notes: Sequence[Note], data: RecordingData, job: Job
    ) -> list[Suggestion]:
        if self.answers.strip():
            return timeline.as_said(notes, self.tier)
        tier = data.scheme.find(self.tier)
        if tier and tier.points:
            return timeline.as_points(notes, self.tier)
        for note in timeline.idle_stops(notes):
            reason = "Heard a stop, but no start before it."
            job.doubt(self.tier, note.start_s, DOUBTED, reason)
        return timeline.as_spans(notes, self.tier, max((s.end_s for s in data.sounds), default=0))

    def _report(
        self, unmatched: list[tuple[float, Clause]], notes: Sequence[Note], found: bool, job: Job
    ) -> None:
        quotes: dict[str, float] = {}
        doubted_s: list[float] = []
        for time_s, clause in sorted(
            unmatched, key=lambda item: (not item[1].may_be_note, item[0])
        ):
            if any(note.start_s - 0.5 < time_s < note.end_s + 0.1 for note in notes):
                continue  # another microphone heard it better
            text = text_of(clause.words)
            text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
            quotes.setdefault(text, time_s)
            if clause.may_be_note and not (doubted_s and time_s - doubted_s[-1] < 0.5):
                doubted_s.append(time_s)
                job.doubt(self.tier, time_s, DOUBTED, f'Heard "{text}", which starts no label.')
        if quotes:
            shown = [f'"{text}" at {time_s:.0f} s' for text, time_s in quotes.items()]
            more = f", and {len(shown) - _MOST_QUOTES} more" if shown[_MOST_QUOTES:] else ""
            job.note(
                f"Heard, but matched to no label: {', '.join(shown[:_MOST_QUOTES])}{more}. "
                "If one was meant as a label, add it to the phrases."
            )
        elif not found:
            job.note("Only a stop was heard." if notes else "No spoken label was heard.")


def _is_worth_telling(clause: Clause, transcript: Transcript) -> bool:
    is_speech = transcript.is_clear(clause.words) and not transcript.is_invented(clause.words)
    return clause.may_be_note or is_speech


def _utterances(data: RecordingData, job: Job) -> Iterator[tuple[int, Utterance]]:
    """Finding them is the first tenth of the work."""
    search = job.part(0, 10, "Finding speech")
    found = [
        (index, utterance)
        for index, sound in enumerate(data.sounds)
        for utterance in utterances_in(sound, search.part(index, len(data.sounds)))
    ]
    for done, item in enumerate(found):
        job.progress(0.1 + 0.9 * done / len(found), "Listening")
        yield item
