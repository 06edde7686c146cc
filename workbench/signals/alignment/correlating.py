"""A stream's clock from the movement that it shares with another, and the doubts about it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.model.clock import Clock
from workbench.model.job import Job
from workbench.signals.alignment.curves import CurveLikeness, Curves, TimeMap, agreement
from workbench.signals.alignment.fitting import Piece, clock_through, fit_pieces
from workbench.signals.alignment.footfalls import timed
from workbench.signals.alignment.lags import refined
from workbench.signals.alignment.match import Match
from workbench.signals.alignment.pairing import Pairing
from workbench.signals.alignment.rhythm import shared_rhythm
from workbench.signals.alignment.search import Found, Haystack
from workbench.signals.alignment.tracking import place_jump, track

MOST_DRIFT = 0.04
_MOST_PROBES = 6
_LEAST_ACTIVE_S = 3.0
_LONGEST_STRIDE_S = 2.0
_SAME_SENSOR_SCORE = 0.95  # two feet never reach it, so one of the sides is named wrongly
_SAME_PLACE_SCORE = 0.9
_LEAST_RHYTHM, _RHYTHM_PER_SCORE = 1.5, 5.0
_WITHOUT_RIVAL = 0.6  # the share of that rhythm which suffices where no other place has any
_RHYTHM_SLIP_S = 0.012  # the error that a drift by rhythm leaves where the movement ends
_LONGEST_RHYTHM_S = 600.0  # over longer times, the curves' leads hardly bend the drift
_MOST_FOOTFALL_DOUBT_S = 0.06
_INSOLE_NEIGHBOUR_SCORE, _NEIGHBOUR_SCORE = 0.35, 0.48
_TRAVEL_S, _LEAST_FAR_DOUBT_S = 0.04, 0.1  # a shock's usual way up the body, and its slowest


def correlate(pairings: list[Pairing], job: Job, most_drift: float = MOST_DRIFT) -> Match:
    """The best match that any of the pairings gives."""
    ranked: list[tuple[tuple[float, ...], Match]] = []
    is_settled = False
    for index, pairing in enumerate(pairings):
        if pairing.kinship.by_rhythm and is_settled:
            break  # like curves time a match better than footfalls do
        match = _match(pairing, most_drift, job.part(index, len(pairings)))
        if not pairing.kinship.by_rhythm:
            is_settled |= not match.doubt or match.score > _SAME_PLACE_SCORE
        is_credible = match.score >= pairing.kinship.least_score
        ranked.append(((not match.doubt, match.is_placed, is_credible, match.score), match))
    if not ranked:
        return Match(None, 0.0, "their signals", "One of the streams is too short.")
    return max(ranked, key=lambda pair: pair[0])[1]


def _match(given: Pairing, most_drift: float, job: Job) -> Match:
    # Pieces of the shorter stream are the likelier to lie within the other.
    swapped = given.ours.duration_s > 1.1 * given.theirs.duration_s
    pairing = given.swapped() if swapped else given
    ours, theirs, kinship = pairing.ours, pairing.theirs, pairing.kinship
    seed, seed_s = _seed(pairing, most_drift, job.part(0, 2))
    moments = seed and track(pairing, seed, seed_s, most_drift, job.part(1, 2))
    if seed is None or moments is None or not len(moments.ours):
        return Match(None, 0.0, pairing.basis, "The streams show no movement in common.")
    pieces = [_polished(piece, pairing, seed.line) for piece in fit_pieces(moments, kinship)]
    ends = ours.start_s, ours.end_s
    clock = clock_through(pieces, ends, kinship.tolerance_s, partial(place_jump, pairing))
    whole = agreement(ours, theirs, clock.to_timeline(ours.times))
    # Only the time that both streams cover has to be sure.
    first_s = max(ends[0], clock.to_stream(theirs.start_s))
    last_s = min(ends[1], clock.to_stream(theirs.end_s))
    unsure_s = max(pieces[0].uncertainty_s(first_s), pieces[-1].uncertainty_s(last_s))
    if kinship.by_rhythm and np.isfinite(unsure_s):
        lever = (last_s - first_s) / (pieces[-1].last_s - pieces[0].first_s)
        unsure_s = min(unsure_s, _RHYTHM_SLIP_S * lever)
    if kinship.drift_handicap and len(pieces) == 1 and pieces[0].line.scale == 1:
        unsure_s = unsure_s if np.isinf(unsure_s) else 0.0  # no drift was claimed
    doubt = _doubt(pairing, seed, whole, unsure_s)
    is_placed = not doubt
    if kinship.by_rhythm:
        clock, imprecision = _by_footfalls(pairing, clock, whole.score)
        doubt = doubt or imprecision
    if swapped:
        clock = Clock(tuple((own, other) for other, own in clock.anchors))
    curves, score = (given.ours, given.theirs), max(whole.score, 0.0)
    return Match(_over(clock, given.ours), score, pairing.basis, doubt, curves, is_placed)


def _by_footfalls(pairing: Pairing, clock: Clock, score: float) -> tuple[Clock, str]:
    """The clock without the lead of one stream's curves over the other's, and the doubt left."""
    ours, theirs = (view.footfalls() for view in pairing.views)
    timing = timed(ours, theirs, clock) if ours and theirs else None
    if timing is None:
        return clock, (
            "It may be about 100 ms off, since such unlike signals lead and lag each other, and "
            "no accelerometer shows footfalls to time them by."
        )
    clock = Clock(tuple((own, other + timing.shift_s) for own, other in clock.anchors))
    doubt_s = timing.doubt_s
    if not _are_neighbours(pairing, clock, score):
        doubt_s = max(doubt_s + _TRAVEL_S, _LEAST_FAR_DOUBT_S)
    if round(doubt_s, 3) <= _MOST_FOOTFALL_DOUBT_S:
        return clock, ""
    return clock, (
        f"The steps match, but it may be up to {1000 * doubt_s:.0f} ms off, since the streams feel "
        "a foot land and leave at different moments. A shock takes time to travel up the body, "
        "and an insole may miss light contact."
    )


def _are_neighbours(pairing: Pairing, clock: Clock, score: float) -> bool:
    """Whether both are on one leg. Such sensors swing together, which a foot and a trunk do not."""
    own_cues, other_cues = ([cue for cue, _ in view.wanted] for view in pairing.views)
    if "lift" in own_cues + other_cues:
        return score >= _INSOLE_NEIGHBOUR_SCORE
    if columns := [index for index, cue in enumerate(own_cues) if cue == "turning"]:
        ours, theirs = (
            replace(c, values=c.values[:, columns]) for c in (pairing.ours, pairing.theirs)
        )
        score = max(score, agreement(ours, theirs, clock.to_timeline(ours.times)).score)
    return score >= _NEIGHBOUR_SCORE


def _doubt(pairing: Pairing, seed: Found, whole: CurveLikeness, unsure_s: float) -> str:
    kinship = pairing.kinship
    if pairing.opposite_sides and whole.score < _SAME_SENSOR_SCORE:
        return "The streams are from opposite sides, whose steps alternate."
    if whole.score < kinship.least_score:
        return "The streams are too unlike to be of the same movement."
    if kinship.by_rhythm and not (_keeps_time(seed) and 2 * whole.score > seed.agreement.score):
        return "The streams are too unlike in their timing, or share too few steps, to be sure."
    if whole.active_s < _LEAST_ACTIVE_S or np.isinf(unsure_s):
        return "The streams share too little movement."
    if seed.rivalry > kinship.most_rivalry:
        stride = ", perhaps one stride off," * (abs(seed.rival_s) < _LONGEST_STRIDE_S)
        return f"A match {abs(seed.rival_s):.2f} s away{stride} fits nearly as well."
    if unsure_s > kinship.most_uncertainty_s:
        return (
            f"The drift is uncertain: the ends may be {2000 * unsure_s:,.0f} ms off, "
            "or the streams may only look alike."
        )
    return ""


def _keeps_time(found: Found) -> bool:
    """Curves that look alike share some rhythm by that alone, as any two walks of a person do."""
    least = _LEAST_RHYTHM + _RHYTHM_PER_SCORE * found.agreement.score
    least *= min(1.0, _WITHOUT_RIVAL + found.rivalry)
    return found.rhythm is None or found.rhythm > least


def _polished(piece: Piece, pairing: Pairing, seed_line: TimeMap) -> Piece:
    kinship = pairing.kinship
    if not kinship.drift_handicap:
        return piece
    part = pairing.ours.between(piece.first_s - kinship.window_s, piece.last_s + kinship.window_s)
    line = refined(part, pairing.theirs, piece.line, kinship)
    if kinship.by_rhythm and part.duration_s <= _LONGEST_RHYTHM_S:
        rhythms = (
            shared_rhythm(part, pairing.theirs, tried, kinship.drift_handicap)
            for tried in (line, seed_line)
        )
        line = max(rhythms, key=lambda rhythm: rhythm.strength).line
    return piece._replace(line=line)


def _seed(pairing: Pairing, most_drift: float, job: Job) -> tuple[Found | None, float]:
    """The first clear match of a piece, or else the least unclear one, and that piece's time."""
    kinship = pairing.kinship
    best: tuple[Found | None, float] = None, 0.0
    for turn, length_s in enumerate(kinship.probes_s):
        probes = list(_probes(pairing.ours, length_s))
        if not probes or not pairing.theirs.power:
            break
        haystack = Haystack(pairing.theirs, max(p.duration_s for p in probes), kinship, most_drift)
        for index, probe in enumerate(probes):
            job.progress((turn + index / len(probes)) / len(kinship.probes_s))
            found = haystack.find(probe)
            if found and (best[0] is None or _lead(found) > _lead(best[0])):
                best = found, (probe.start_s + probe.end_s) / 2
                if (
                    found.rivalry < 0.8 * kinship.most_rivalry
                    and found.agreement.score > kinship.least_score
                    and found.agreement.active_s > _LEAST_ACTIVE_S
                    and _keeps_time(found)
                ):
                    return best
    return best


def _lead(found: Found) -> float:
    return found.evidence * (1 - found.rivalry)


def _probes(curves: Curves, length_s: float) -> Iterator[Curves]:
    """The liveliest section of each part of the stream, since any part may be the overlap."""
    sections = curves.sections(length_s)
    parts = np.array_split(np.arange(len(sections)), min(len(sections), _MOST_PROBES))
    chosen = [max((sections[i] for i in part), key=lambda s: s.power) for part in parts]
    return (probe for probe in sorted(chosen, key=lambda s: -s.power) if probe.power)


def _over(clock: Clock, curves: Curves) -> Clock:
    """The same clock, with its outer anchors at the stream's ends."""
    inner = [own for own, _ in clock.anchors[1:-1] if curves.start_s < own < curves.end_s]
    if not inner and abs(clock.scale - 1) < 1e-12:
        return Clock.offset(clock.offset_s)
    return Clock(tuple((t, clock.to_timeline(t)) for t in (curves.start_s, *inner, curves.end_s)))
