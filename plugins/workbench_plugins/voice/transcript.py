"""What was heard in one utterance, and how far to believe it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

_SPEECH_BELOW, _NO_SPEECH_ABOVE = 0.5, 0.8
_CAPTIONS = tuple("([*♪")  # as in "(dog barks)"
_CLEAR_BELOW, _CLEAR_ALONE_BELOW, _INVENTED_ABOVE = 4.0, 3.0, 2.75  # surprise for a word
_ODD_ABOVE = 6.0  # for any one word, which a mean would hide
_BENEFIT_OF_DOUBT = 6.5  # on top of that, since even a real first word comes as a surprise


class Hint(NamedTuple):
    text: str  # given to Whisper as what was said before
    words: frozenset[str]  # preferred where it is torn


class Word(NamedTuple):
    text: str  # with its punctuation
    first_s: float = 0.0  # where Whisper looked for its first part, and for its last
    last_s: float = 0.0
    surprise: float = 0.0  # the negative logarithm of its chance when no hint is given
    rival: str = ""  # how the word would then have begun

    @property
    def may_be_noise(self) -> bool:
        return self.rival.startswith(_CAPTIONS)


class Transcript(NamedTuple):
    words: tuple[Word, ...]
    no_speech: float = 0.0  # Whisper's own chance that nobody spoke
    others: tuple[str, ...] = ()  # nearly as likely, and made of the hint's words alone

    def is_clear(self, words: Sequence[Word]) -> bool:
        return _surprise(words) < _CLEAR_BELOW and self.no_speech < _SPEECH_BELOW

    def is_clear_alone(self, words: Sequence[Word]) -> bool:
        """For a label without a word such as "now", which noise is likelier to mimic."""
        return self.is_clear(words) and max(word.surprise for word in words) < _CLEAR_ALONE_BELOW

    def has_odd_word(self, words: Sequence[Word]) -> bool:
        return max(word.surprise for word in words) > _ODD_ABOVE

    def is_invented(self, words: Sequence[Word]) -> bool:
        """On noise Whisper echoes its hint, which it would never write unprompted."""
        benefit = 0 if words[0].may_be_noise else _BENEFIT_OF_DOUBT
        return _surprise(words) > _INVENTED_ABOVE + benefit / len(words)


def is_noise(no_speech: float, opening: str) -> bool:
    """From how Whisper would begin without a hint, which spares writing out the rest."""
    is_caption = opening.strip().startswith(_CAPTIONS)
    return no_speech > (_SPEECH_BELOW if is_caption else _NO_SPEECH_ABOVE)


def text_of(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words).rstrip(".,")


def _surprise(words: Sequence[Word]) -> float:
    return sum(word.surprise for word in words) / len(words)
