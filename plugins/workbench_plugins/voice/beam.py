"""The likeliest sentences that can be made of a few words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

WIDTH = 4
Tokens = tuple[int, ...]
# From the row that each sentence continues and its newest token, to the next token's log chances.
Step = Callable[[list[int], list[int]], np.ndarray]


class Sentence(NamedTuple):
    score: float  # the logarithm of its chance
    tokens: Tokens = ()
    unfinished: Tokens = ()  # its last word so far


class Lexicon:
    def __init__(self, words: Iterable[Sequence[int]], end: int) -> None:
        self.end = end
        self._whole = {tuple(word) for word in words}
        self._next: dict[Tokens, set[int]] = {}
        for word in self._whole:
            for length, token in enumerate(word):
                self._next.setdefault(word[:length], set()).add(token)

    def continuations(self, unfinished: Tokens) -> list[Tokens]:
        """Each is a word so far, one token on."""
        within = [(*unfinished, token) for token in self._next.get(unfinished, ())]
        if unfinished not in self._whole:
            return within
        return [*within, *((token,) for token in (*self._next[()], self.end))]


def likeliest(
    opening: np.ndarray, step: Step, lexicon: Lexicon, least: float, most_tokens: int
) -> list[Sentence]:
    """A beam search for those that score above `least`, with the best first."""
    beam, chances, finished = [Sentence(0.0)], opening, []
    for _ in range(most_tokens):
        grown = [
            (Sentence(score, (*sentence.tokens, word[-1]), word), row)
            for row, sentence in enumerate(beam)
            for word in lexicon.continuations(sentence.unfinished)
            if (score := sentence.score + float(chances[row, word[-1]])) > least
        ]
        finished += [Sentence(s.score, s.tokens[:-1]) for s, _ in grown if lexicon.end in s.tokens]
        kept = sorted((g for g in grown if lexicon.end not in g[0].tokens), reverse=True)[:WIDTH]
        if not kept:
            break
        beam = [sentence for sentence, _ in kept]
        chances = step([row for _, row in kept], [sentence.tokens[-1] for sentence in beam])
    return sorted(finished, reverse=True)
