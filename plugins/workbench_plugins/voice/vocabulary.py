"""Which label a clause names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.plugin import WorkbenchError
from workbench_plugins.voice.words import (
    GLUE,
    SPOKEN_FORMS,
    as_narrated,
    grammar_of,
    likeness,
    parts_of,
    plain_words,
    stem,
)

DIRECTIONS = {"up", "down"}
_NOTE_OPENING = re.compile(r"(start|begin|stop|(s?he is|s?hes|they are) \w+ing) ")
# Words that add nothing to a label with this stem.
_IMPLIED = {
    "sit": {"down", "still"},
    "lie": {"down", "still"},
    "stand": {"up", "still"},
    "stair": {"up", "down", "walk", "climb", "tak"},
}


class Match(NamedTuple):
    label: str | None  # None for a bare "stop"
    starts: bool  # whether a word such as "now" came with it
    stops: bool
    doubt: str = ""  # the end of a sentence that begins with what was heard


class _Phrase(NamedTuple):
    label: str
    words: list[str]
    needed: list[str]  # their stems, without glue
    is_name: bool  # only a label's own name may be said in part


def parse_phrases(text: str) -> dict[str, list[str]]:
    phrases: dict[str, list[str]] = {}
    for entry in filter(str.strip, re.split("[;\n]", text)):
        label, _, said = entry.rpartition(":")
        options = [option.strip() for option in said.split(",") if parts_of(option)]
        if not (label.strip() and options):
            raise WorkbenchError(
                f"The phrases '{entry.strip()}' cannot be read. Write a label, a colon and its "
                "phrases, as in 'walk: off you go, march; sit: take a seat'."
            )
        phrases.setdefault(label.strip(), []).extend(options)
    return phrases


class Vocabulary:
    """A clause matches only if every word of it is accounted for, which keeps small talk out."""

    def __init__(
        self, labels: Iterable[str], phrases: dict[str, list[str]], language: str = "en"
    ) -> None:
        said: dict[str, list[str]] = {label: [label] for label in labels}
        self.grammar = grammar_of(language)
        self._stop_phrases: list[str] = []
        for name, options in phrases.items():
            label = next((i for i in (*said, "stop") if parts_of(i) == parts_of(name)), name)
            label = name if name in said else label
            if label == "stop" and label not in said:
                self._stop_phrases += options
            else:
                said[label] = [*options, *said.get(label, [label])]
        single = {words[0] for words in map(plain_words, self._stop_phrases) if len(words) == 1}
        self.grammar = replace(self.grammar, stops=self.grammar.stops | single)
        self._phrases = [
            self._phrase(label, text) for label in said for text in said[label] if parts_of(text)
        ]
        texts = (*(text for label in said for text in said[label]), *self._stop_phrases)
        self.wordings = list(dict.fromkeys(" ".join(parts_of(text)) for text in texts))
        self._words = sorted({word for phrase in self._phrases for word in phrase.words})
        self.stems = set(map(stem, self._words))
        grammar = self.grammar
        self._common = grammar.fillers | grammar.starts | grammar.stops | grammar.vetoes
        said_words = (part for text in self.wordings for part in as_narrated(text).split())
        self.expected = self._common | {*said_words, *self._words, *grammar.asking, *SPOKEN_FORMS}
        self._vague = DIRECTIONS | set(map(stem, self._common))

    def _phrase(self, label: str, text: str) -> _Phrase:
        words = plain_words(text)
        needed = [*(word for word in words[:-1] if word not in GLUE), words[-1]]
        return _Phrase(label, words, list(map(stem, needed)), text == label)

    def is_vetoed(self, words: Sequence[str]) -> bool:
        """Not by a word that belongs to a name or a phrase, as in "not worn"."""
        said = set(words)
        own = (phrase for phrase in map(plain_words, self.wordings) if said.issuperset(phrase))
        return bool(said.difference(*own) & self.grammar.vetoes)

    def opens(self, words: Sequence[str]) -> bool:
        """Whether a label or a phrase starts like this, as "have a seat" does."""
        return any(phrase.words[:2] == words[:2] for phrase in self._phrases)

    def match(self, words: Sequence[str]) -> Match | None:
        if found := self._as_said(words):
            return found
        corrected = self._corrected(words)
        found = self._as_said(corrected) if corrected != list(words) else None
        if found and found.label and (found.starts or found.stops or len("".join(words)) > 4):
            return found._replace(doubt=found.doubt or f"which only sounds like '{found.label}'")
        return None

    def _as_said(self, words: Sequence[str]) -> Match | None:
        grammar = self.grammar
        fits = [fit for phrase in self._phrases if (fit := self._fit(phrase, words))]
        if fits:
            best = max(rank for rank, _ in fits)
            first, *others = {m.label: m for rank, m in fits if rank == best}.values()
            if not others:
                return first
            if first.stops:
                return Match(None, False, True)
            names = " or ".join(f"'{match.label}'" for match in (first, *others)[:3])
            return first._replace(doubt=f"which could be {names}")
        content = [word for word in words if word not in grammar.fillers | grammar.starts]
        own = ([w for w in plain_words(p) if w not in grammar.fillers] for p in self._stop_phrases)
        if content and (set(content) <= grammar.stops or content in own):
            return Match(None, False, True)
        return None

    def _fit(self, phrase: _Phrase, words: Sequence[str]) -> tuple[tuple[int, ...], Match] | None:
        """With a rank: whole names beat parts, long ones short ones, and the order breaks ties."""
        grammar, own = self.grammar, set(map(stem, phrase.words))
        named = [stem(word) for word in words if stem(word) in phrase.needed]
        is_whole = set(named) == set(phrase.needed)
        rest = [word for word in words if stem(word) not in own]
        if not is_whole:
            is_vague = all(word in self._vague or word.isdigit() for word in named)
            is_other_side = "left" in own and "right" in rest
            is_denial = any(w in grammar.vetoes and w not in words for w in phrase.words)
            if is_vague or is_other_side or is_denial or not phrase.is_name:
                return None
        starts, stops = (not cues.isdisjoint(rest) for cues in (grammar.starts, grammar.stops))
        implied = {word for key in own for word in _IMPLIED.get(key, ())}
        if own & DIRECTIONS:
            implied -= DIRECTIONS
            if DIRECTIONS.intersection(rest):
                return None
        idle = grammar.fillers | grammar.starts | grammar.stops
        unknown = [word for word in rest if word not in idle and stem(word) not in implied]
        doubt = ""
        if unknown:
            last = max(index for index, word in enumerate(words) if stem(word) in phrase.needed)
            tail = words[last + 1 :]
            is_detail = tail and tail[0] in grammar.details and set(unknown) <= set(tail)
            # Worded as a note, so that one strange word may be misheard.
            is_note = len(unknown) == 1 and _NOTE_OPENING.match(" ".join(words))
            if not grammar.vetoes.isdisjoint(unknown):
                return None
            if not (is_whole and (is_note or (is_detail and (starts or stops)))):
                return None
            doubt = f"which says more than '{phrase.label}'"
        elif not is_whole and not (starts or stops) and 2 * len(named) <= len(phrase.needed):
            doubt = f"which is only part of '{phrase.label}'"
        rank = not unknown, len(set(named)), is_whole, named == phrase.needed
        return rank, Match(phrase.label, starts, stops, doubt)

    def _corrected(self, words: Sequence[str]) -> list[str]:
        """Strange words become the labels' words that they sound like, alone or in pairs."""
        common = self._common | self.grammar.asking
        options = sorted({*self._words, *(f"{word}ing" for word in self._words)})
        corrected, rest = [], list(words)
        while rest:
            count, word = 1, rest[0]
            for length in (1, 2):
                heard = rest[:length]
                if common.intersection(heard) or all(stem(w) in self.stems for w in heard):
                    continue
                if heard[0].endswith("ed"):
                    continue
                score, near = max((likeness("".join(heard), w), w) for w in options)
                if score:
                    count, word = length, near
                    break
            corrected.append(word)
            del rest[:count]
        return corrected
