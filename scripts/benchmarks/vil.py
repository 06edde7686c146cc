"""Visual interactive labeling on real data: a scripted user's accuracy, and the panel's speed."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from sklearn.manifold import TSNE

from benchmarks.support.studies import SIX, data_set, recordings_of, scratch_project
from benchmarks.support.timing import clocks
from workbench import Project
from workbench.plugin import Job, RecordingData
from workbench_plugins.vil.advice import next_group
from workbench_plugins.vil.islands import islands_of
from workbench_plugins.vil.maps import PERPLEXITY, make_map
from workbench_plugins.vil.quality import trustworthiness
from workbench_plugins.vil.settings import VilSettings
from workbench_plugins.vil.study import Study
from workbench_plugins.vil.verdict import MapVerdict, judge
from workbench_plugins.vil.window_classes import UNNAMED, class_names, study_classes

STROKES, SEEDS = 20, range(5)
DAILY_TARGET, UP_AND_GO_TARGET = 0.92, 0.80
SHOWN = (2, 4, 6, 8, 10, 12, 15, 20)
OURS = VilSettings(tier="strokes")
ON_THE_MAP = replace(OURS, learner="published")
AS_PUBLISHED = replace(ON_THE_MAP, preset="published", window_s=2.5)


@dataclass(frozen=True, eq=False)
class Trial:
    study: Study  # it holds no label
    truth: np.ndarray  # each window's reference label, or ""
    mapped: np.ndarray  # the rows on the map
    scored: np.ndarray  # by window

    @classmethod
    def of(cls, datas: list[RecordingData], settings: VilSettings, only_six: bool) -> Trial:
        """It scores the six activities, or all classes of a study that has none of those."""
        study = Study.of([replace(data, labels={}) for data in datas], settings, Job())
        classes = class_names(datas, "activity")
        truth = np.array([*classes, ""])[study_classes(study.windows, datas, "activity", classes)]
        scored = np.isin(truth, SIX if set(SIX) & set(classes) else classes)
        return cls(study, truth, np.flatnonzero(scored | (not only_six)), scored)

    @cache  # noqa: B019 - two learners share each map
    def points(self, seed: int) -> np.ndarray:
        points = np.zeros((len(self.truth), 2), np.float32)
        points[self.mapped] = make_map(self.study.features[self.mapped], "tsne", seed, Job())
        return points

    def accuracy(self, verdict: MapVerdict) -> float:
        names = np.array([*verdict.classes, ""])[verdict.predicted]
        return float((names == self.truth)[self.scored].mean())


def scripted_user(
    project: Project, trial: Trial, settings: VilSettings, seed: int
) -> Iterator[MapVerdict]:
    """Selects where the panel points, and names that by its commonest reference label."""
    study, mapped, points = trial.study, trial.mapped, trial.points(seed)
    verdict = MapVerdict.unpredicted([], np.full(len(points), UNNAMED))
    passed_over, edits = np.zeros(len(points), bool), 0
    islands = islands_of(study.features[mapped], Job())
    for _ in range(STROKES):
        open_ = (verdict.named == UNNAMED) & ~passed_over
        known = points[mapped], open_[mapped], study.steadiness[mapped]
        doubts = None if (all_doubts := verdict.doubts()) is None else all_doubts[mapped]
        group = mapped[next_group(*known, study.windows.recording[mapped], doubts, islands)]
        chosen = np.isin(np.arange(len(points)), group)
        if votes := Counter(filter(None, trial.truth[group].tolist())):
            project.name_spans(settings.tier, votes.most_common(1)[0][0], study.spans(chosen))
            edits += 1
        else:  # nobody labelled that time. It still costs a stroke
            passed_over |= chosen
        tracks = ((data, project.labels(data.name, settings.tier)) for data in study.datas)
        labelled = [replace(d, labels={settings.tier: labels}) for d, labels in tracks if labels]
        verdict = judge(study, settings, labelled, points, Job())
        yield verdict
    for _ in range(edits):
        project.undo()


def report(
    title: str, project: Project, trial: Trial, settings: VilSettings, target: float = DAILY_TARGET
) -> None:
    curves, counts = [], np.zeros(4)
    for seed in SEEDS:
        verdicts = list(scripted_user(project, trial, settings, seed))
        curves.append([trial.accuracy(verdict) for verdict in verdicts])
        last = verdicts[-1]
        judged = (last.named >= 0) & (trial.truth != "")
        wrong = judged & (np.array([*last.classes, ""])[last.named] != trial.truth)
        counts += judged.sum(), wrong.sum(), judged[last.suspects].sum(), wrong[last.suspects].sum()
    mean, final = np.mean(curves, axis=0), np.array(curves)[:, -1]
    row = "".join(f"{100 * mean[strokes - 1]:6.1f}" for strokes in SHOWN)
    row += f"   {100 * final.min():.1f} to {100 * final.max():.1f}"
    if settings is OURS:
        row += f"   target {target:.0%}: {'met' if mean[-1] >= target else 'MISSED'}"
        row += "   of {:.0f} named {:.0f} wrong; {:.0f} flagged, {:.0f} rightly".format(*counts)
    print(f"  {title:44}{row}", flush=True)


def halves_of(everyone: list[RecordingData]) -> dict[str, list[RecordingData]]:
    people = sorted({data.subject for data in everyone})
    tuned_on = people[: len(people) // 2]
    return {
        "the half tuned on": [data for data in everyone if data.subject in tuned_on],
        "the other half": [data for data in everyone if data.subject not in tuned_on],
    }


def short_activities() -> None:
    with scratch_project() as project:
        project.import_files(data_set("up-and-go"))
        everyone = recordings_of(project)
        print(" " * 46 + "".join(f"{strokes:6}" for strokes in SHOWN) + "   seeds")
        for title, datas in {"everyone": everyone, **halves_of(everyone)}.items():
            trial = Trial.of(datas, OURS, only_six=False)
            windows = f"{trial.scored.sum():,} of {trial.study.settings.length_s:g} s"
            report(f"{title}, {windows}", project, trial, OURS, UP_AND_GO_TARGET)


def accuracy(project: Project) -> None:
    everyone = recordings_of(project)
    print("Accuracy (%) on the windows of the six activities, by strokes; mean of five seeds")
    for only_six in (False, True):
        whole = Trial.of(everyone, OURS, only_six)
        what = "only the six activities" if only_six else "transitions and unlabelled time too"
        scored = whole.scored.sum()
        print(f"On the map: {what} ({len(whole.mapped):,} windows, {scored:,} scored)")
        print(" " * 46 + "".join(f"{strokes:6}" for strokes in SHOWN) + "   seeds")
        report("everyone", project, whole, OURS)
        for title, datas in halves_of(everyone).items():
            report(title, project, Trial.of(datas, OURS, only_six), OURS)
        report("everyone, SVM on the same map", project, whole, ON_THE_MAP)
        if only_six:
            published = Trial.of(everyone, AS_PUBLISHED, only_six)
            report("everyone, SVM on published features' map", project, published, AS_PUBLISHED)


def map_speed(project: Project) -> None:
    trial = Trial.of(recordings_of(project), OURS, only_six=True)
    features, results = trial.study.features[trial.mapped], []
    print(f"t-SNE of {len(features):,} windows")
    ways = {
        "ours": lambda: make_map(features, "tsne", 0, Job()),
        "scikit-learn": lambda: TSNE(perplexity=PERPLEXITY, random_state=0).fit_transform(features),
    }
    for title, lay_out in ways.items():
        began = clocks()
        points = lay_out()
        wall_s, cpu_s = clocks() - began
        trust = trustworthiness(features, points, Job())
        results.append((wall_s, cpu_s, trust))
        print(f"  {title:14}{wall_s:6.1f} s ({cpu_s:.1f} s of CPU), trustworthiness {trust:.4f}")
    ours, theirs = np.array(results)
    print(
        f"  {theirs[0] / ours[0]:.1f} times as fast ({theirs[1] / ours[1]:.1f} by CPU; target 2), "
        f"trustworthiness {ours[2] - theirs[2]:+.4f} (target within 0.01)",
        flush=True,
    )


def panel(folder: str) -> None:
    """In a process of its own, so that the first picture waits for its imports as a user's does."""
    script = "import sys, benchmarks.support.vil_panel as panel; panel.measure(sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, folder], check=True)


def main(chosen: list[str]) -> None:
    known = ["panel", "map_speed", "accuracy", "short_activities"]
    if set(chosen) - set(known):
        sys.exit(f"Choose from: {', '.join(known)}.")
    chosen = chosen or known
    with tempfile.TemporaryDirectory() as folder, Project(folder, create=True) as project:
        project.import_study(data_set("daily-activities") / "study.csv")
        if "panel" in chosen:
            panel(folder)
        if "map_speed" in chosen:
            map_speed(project)
        if "accuracy" in chosen:
            accuracy(project)
    if "short_activities" in chosen:
        short_activities()


if __name__ == "__main__":
    main(sys.argv[1:])
