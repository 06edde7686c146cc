"""What was heard in one utterance, and how far to believe it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

NO_SPEECH_ABOVE = 0.8
_CAPTIONS = tuple("([*♪")  # as in "(dog barks)"
_CLEAR_BELOW, _INVENTED_ABOVE = 4.0, 8.0  # surprise for a word


class Word(NamedTuple):
    text: str  # with its punctuation
    first_s: float = 0.0  # where Whisper looked for its first part, and for its last
    last_s: float = 0.0
    surprise: float = 0.0  # the negative logarithm of its chance when no hint is given
    rival: str = ""  # how the word would then have begun


class Transcript(NamedTuple):
    words: tuple[Word, ...]
    no_speech: float = 0.0  # Whisper's own chance that nobody spoke

    def is_clear(self, words: Sequence[Word]) -> bool:
        return _surprise(words) < _CLEAR_BELOW and self.no_speech < 0.5

    def is_invented(self, words: Sequence[Word]) -> bool:
        """On noise Whisper echoes its hint, which it would never write unprompted."""
        is_caption = words[0].rival.startswith(_CAPTIONS)
        return _surprise(words) > (_CLEAR_BELOW if is_caption else _INVENTED_ABOVE)


def text_of(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)


def _surprise(words: Sequence[Word]) -> float:
    return sum(word.surprise for word in words) / len(words)
