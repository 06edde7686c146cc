"""From a transcript to the notes, or the answer, that it holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench_plugins.voice.transcript import Transcript, Word, text_of
from workbench_plugins.voice.vocabulary import DIRECTIONS, Match, Vocabulary
from workbench_plugins.voice.words import PRAISE, parts_of, plain_words, stem

SURE, DOUBTED, GUESSED = 0.95, 0.5, 0.3
YES_AND_NO = {
    "yes": ["yeah", "yep", "yup", "correct"],
    "no": ["nope", "nah", "wrong", "it was not", "it wasn't"],
}
_PAUSE_S = 1.3  # between the starts of two words
_LONGEST_MISHEARD_NOTE, _LONGEST_NEAR_NOTE, _LONGEST_OWN_ANSWER = 4, 6, 5  # words
_UNCLEAR = "but not clearly"
_THANKS = {"thank", "thanks"}  # they close what went before
_ANSWER_PADDING = {"was", "think", "just", "my", "oh", "well"}
_POLITE = (["can", "you"], ["could", "you"], ["would", "you"])
_SENTENCE_ENDS, _QUESTION_ENDS = tuple(".!?。！？"), ("?", "？")


class Clause(NamedTuple):
    words: tuple[Word, ...]
    match: Match | None = None
    confidence: float = 0.0
    reason: str = ""
    may_be_note: bool = False  # although it matches nothing


def clauses_in(transcript: Transcript, vocabulary: Vocabulary) -> list[Clause]:
    """All that was really said, with a match where it is a note."""
    words = transcript.words
    pauses = [i for i in range(1, len(words)) if words[i].first_s - words[i - 1].last_s > _PAUSE_S]
    return [c for turn in _split(words, pauses) for c in _in_turn(turn, transcript, vocabulary)]


def _in_turn(words: tuple[Word, ...], heard: Transcript, vocabulary: Vocabulary) -> list[Clause]:
    clauses = [
        clause
        for sentence in _sentences(words)
        if not heard.is_invented(sentence) and (kept := _without_praise(sentence, vocabulary))
        for clause in _read(kept, heard, vocabulary)
    ]
    idle = vocabulary.grammar.fillers | vocabulary.grammar.starts
    has_talk = any(not c.match and not idle.issuperset(_plain(c.words)) for c in clauses)
    for index, (said, match, *_) in enumerate(clauses):
        if match is None or match.starts or match.stops:
            continue
        before = clauses[index - 1].match if index else None
        if has_talk:  # there, a bare "walking" is an answer or an aside
            clauses[index] = Clause(said, may_be_note=True)
        elif before and before.label is None:
            doubted = match._replace(doubt="which may belong to the stop before it")
            clauses[index] = _judged(said, doubted, heard)
    return clauses


def near_notes(
    heard: Transcript, clauses: Sequence[Clause], vocabulary: Vocabulary
) -> list[tuple[Word, ...]]:
    """The short sentences that gave no note, but have a word of one."""
    grammar, noted = vocabulary.grammar, {w for c in clauses if c.match for w in c.words}
    cues = grammar.starts | grammar.stops

    def is_near(sentence: tuple[Word, ...]) -> bool:
        said = _plain(sentence)
        if _is_question(said, vocabulary) or vocabulary.is_vetoed(said) or sentence[0].may_be_noise:
            return False
        if (grammar.fillers | grammar.starts).issuperset(said):
            is_settled = heard.is_clear_alone(sentence) or heard.is_invented(sentence)
            return len(said) > 1 and not is_settled
        strange = set(said) - vocabulary.expected
        if (len(strange) > 1 or strange & PRAISE) and heard.is_clear_alone(sentence):
            return False  # small talk
        return any(word in cues or stem(word) in vocabulary.stems - DIRECTIONS for word in said)

    unnoted = (sentence for sentence in _sentences(heard.words) if noted.isdisjoint(sentence))
    return [each for each in unnoted if len(each) <= _LONGEST_NEAR_NOTE and is_near(each)]


def is_lead_in(clause: Clause, heard: Transcript, vocabulary: Vocabulary) -> bool:
    """Such as "Okay" or "And next", which say nothing until a note follows."""
    grammar, said = vocabulary.grammar, set(_plain(clause.words))
    is_idle = bool(said) and said <= (grammar.fillers | grammar.starts) - _THANKS
    return is_idle and not clause.match and heard.is_clear_alone(clause.words)


def _without_praise(sentence: tuple[Word, ...], vocabulary: Vocabulary) -> tuple[Word, ...]:
    grammar, kept = vocabulary.grammar, list[Word]()
    praise = {word for word in PRAISE if stem(word) not in vocabulary.stems}
    for part in _split(sentence, [i + 1 for i, w in enumerate(sentence) if w.text.endswith(",")]):
        plain = _plain(part)
        if praise.intersection(plain) and set(plain) <= praise | grammar.fillers | {"done"}:
            continue
        opens = next((i for i, w in enumerate(part) if not praise.issuperset(_plain([w]))), 0)
        is_cued = (grammar.starts | {"stop"}).intersection(_plain(part[opens:])[:1])
        kept += part[opens:] if is_cued else part
    return tuple(kept)


def answer_in(transcript: Transcript, vocabulary: Vocabulary, takes_any: bool) -> Clause | None:
    words = transcript.words
    if not words or transcript.is_invented(words):
        return None
    if _is_question(_plain(words), vocabulary):
        return None  # such as the question itself, from the loudspeaker
    idle, matches = vocabulary.grammar.fillers, []
    parts = list(_split(words, [i + 1 for i, w in enumerate(words) if not w.text[-1].isalnum()]))
    for group in ([words], parts):
        said = [_plain(part) for part in group]
        lean = [[word for word in part if word not in _ANSWER_PADDING] for part in said]
        found = [
            vocabulary.match(a) or vocabulary.match(b) for a, b in zip(said, lean, strict=True)
        ]
        matches = [match for match in found if match and match.label and not match.stops]
        if matches:
            break
    # "No, the kettle" names the kettle. "Yes, no" names nothing.
    named = [match for match in matches if match.label not in YES_AND_NO] or matches
    if len({match.label for match in named}) == 1:
        return _judged(words, named[0], transcript)
    own = [part for word in words for part in parts_of(word.text)]
    while own and own[0] in idle | _ANSWER_PADDING:
        del own[0]
    refuses = not vocabulary.grammar.vetoes.isdisjoint(own)
    is_short = 0 < len(own) <= _LONGEST_OWN_ANSWER
    if takes_any and is_short and not (named or refuses) and transcript.is_clear(words):
        reason = f'Heard "{text_of(words)}", which is none of the known answers.'
        return Clause(words, Match(" ".join(own), False, False), GUESSED, reason)
    return None


def _plain(words: Sequence[Word]) -> list[str]:
    return [plain for word in words for plain in plain_words(word.text)]


def _is_question(plain: list[str], vocabulary: Vocabulary) -> bool:
    return bool(plain) and plain[0] in vocabulary.grammar.asking and not vocabulary.opens(plain)


def _split(words: tuple[Word, ...], cuts: Sequence[int]) -> Iterator[tuple[Word, ...]]:
    spans = zip([0, *cuts], [*cuts, len(words)], strict=True)
    return (words[first:stop] for first, stop in spans if first < stop)


def _sentences(words: tuple[Word, ...]) -> Iterator[tuple[Word, ...]]:
    return _split(words, [i + 1 for i, w in enumerate(words) if w.text.endswith(_SENTENCE_ENDS)])


def _read(sentence: tuple[Word, ...], heard: Transcript, vocabulary: Vocabulary) -> list[Clause]:
    grammar, plain = vocabulary.grammar, _plain(sentence)
    cues = grammar.starts | grammar.stops
    is_request = plain[:2] in _POLITE and not cues.isdisjoint(plain)
    if is_request:
        plain = plain[2:]
    if _is_question(plain, vocabulary) or vocabulary.is_vetoed(plain):
        return [Clause(sentence)]

    def is_cued(index: int) -> bool:
        is_after_stop = grammar.stops.intersection(_plain(sentence[index - 1 : index]))
        return bool(is_after_stop or cues.intersection(_plain(sentence[index:])))

    match = vocabulary.match(plain)
    cuts = [
        index
        for index in range(1, len(sentence))
        if (sentence[index - 1].text.endswith(",") and is_cued(index))
        or grammar.links.intersection(plain_words(sentence[index].text))
    ]
    parts = list(_split(sentence, cuts))
    found = [vocabulary.match(_plain(part)) for part in parts]
    if match and sum(map(bool, found)) < 2:
        parts, found = [sentence], [match]
    clauses = []
    for part, match in zip(parts, found, strict=True):
        if match is None:
            clauses.append(Clause(part, may_be_note=_may_be_note(part, heard, vocabulary)))
            continue
        if part[-1].text.endswith(_QUESTION_ENDS) and not is_request:
            match = match._replace(doubt=match.doubt or "which may be a question")
        if "going to" in text_of(part).lower():
            match = match._replace(doubt=match.doubt or "which may be about later")
        rivals = [plain for word in part for plain in plain_words(word.rival)]
        if ("start" if match.stops else "stop") in set(rivals) - set(_plain(part)):
            match = match._replace(doubt=match.doubt or "but start and stop sound alike there")
        if len(part) == 1 and rivals and not _plain(part)[0].startswith(rivals[0]):
            match = match._replace(doubt=match.doubt or _UNCLEAR)  # only the hint made it that word
        if vocabulary.is_vetoed(rivals):
            match = match._replace(doubt=match.doubt or "but it may have been denied or put off")
        clauses.append(_judged(part, match, heard))
    return clauses


def _may_be_note(words: tuple[Word, ...], heard: Transcript, vocabulary: Vocabulary) -> bool:
    """A missed note lets the label before it run on, so it is worth a look."""
    grammar, said = vocabulary.grammar, _plain(words)
    cues = grammar.starts | grammar.stops
    content = set(said) - cues - grammar.fillers
    names_label = not vocabulary.stems.isdisjoint(map(stem, content))
    is_likely = names_label or not cues.isdisjoint(said[:2]) or not heard.is_clear(words)
    return bool(content) and len(said) <= _LONGEST_MISHEARD_NOTE and is_likely


def _judged(words: tuple[Word, ...], match: Match, heard: Transcript) -> Clause:
    is_clear = (
        heard.is_clear if match.label and (match.starts or match.stops) else heard.is_clear_alone
    )
    doubt = match.doubt or ("" if is_clear(words) and not heard.has_odd_word(words) else _UNCLEAR)
    if not doubt:
        return Clause(words, match, SURE)
    return Clause(words, match, DOUBTED, f'Heard "{text_of(words)}", {doubt}.')
