"""The `similar` plugin from one example: gestures, strides and transitions, and its speed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.support.figures import show
from benchmarks.support.studies import SIX, Study, data_set, looped, read_study
from benchmarks.support.timing import with_cpu_s
from workbench.plugin import DOUBTFUL_BELOW, Job, Label, Model, RecordingData, Suggestion
from workbench_plugins.similar import Similar

TUNED = ("s1", "s2")  # of `gestures`; the defaults were chosen on these two alone
TIER, HOUR_S = "likes", 3600
PLUGIN = Similar(tier=TIER)


class Search(NamedTuple):
    """What the examples found in one person's recordings."""

    wanted: int  # their likes, without themselves
    confidences: list[float]  # of each suggestion
    errors_s: list[float]  # of its worse end; infinite unless it is one of the likes


def on_one_tier(data: RecordingData, labels: Iterable[Label]) -> RecordingData:
    return replace(data, labels={TIER: [label._replace(tier=TIER) for label in labels]})


def taught(study: Study, shown: Sequence[Label]) -> tuple[Model, list[RecordingData]]:
    """The model of these examples, and the study with no other labels."""
    bare = [
        on_one_tier(d, (i for i in d.labels[TIER] if any(i is s for s in shown))) for d in study
    ]
    return PLUGIN.train(bare, None, Job()), bare


def searched(study: Study, shown: Sequence[Label]) -> Search:
    """A suggestion is a like if it has its name, and they share half of what they cover."""
    (model, bare), names = taught(study, shown), {label.label for label in shown}
    wanted, confidences, errors_s = 0, list[float](), list[float]()
    for data, given in zip(study, bare, strict=True):
        likes = [i for i in data.labels[TIER] if i.label in names and i not in given.labels[TIER]]
        wanted += len(likes)
        for found in PLUGIN.suggest(given, model, Job()):
            hit = next((like for like in likes if is_like(found, like)), None)
            confidences.append(found.confidence)
            errors_s.append(np.abs(np.subtract(found[1:3], hit[1:3])).max() if hit else np.inf)
            likes = [like for like in likes if like is not hit]
    return Search(wanted, confidences, errors_s)


def is_like(found: Suggestion, like: Label) -> bool:
    shared_s = min(found.end_s, like.end_s) - max(found.start_s, like.start_s)
    covered_s = max(found.end_s, like.end_s) - min(found.start_s, like.start_s)
    return found.label == like.label and shared_s >= covered_s / 2


def report(title: str, searches: Sequence[Search], least: float | None = None) -> None:
    hits = np.array([np.isfinite(s.errors_s).sum() for s in searches])
    wanted, found = np.array([(s.wanted, len(s.errors_s)) for s in searches]).T
    scores = 2 * hits / np.maximum(wanted + found, 1)
    show(f"{title}: event F1, mean of {len(searches)} searches", scores.mean(), "", least=least)
    errors_s = np.concatenate([search.errors_s for search in searches])
    confidences = np.concatenate([search.confidences for search in searches])
    sure, right = confidences >= DOUBTFUL_BELOW, errors_s <= (PLUGIN.tolerance_s or 0) + 1e-6
    print(
        f"    precision {hits.sum() / found.sum():.2f}, recall {hits.sum() / wanted.sum():.2f}, "
        f"{(scores >= 0.9).mean():.0%} of searches reach 0.9; worse end off by a median of "
        f"{1000 * np.median(errors_s[np.isfinite(errors_s)]):.0f} ms"
    )
    for name, which in ("confident", sure), ("doubtful", ~sure):
        if which.any():
            print(
                f"    {which.sum():,} {name}, mean {confidences[which].mean():.0%}: "
                f"{np.isfinite(errors_s[which]).mean():.0%} are likes, and "
                f"{right[which].mean():.0%} need no correction"
            )


def by_person(study: Study) -> dict[str, list[RecordingData]]:
    people = sorted({data.subject for data in study})
    return {person: [data for data in study if data.subject == person] for person in people}


def gestures(study: Study, repetitions: Sequence[int] = range(10)) -> None:
    people = by_person([on_one_tier(data, data.labels["gesture"]) for data in study])
    alone, together = dict[str, list[Search]](), dict[str, list[Search]]()
    for person, own in people.items():
        rounds = [
            [data.labels[TIER][k % len(data.labels[TIER])] for data in own] for k in repetitions
        ]
        alone[person] = [searched(own, [example]) for shown in rounds for example in shown]
        together[person] = [searched(own, shown) for shown in rounds[1::4]]
        report(f"{person}{' (tuned on)' * (person in TUNED)}, one example", alone[person])
    if others := [person for person in people if person not in TUNED]:
        report("Other people, one example", [s for p in others for s in alone[p]], least=0.9)
        report("Other people, one of each gesture", [s for p in others for s in together[p]])


def strides(study: Study) -> None:
    """From one lift of the left foot to its next. The example is from the first straight walk."""

    def of(data: RecordingData) -> RecordingData:
        swings = [label for label in data.labels["phase_left"] if label.label == "swing"]
        pairs = ((a, b) for a, b in pairwise(swings) if b.start_s - a.end_s <= 2.5)
        return on_one_tier(data, (Label(TIER, a.start_s, b.start_s, "stride") for a, b in pairs))

    people = by_person(list(map(of, study))).values()
    report("Strides", [searched(own, [own[0].labels[TIER][3]]) for own in people])


def transitions(study: Study) -> None:
    """The example is a person's first transition of each of the six kinds."""

    def of(data: RecordingData) -> RecordingData:
        return on_one_tier(data, (i for i in data.labels["activity"] if i.label not in SIX))

    alone, together = [], []
    for own in by_person(list(map(of, study))).values():
        shown = list({i.label: i for data in own[::-1] for i in data.labels[TIER][::-1]}.values())
        alone += [searched(own, [example]) for example in shown]
        together.append(searched(own, shown))
    report("Transitions, one example", [search for search in alone if search.wanted])
    report("Transitions, one of each", [search for search in together if search.wanted])


def speed(title: str, data: RecordingData, shown: Sequence[Label]) -> None:
    model = PLUGIN.train([on_one_tier(data, shown)], None, Job())
    hour = looped(data.signals, HOUR_S)
    _, took_s = with_cpu_s(lambda: PLUGIN.suggest(hour, model, Job()))
    show(f"An hour of {title}", HOUR_S / took_s, "× real", least=300)


def speeds(walk: RecordingData) -> None:
    swings = [label for label in walk.labels["phase_left"] if label.label == "swing"]
    speed("two feet, from one swing", walk, swings[3:4])
    speed("two feet, from 16 swings", walk, swings[:16])
    long = looped(walk.signals, 300)
    speed("two feet, from an example of a minute", long, [Label(TIER, 100, 160, "minute")])


def main() -> None:
    gestures(read_study(data_set("gestures")))
    transitions(read_study(data_set("daily-activities")))
    walks = read_study(data_set("foot-imu-walks"))
    strides(walks)
    speeds(walks[0])


if __name__ == "__main__":
    main()
