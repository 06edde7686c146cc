"""Words: their plain forms, their sound, and those that surround a label in a note."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, fields
from difflib import SequenceMatcher

_NUMBERS = "zero one two three four five six seven eight nine ten eleven twelve"
_SAME = {
    **{word: str(number) for number, word in enumerate(_NUMBERS.split())},
    **dict.fromkeys(("lying", "lay", "laying", "lies"), "lie"),
    **dict.fromkeys(("ascend", "ascending", "ascent", "upwards"), "up"),
    **dict.fromkeys(("descend", "descending", "descent", "downwards"), "down"),
    **{"upstairs": "up stairs", "downstairs": "down stairs", "staircase": "stairs"},
    **{"teeth": "tooth", "feet": "foot", "seated": "sit", "going": "go", "doing": "do"},
}
# A label can be named without these.
GLUE = frozenset(("the", "a", "an", "to", "of", "and", "with", "your", "his", "her", "their"))
# They may stand beside a note, but within it they make it a comment: "good walking".
PRAISE = frozenset(("good", "great", "well", "nice", "fine", "perfect", "excellent", "very", "job"))
SPOKEN_FORMS = frozenset((*_SAME, "don't", "down", "up"))
_GERUNDS = (
    "walking jogging running sitting standing lying cycling jumping resting turning hopping "
    "skipping squatting kneeling climbing eating drinking cooking reading writing typing sleeping "
    "brushing washing cleaning vacuuming sweeping ironing lifting rowing swimming driving"
)
_SOUNDS = (
    *(("^kn", "n"), ("^wr", "r"), ("ph", "f"), ("gh", ""), ("ng$", "n"), ("c(?=[eiy])", "s")),
    *(("[cs]h|j|dg", "J"), ("(?<=[ao])l(?=k)", ""), ("[cqg]", "k"), ("x", "ks"), ("z", "s")),
    *(("d", "t"), ("b", "p"), ("v", "f"), ("(?<=.)[aeiouyhw]", ""), (r"(.)\1", r"\1")),
)


def parts_of(text: str) -> list[str]:
    """`StairsUp2`, `stairs_up_2` and "Stairs up, 2." have the same."""
    text = re.sub("(?<=[a-z])['’]re", " are", text)  # or "we're" would be "were"
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", re.sub("['’]", "", text))
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in text.lower())
    return unicodedata.normalize("NFC", "".join(kept)).split()


def plain_words(text: str) -> list[str]:
    return [word for part in parts_of(text) for word in _SAME.get(part, part).split()]


def stem(word: str) -> str:
    """The same for walk, walks and walking. The past stays apart, since it is never a note."""
    short = re.sub("(?<=[^s])s$", "", word) if len(word) > 3 else word
    short = re.sub("(?<=...)ing$", "", short)
    return re.sub(r"(?<=..)([b-df-np-tv-z])\1$", r"\1", re.sub("(?<=...)e$", "", short))


def as_narrated(text: str) -> str:
    """An activity's name as people tend to say it, such as walking for walk."""
    first, *rest = text.split()
    plain = stem(plain_words(first)[0])
    gerund = next((g for g in _GERUNDS.split() if stem(plain_words(g)[0]) == plain), first)
    return " ".join([gerund, *rest])


def likeness(heard: str, word: str) -> float:
    """Above 0 if one might be written for the other, such as stares for stairs."""
    if min(len(heard), len(word)) < 3 or _sound(heard)[:1] != _sound(word)[:1]:
        return 0.0
    spelling = SequenceMatcher(None, heard, word).ratio()
    return spelling if spelling >= (0.6 if _sound(heard) == _sound(word) else 0.85) else 0.0


def _sound(word: str) -> str:
    for pattern, replacement in _SOUNDS:
        word = re.sub(pattern, replacement, word)
    return word


@dataclass(frozen=True)
class Grammar:
    starts: frozenset[str]
    stops: frozenset[str]
    fillers: frozenset[str]  # they change nothing
    vetoes: frozenset[str]  # a sentence with one of these is not about the present
    asking: frozenset[str] = frozenset()  # a clause that opens with one of these is a question
    links: frozenset[str] = frozenset()  # they may join two notes
    details: frozenset[str] = frozenset()  # they open a detail, as in "walk to the door"

    @classmethod
    def of(cls, *lists: str) -> Grammar:
        return cls(*(frozenset(plain_words(words)) for words in lists))

    def __or__(self, other: Grammar) -> Grammar:
        return Grammar(*(getattr(self, f.name) | getattr(other, f.name) for f in fields(self)))


_ENGLISH = Grammar.of(
    "start starts starting begin begins beginning now next switch switching",
    "stop stops stopping stopped end ends ending finish finishes finished done halt",
    "ok okay alright all right so and then um uh please thanks thank you the a an to of with it "
    "this that thats its is are am we i im he hes she shes they lets go do again here some your "
    "his her their for time participant subject patient activity task",
    "not no never dont didnt doesnt isnt arent wasnt cant wont yet yesterday tomorrow later "
    "earlier soon before after if when until once will would should might maybe",
    "is are am was were do does did have has can could shall what why how who where",
    "and then",
    "to towards along on in at for around across through down up back with as slowly quickly "
    "fast normally still straight",
)
_OTHERS = {
    "de": Grammar.of(
        "jetzt nun los beginne beginnen anfangen starten",
        "stopp ende fertig aufhören anhalten",
        "bitte gut also und dann der die das mit wir sie",
        "nicht kein nie gestern morgen später wenn",
    ),
    "es": Grammar.of(
        "ahora empieza empiece empezar comienza comience",
        "alto para pare parar fin basta",
        "vale bien bueno por favor y a de el la los las",
        "nunca ayer mañana luego si cuando",
    ),
    "fr": Grammar.of(
        "maintenant commence commencez début",
        "arrête arrêtez fin terminé",
        "bon bien alors et à de le la les on",
        "ne pas jamais hier demain si quand",
    ),
}


def grammar_of(language: str) -> Grammar:
    """English words count in every language, since "okay" and "stop" are said in most."""
    return _ENGLISH | _OTHERS[language] if language in _OTHERS else _ENGLISH
