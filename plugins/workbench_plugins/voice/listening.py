"""From an utterance to timed clauses, with a closer listen to what is nearly a note."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from workbench_plugins.voice.notes import DOUBTED, Clause, clauses_in, is_lead_in, near_notes
from workbench_plugins.voice.transcript import Hint, Transcript, Word, text_of
from workbench_plugins.voice.utterances import Utterance
from workbench_plugins.voice.vocabulary import Vocabulary
from workbench_plugins.voice.whisper import Whisper
from workbench_plugins.voice.words import parts_of

_LEAST_LIKENESS = 0.7  # in spelling, between a note that may have been said and what was heard
_LONGEST_FIRST_WORD_S = 0.85  # with its pause
_LEAD_IN_S = 2.2  # from its start to that of the rest of the note


class Heard(NamedTuple):
    start_s: float
    end_s: float
    clause: Clause
    transcript: Transcript

    @classmethod
    def of(cls, clause: Clause, transcript: Transcript, utterance: Utterance) -> Heard:
        span = utterance.span_of(clause.words[0].first_s, clause.words[-1].last_s)
        return cls(*span, clause, transcript)


@dataclass(frozen=True)
class Listener:
    ear: Whisper
    language: str
    vocabulary: Vocabulary
    hint: Hint

    def transcript_of(self, utterance: Utterance) -> Transcript:
        return self.ear.transcribe(utterance.samples(), self.language, self.hint)

    def clauses(self, utterance: Utterance) -> list[Heard]:
        transcript = self.transcript_of(utterance)
        clauses = clauses_in(transcript, self.vocabulary)
        heard = [Heard.of(clause, transcript, utterance) for clause in clauses]
        for words in near_notes(transcript, clauses, self.vocabulary):
            first = Heard.of(Clause(words), transcript, utterance)
            for second in self._again(first, utterance.around(first.start_s, first.end_s)):
                if not any(each.clause.match and _overlap(each, second) for each in heard):
                    heard = [each for each in heard if each.clause.words[0] not in words]
                    heard.append(second)
        return sorted(heard, key=lambda each: each.start_s)

    def _again(self, first: Heard, cut: Utterance) -> list[Heard]:
        """The notes of a closer listen. They are in doubt, since the first heard otherwise."""
        closer = self.ear.transcribe(cut.samples(), self.language, self.hint, closely=True)
        clauses, said = clauses_in(closer, self.vocabulary), text_of(first.clause.words)
        found = [Heard.of(clause, closer, cut) for clause in clauses if clause.match]
        if not found and near_notes(closer, clauses, self.vocabulary):
            likely = self._nearest_note(closer.others, (said, text_of(closer.words)))
            found = [first._replace(clause=clause) for clause in likely]
        return [each._replace(clause=_doubted(each.clause, said)) for each in found]

    def _nearest_note(self, sentences: Sequence[str], heard: Sequence[str]) -> list[Clause]:
        alike = {one: max(_likeness(one, text) for text in heard) for one in sentences}
        for sentence in sorted(sentences, key=lambda sentence: -alike[sentence]):
            if alike[sentence] >= _LEAST_LIKENESS:
                transcript = Transcript(tuple(map(Word, sentence.split())))
                clauses = clauses_in(transcript, self.vocabulary)
                if len(notes := [clause for clause in clauses if clause.match]) == 1:
                    return notes
        return []


def with_lead_ins(heard: Iterable[Heard], vocabulary: Vocabulary) -> Iterator[Heard]:
    """A note such as "Next, jumping" starts at its first word, even if a pause follows that."""
    lead: Heard | None = None
    for each in heard:
        if lead and each.clause.match and 0 < each.start_s - lead.start_s < _LEAD_IN_S:
            yield _with_doubted_start(each._replace(start_s=lead.start_s), each.start_s)
        elif each.clause.match and len(words := each.clause.words) > 1:
            yield _with_doubted_start(each, each.start_s + words[1].first_s - words[0].last_s)
        else:
            yield each
        lead = each if is_lead_in(each.clause, each.transcript, vocabulary) else None


def _with_doubted_start(note: Heard, rest_s: float) -> Heard:
    """Long before the rest, a note's first word may be a noise that Whisper took for it."""
    if rest_s - note.start_s < _LONGEST_FIRST_WORD_S or note.clause.reason:
        return note
    reason = f'Heard "{text_of(note.clause.words)}", which may begin only at {rest_s:.1f} s.'
    return note._replace(clause=note.clause._replace(confidence=DOUBTED, reason=reason))


def _overlap(one: Heard, other: Heard) -> bool:
    return one.start_s < other.end_s and other.start_s < one.end_s


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, "".join(parts_of(one)), "".join(parts_of(other))).ratio()


def _doubted(clause: Clause, first_heard: str) -> Clause:
    text = text_of(clause.words)
    doubt = (
        "but not clearly" if parts_of(text) == parts_of(first_heard) else f'or else "{first_heard}"'
    )
    return clause._replace(confidence=DOUBTED, reason=f'Heard "{text}", {doubt}.')
