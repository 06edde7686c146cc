"""The audit on real recordings of daily activities, with simulated bad labelers."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.support.studies import data_set
from workbench.metrics.audit.pool import Judge, Pool
from workbench.model.job import Job
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import study_requests
from workbench.project.quality.audit import AuditInput, comparable_labels, judge_of
from workbench.project.quality.audit_findings import DEFAULT_METHOD, METHODS, REJECTED
from workbench.project.workspace import Workspace

KINDS = ("random", "swapped", "30% wrong")
SEEDS = range(10)  # the defaults were chosen on seeds from 100 up, and every second person
LENGTHS = {"60 s": 30, "30 s": 15}  # in windows
MINUTE_TARGET, RANKING_TARGET = 0.99, 0.9


def load() -> tuple[Pool, np.ndarray]:
    """The study, and each window's recording."""
    with tempfile.TemporaryDirectory() as folder, closing(Workspace(Path(folder), True)) as project:
        import_files(project, study_requests(data_set("daily-activities") / "study.csv"))
        inputs = AuditInput.everyones(project, project.recordings.values())
        (group,) = comparable_labels(inputs, ["activity"], [], Job())
    pool = group.pool()[0]
    return pool, np.array([recording.name for recording, _, _ in group.placed])[pool.segments]


def untuned(pool: Pool, recordings: np.ndarray) -> tuple[Pool, np.ndarray]:
    """The people on whom nothing was tuned, as a study of their own."""
    kept = pool.annotators % 2 == 1
    windows = kept[pool.segments]
    segments = np.unique(pool.segments[windows], return_inverse=True)[1]
    half = Pool(pool.features[windows], segments, pool.classes[kept], pool.annotators[kept] // 2)
    return half, recordings[windows]


def spoiled(pool: Pool, kinds: dict[int, str], random: np.random.Generator) -> Pool:
    """A wrong label covers its whole segment, so neighbouring windows share their mistake."""
    classes, count = pool.classes.copy(), pool.class_count
    for person, kind in kinds.items():
        own = np.flatnonzero(pool.annotators == person)
        if kind == "swapped":
            first, second = random.choice(np.unique(classes[own]), 2, replace=False)
            own = own[np.isin(classes[own], (first, second))]
            classes[own] = first + second - classes[own]
        else:
            own = own if kind == "random" else random.permutation(own)[: round(0.3 * len(own))]
            classes[own] = (classes[own] + random.integers(1, count, len(own))) % count
    return replace(pool, classes=classes)


def stretches(
    pool: Pool, judge: Judge, recordings: np.ndarray, person: int, length: int
) -> Iterator[bool]:
    """Whether each run of consecutive windows in one of a person's recordings is flagged."""
    own = pool.windows_of(person)
    for name in np.unique(recordings[own]):
        windows = own[(recordings[own] == name) & judge.judged[own]]
        for first in range(0, len(windows) - length + 1, 5):
            yield judge.verdict(windows[first : first + length]).flagged


def minutes(
    pool: Pool, recordings: np.ndarray, method: str, seed: int, rejected: float = REJECTED
) -> dict[str, list[bool]]:
    """Each quarter of the people in turn is judged as they are, and with random wrong labels.

    The published models trust the other people. The default trusts nobody, and while it judges
    the honest, another quarter labels at random.
    """
    random, right = np.random.default_rng(seed), defaultdict[str, list[bool]](list)
    quarters = [
        q.tolist() for q in np.array_split(random.permutation(np.unique(pool.annotators)), 4)
    ]
    for index, quarter in enumerate(quarters):
        others = [person for other in quarters if other is not quarter for person in other]
        bad = spoiled(pool, dict.fromkeys(quarter, "random"), random)
        if method == DEFAULT_METHOD:
            judge = judge_of(bad, method, [], Job())
            cases = {
                "dishonest": (bad, judge, quarter),
                "honest": (bad, judge, quarters[index - 1]),
            }
        else:
            cases = {
                name: (labels, judge_of(labels, method, others, Job(), rejected), quarter)
                for name, labels in (("dishonest", bad), ("honest", pool))
            }
        for name, (labels, judge, people) in cases.items():
            for title, length in LENGTHS.items():
                flags = (f for p in people for f in stretches(labels, judge, recordings, p, length))
                right[f"{title} {name}"] += [flag == (name == "dishonest") for flag in flags]
    return right


def print_minutes(
    pool: Pool, recordings: np.ndarray, seeds: Sequence[int], methods: Sequence[str] = METHODS
) -> None:
    print(f"Judged correctly, with random wrong labels (target at 60 s: {MINUTE_TARGET:.0%})")
    for method in methods:
        shares = _shares([minutes(pool, recordings, method, seed) for seed in seeds])
        met = all(share >= MINUTE_TARGET for key, share in shares.items() if key.startswith("60"))
        print(f"  {method:12}{_spelled(shares)}  {'met' if met else 'MISSED'}", flush=True)


def print_fractions(pool: Pool, recordings: np.ndarray, seeds: Sequence[int]) -> None:
    print("Judged correctly by gaussian, by the rejected fraction")
    for rejected in (0, 0.02, 0.05, 0.1, 0.2, 0.3):
        shares = _shares([minutes(pool, recordings, "gaussian", seed, rejected) for seed in seeds])
        print(f"  {rejected:<12}{_spelled(shares)}", flush=True)


def _shares(runs: Sequence[dict[str, list[bool]]]) -> dict[str, float]:
    return {key: float(np.mean([r for run in runs for r in run[key]])) for key in sorted(runs[0])}


def _spelled(shares: dict[str, float]) -> str:
    return "  ".join(f"{key} {share:6.1%}" for key, share in shares.items())


def print_ranking(pool: Pool, seeds: Sequence[int]) -> None:
    people = np.unique(pool.annotators).tolist()
    print(f"A quarter of {len(people)} people bad, and no trusted set")
    for scenario in ("mixed", *KINDS, "nobody bad"):
        apart, alarms, caught = [], [], defaultdict(list)
        for seed in seeds if scenario != "nobody bad" else seeds[:1]:
            random = np.random.default_rng(seed)
            bad = random.choice(people, len(people) // 4 * (scenario != "nobody bad"), False)
            kinds = {
                person: KINDS[(seed + turn) % 3] if scenario == "mixed" else scenario
                for turn, person in enumerate(bad.tolist())
            }
            labels = spoiled(pool, kinds, random)
            judge = judge_of(labels, DEFAULT_METHOD, [], Job())
            own = {person: labels.windows_of(person) for person in people}
            found = {person: judge.verdict(w[judge.judged[w]]) for person, w in own.items()}
            honest = [found[person] for person in people if person not in kinds]
            highest = max(verdict.score for verdict in honest)
            apart.append(all(found[person].score > highest for person in kinds))
            alarms += [verdict.flagged for verdict in honest]
            for person, kind in kinds.items():
                caught[kind].append((found[person].score > highest, found[person].flagged))
        target = f" (target {RANKING_TARGET:.0%})" * (scenario == "mixed")
        ranking = f"all bad above all honest in {sum(apart)} of {len(apart)} seeds{target}; "
        print(
            f"  {scenario}: {ranking * bool(caught)}honest flagged {sum(alarms)} of {len(alarms)}"
        )
        for kind, results in sorted(caught.items()):
            above, flagged = np.sum(results, axis=0)
            print(f"    {kind}: of {len(results)}, {above} above all honest and {flagged} flagged")


if __name__ == "__main__":
    study, window_recordings = load()
    print_ranking(study, SEEDS)
    print_minutes(study, window_recordings, SEEDS[:2])
    print_fractions(study, window_recordings, SEEDS[:2])
    print("The half of the people on whom nothing was tuned, by themselves")
    study, window_recordings = untuned(study, window_recordings)
    print_ranking(study, SEEDS)
    print_minutes(study, window_recordings, SEEDS[:2], [DEFAULT_METHOD])
