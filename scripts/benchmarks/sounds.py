"""The `sounds` plugin on real clips by fold, on classes it was not taught, and its speed."""

from __future__ import annotations

import csv
import tempfile
import wave
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support.studies import (
    data_set,
    scratch_project,
)
from benchmarks.support.timing import clocks
from workbench import Project
from workbench.plugin import Job, Label, RecordingData, Suggestion
from workbench_plugins.sounds import Sounds

TARGETS = {"texture": 0.80, "hmm": 0.69}
FOLDS = "12345"  # the defaults were chosen within the first four
QUIETER_DB = 35
HOUR_S, SPEED_TARGET = 3600, 100


class Clip(NamedTuple):
    data: RecordingData
    label: str
    fold: str


def import_clips(project: Project, folder: Path) -> list[Clip]:
    """Each is a recording. Its label stays out of the project, where suggesting would see it."""
    clips = []
    with (folder / "clips.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            name = Path(row["file"]).stem
            project.import_files(folder / row["file"], name)
            data = project.data(name)
            clips.append(Clip(replace(data, signals=()), row["label"], row["fold"]))
    return clips


def labelled(clip: Clip) -> RecordingData:
    whole = Label("sound", 0.0, clip.data.sounds[0].end_s, clip.label)
    return replace(clip.data, labels={"sound": [whole]})


def by_fold(
    clips: Sequence[Clip], plugin: Sounds, left_out: Sequence[str] = (), tried: Sequence[Clip] = ()
) -> list[tuple[Clip, list[Suggestion]]]:
    """Each fold's model hears that fold of `tried`, or else of the clips."""
    results = []
    for fold in FOLDS:
        taught = [labelled(c) for c in clips if c.fold != fold and c.label not in left_out]
        model = plugin.train(taught, None, Job())
        results += [
            (c, plugin.suggest(c.data, model, Job())) for c in tried or clips if c.fold == fold
        ]
    return results


def class_of(suggestions: Sequence[Suggestion]) -> str | None:
    seconds: dict[str, float] = defaultdict(float)
    for suggestion in suggestions:
        seconds[suggestion.label] += suggestion.end_s - suggestion.start_s
    return max(seconds, key=seconds.__getitem__, default=None)


def outcome(clip: Clip, suggestions: Sequence[Suggestion]) -> str:
    """One wrong label without a question makes a clip mislabelled."""
    if any(not s.reason and s.label != clip.label for s in suggestions):
        return "mislabelled"
    if any(s.reason for s in suggestions):
        return "needless" if class_of(suggestions) == clip.label else "asked"
    return "labelled" if suggestions else "unheard"


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.1%})"


def print_accuracy(title: str, results: Sequence[tuple[Clip, list[Suggestion]]]) -> None:
    clips = [clip for clip, _ in results]
    right = [clip.fold for clip, found in results if class_of(found) == clip.label]
    folds = (right.count(fold) / sum(c.fold == fold for c in clips) for fold in FOLDS)
    counts = Counter(outcome(*result) for result in results)
    print(
        f"{title}: right on {share(len(right), len(clips))}\n"
        f"  by fold: {', '.join(f'{value:.0%}' for value in folds)}\n"
        f"  asked about {counts['asked'] + counts['needless']}, "
        f"mislabelled without a question {counts['mislabelled']}, unheard {counts['unheard']}",
        flush=True,
    )


def quieter(clip: Clip, noise: np.ndarray | None = None) -> Clip:
    """Rounded to 16 bits again. Noise goes 26 dB below the loudest 20 ms, with an offset."""
    (sound,) = clip.data.sounds
    samples = sound.samples * np.float32(10 ** (-QUIETER_DB / 20))
    if noise is not None:
        loudest = samples[: len(samples) // 480 * 480].reshape(-1, 480).std(axis=1).max()
        samples += 0.05 * loudest * np.resize(noise, len(samples)) + 300
    sounds = (replace(sound, samples=samples.round().astype(np.int16)),)
    return clip._replace(data=RecordingData(clip.data.name, (), sounds=sounds))


def other_microphones(clips: Sequence[Clip]) -> None:
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=2**18))
    pink = np.fft.irfft(spectrum / np.sqrt(np.arange(len(spectrum)) + 400))
    quiet, noisy = ([quieter(c, noise) for c in clips] for noise in (None, pink / pink.std()))
    print(f"{QUIETER_DB} dB quieter (texture; target: at most 2 points lost without noise)")
    for title, taught, tried in (
        ("the test clips", clips, quiet),
        ("all clips", quiet, quiet),
        ("the test clips, with simulated room noise", clips, noisy),
    ):
        print_accuracy(f"  {title}", by_fold(taught, Sounds(), tried=tried))


def strangers(clips: Sequence[Clip]) -> None:
    print("Two classes left out of training (texture)")
    names = sorted({clip.label for clip in clips})
    totals: tuple[Counter[str], Counter[str]] = Counter(), Counter()
    for pair in zip(names[:5], names[5:], strict=True):
        new, known = Counter[str](), Counter[str]()
        for clip, found in by_fold(clips, Sounds(), pair):
            (new if clip.label in pair else known)[outcome(clip, found)] += 1
        print_strangers(" and ".join(pair), new, known)
        totals[0].update(new)
        totals[1].update(known)
    print_strangers("all pairs", *totals)


def print_strangers(title: str, new: Counter[str], known: Counter[str]) -> None:
    print(
        f"  {title}: new clips asked about {share(new['asked'], new.total())}; known clips asked "
        f"about needlessly {share(known['needless'], known.total())}, "
        f"rightly {known['asked']}, mislabelled {known['mislabelled']}",
        flush=True,
    )


def speed(project: Project, clips: Sequence[Clip], folder: Path) -> None:
    """Clip after clip with hardly a pause, which is far busier than a home."""
    with wave.open(str(folder / "hour.wav"), "wb") as file:
        file.setparams((1, 2, 48_000, 0, "NONE", ""))
        for index in range(HOUR_S // 6):
            samples = np.repeat(clips[index % len(clips)].data.sounds[0].samples, 2)[: 6 * 48_000]
            file.writeframes(np.pad(samples, (0, 6 * 48_000 - len(samples))).tobytes())
    for clip in clips:
        project.draw(clip.data.name, *labelled(clip).labels["sound"][0][:4])
    start = clocks()
    project.import_files(folder / "hour.wav", "hour")
    importing = clocks() - start
    for method in TARGETS:
        project.train("sounds", parameters={"method": method})
        start = clocks()
        project.suggest("sounds", "hour")
        wall_s, processor_s = clocks() - start + importing
        print(
            f"An hour, imported and suggested ({method}, {len(project.suggestions('hour'))} "
            f"events): {HOUR_S / wall_s:.0f} times real time, target {SPEED_TARGET}; "
            f"{HOUR_S / processor_s:.0f} times by processor time",
            flush=True,
        )


def main() -> None:
    with scratch_project() as project, tempfile.TemporaryDirectory() as folder:
        clips = import_clips(project, data_set("sounds"))
        for method, target in TARGETS.items():
            print_accuracy(f"{method} (target {target:.0%})", by_fold(clips, Sounds(method=method)))
        other_microphones(clips)
        strangers(clips)
        speed(project, clips, Path(folder))


if __name__ == "__main__":
    main()
