"""Which cues of two streams to compare, and how much to expect of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from workbench.model.signal import FEET, SIDES, Side, Signal
from workbench.signals.alignment.cues import KIND_OF, Cue, Cues, columns_for
from workbench.signals.alignment.curves import Curves
from workbench.signals.alignment.stream_similarity import (
    FILMED,
    RELATED,
    SAME_QUANTITY,
    SAME_STEPS,
    Kinship,
)

Links = tuple[tuple[Cue, Cue], ...]
Placed = tuple[Cue, tuple[Side, ...]]
_SHORTEST_S = 2.0
_SHARED: tuple[Cue, ...] = ("turning", "turning change", "force", "jerk")
_MOTION: tuple[Cue, ...] = ("motion", "vertical motion", "change of motion", "bustle")
_FILM_LINKS: Links = (
    ("vertical motion", "shaking"),
    ("change of motion", "shaking"),
    ("change of motion", "lift"),
    ("bustle", "liveliness"),  # where bouts begin and end, which tells one step from the next
)
# Off the feet, acceleration peaks at the landings, when the body rises and falls least.
_FILM_LINKS_OFF_FEET: Links = (
    ("change of motion", "shaking"),
    ("vertical motion", "turning"),
    ("bustle", "liveliness"),
)
_PRESSURE_LINKS: Links = (
    ("lift", "shaking"),
    ("lift", "jerk"),
    ("contact change", "jerk"),
    ("contact change", "turning"),
    ("touching", "landing shock"),
    ("leaving", "leaving shock"),
)
_INERTIAL = "shared inertial signals"
# For sensors that turn out to lie on different parts of the body.
_BODY_LINKS: Links = tuple((cue, cue) for cue in (*_SHARED, "shock"))
_FOOTFALLS: tuple[tuple[Cue, Cue], ...] = (
    ("touching", "leaving"),
    ("landing shock", "leaving shock"),
)
# The first way that two streams allow is taken. Each link also holds the other way round.
_WAYS: tuple[tuple[str, Kinship, Links], ...] = (
    (_INERTIAL, SAME_QUANTITY, tuple((cue, cue) for cue in _SHARED)),
    ("pressure", SAME_QUANTITY, (("load", "load"), ("lift", "lift"))),
    ("the motion in both videos", RELATED, tuple((cue, cue) for cue in _MOTION)),
    ("the video's motion", FILMED, _FILM_LINKS),
    ("the video's motion", FILMED, (("change of motion", "lift"), ("bustle", "stepping"))),
    ("the video's motion", FILMED, (("vertical motion", "turning"), ("bustle", "restlessness"))),
    ("the video's motion", FILMED, (("vertical motion", "other"),)),
    ("pressure against inertial signals", SAME_STEPS, _PRESSURE_LINKS),
    ("acceleration against angular rate", RELATED, (("jerk", "turning change"),)),
    ("channels of no known kind", RELATED, (("other", "other"),)),
    *(
        ("channels of no known kind", RELATED, (("other", cue),))
        for cue in ("shaking", "turning", "lift")
    ),
)


@dataclass(frozen=True)
class View:
    """What is compared of one stream. Nothing is worked out until it is needed."""

    cues: Cues
    wanted: tuple[Placed, ...]

    @cached_property
    def curves(self) -> Curves:
        return self.cues.curves(self.wanted)

    def footfalls(self) -> Curves | None:
        """A column of landings and one of leavings, if the stream can show them."""
        for pair in _FOOTFALLS:
            kind = KIND_OF[pair[0]]
            if sides := [s for cue, own in self.wanted if KIND_OF.get(cue) == kind for s in own]:
                return self.cues.curves([(cue, tuple(dict.fromkeys(sides))) for cue in pair])
        return None


@dataclass(frozen=True)
class Pairing:
    basis: str
    kinship: Kinship
    views: tuple[View, View]  # ours first
    opposite_sides: bool = False

    @property
    def ours(self) -> Curves:
        return self.views[0].curves

    @property
    def theirs(self) -> Curves:
        return self.views[1].curves

    def swapped(self) -> Pairing:
        return replace(self, views=self.views[::-1])


def pairings(ours: Signal, theirs: Signal) -> list[Pairing]:
    """More than one where it is open which foot, or which part of the body, a stream is from."""
    if min(_duration_s(ours), _duration_s(theirs)) < _SHORTEST_S:
        return []
    slowest_hz = min(ours.rate_hz, theirs.rate_hz)
    rate_hz = 100.0 if slowest_hz > 15 else 40.0
    blur_s = max(0.015, 0.6 / slowest_hz)  # so that both lack the same detail
    own_cues, other_cues = Cues(ours, rate_hz, blur_s), Cues(theirs, rate_hz, blur_s)
    on_foot = any(channel.side in FEET for channel in ours.channels + theirs.channels)

    def paired(basis: str, kinship: Kinship, links: Links, opposite: bool) -> list[Pairing]:
        sides = (zip(*option, strict=True) for option in _options(ours, theirs, links, opposite))
        return [
            Pairing(basis, kinship, (View(own_cues, own), View(other_cues, other)), opposite)
            for own, other in sides
        ]

    for opposite in (False, True):
        for basis, kinship, links in _WAYS:
            if links is _FILM_LINKS and not on_foot:
                links = _FILM_LINKS_OFF_FEET
            for way in (links, tuple((b, a) for a, b in links)):
                if kinship is FILMED and not _options(ours, theirs, way[:1], opposite):
                    continue  # the other links only support the first
                if found := paired(basis, kinship, way, opposite):
                    if basis == _INERTIAL and not opposite:
                        found += paired("the rhythm of their steps", SAME_STEPS, _BODY_LINKS, False)
                    return found
    return []


def _duration_s(signal: Signal) -> float:
    return float(signal.times[-1] - signal.times[0]) if len(signal.times) else 0.0


def _options(
    ours: Signal, theirs: Signal, links: Links, opposite: bool
) -> list[list[tuple[Placed, Placed]]]:
    options: dict[str, list[tuple[Placed, Placed]]] = {}
    for own_cue, other_cue in links:
        own = tuple(side for side in SIDES if columns_for(ours, own_cue, side))
        other = tuple(side for side in SIDES if columns_for(theirs, other_cue, side))
        if not own or not other:
            continue
        choices: list[tuple[str, tuple[Side, ...], tuple[Side, ...]]] = []
        if own_cue in _MOTION or other_cue in _MOTION or opposite:  # a camera sees both feet
            choices = [("all", own, other)]
        elif shared := [side for side in own if side in other]:
            choices = [("all", (side,), (side,)) for side in shared]
        elif "none" in own + other:
            choices = [(f"{a} {b}", (a,), (b,)) for a in own for b in other if "none" in (a, b)]
            if FEET in (own, other):
                choices.append(("all", own, other))
        for name, own_sides, other_sides in choices:
            options.setdefault(name, []).append(((own_cue, own_sides), (other_cue, other_sides)))
    return list(options.values())
