"""Gestures and sounds replayed live, beside their offline labels, and how late they come."""

from __future__ import annotations

import time
import wave
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.sounds import FOLDS, Clip, import_clips, labelled
from benchmarks.support.figures import show
from benchmarks.support.studies import data_set, folds, recordings_of, scratch_project, teach
from workbench import Project
from workbench.model.sound import FULL_SCALE, SOUND_RATE_HZ
from workbench.plugin import Job, Suggestion
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import propose
from workbench.project.live.asking.asker import Asker
from workbench.project.live.asking.listening import STEP_S
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.recorder import Recorder, free_name
from workbench.project.live.replay import Replay
from workbench.project.lookup import find_recording
from workbench.project.workspace import Workspace

TOLERANCE_S = 0.25  # both plugins' own
PAUSE_S, ROOM_DBFS = 2.5, -66.0
WARM_UP_S, REAL_TIME_S = 20.0, 60.0
Found = Sequence[Suggestion]


@dataclass
class Tally:
    outcomes: Counter[str] = field(default_factory=Counter)
    stored_s: list[float] = field(default_factory=list)  # from an end until it is in the project
    steps_s: list[list[float]] = field(default_factory=list)  # by recording

    def compare(self, offline: Found, live: Found) -> None:
        for each in offline:
            self.outcomes[kind := outcome(each, live)] += 1
            if kind != "equal":
                print(f"  Offline {spelled([each])}; live {spelled(overlapping(each, live))}")
        for each in live:
            if not overlapping(each, offline):
                self.outcomes["only live"] += 1
                print(f"  Offline nothing; live {spelled([each])}")

    def print_labels(self) -> None:
        total = self.outcomes.total() - self.outcomes["only live"]
        show(f"  Equal to the {total} offline labels", 100 * self.outcomes["equal"] / total, "%")
        for kind, count in self.outcomes.most_common():
            print(f"    {count:4} {kind}")

    def print_delays(self, clock: str) -> None:
        delays_s = self.stored_s
        show(f"  Stored after the end, {clock}: median", np.median(delays_s), "s", most=1)
        late = sum(delay_s > 1 for delay_s in delays_s)
        show(f"    worst ({late} of {len(delays_s)} over 1 s)", max(delays_s), "s", most=1)


def spelled(found: Found) -> str:
    texts = (f"{s.label} {s.start_s:.2f} to {s.end_s:.2f} s ({s.confidence:.2f})" for s in found)
    return ", ".join(texts) or "nothing"


def overlapping(one: Suggestion, others: Found) -> list[Suggestion]:
    shared = {o: min(one.end_s, o.end_s) - max(one.start_s, o.start_s) for o in others}
    return sorted((o for o in others if shared[o] > 0.01), key=lambda o: -shared[o])


def outcome(offline: Suggestion, live: Found) -> str:
    doubt = "doubtful" if offline.reason else "sure"
    if not (near := overlapping(offline, live)):
        return f"only offline, where it is {doubt}"
    if near[0].label != offline.label:
        return f"another name; {doubt} offline, {'doubtful' if near[0].reason else 'sure'} live"
    if np.abs(np.subtract(near[0][1:3], offline[1:3])).max() > TOLERANCE_S:
        return "the same name, with a boundary elsewhere"
    return (
        "equal"
        if bool(near[0].reason) == bool(offline.reason)
        else f"equal, but {doubt} only offline"
    )


def replay(workspace: Workspace, name: str, plugin: str, tally: Tally, real: bool = False) -> None:
    """Stepped, a delay is the clock's wait plus the time that the step really took."""
    recording, stepped = find_recording(workspace, name), [0.0]
    clock: Callable[[], float] = time.perf_counter if real else lambda: stepped[0]
    feed = Replay(workspace, recording)
    recorder = Recorder(workspace, free_name(workspace), [feed], clock=clock, in_background=real)
    options = AskingOptions(gestures=plugin == "gestures", sounds=plugin == "sounds", silent=True)
    asker, steps_s = Asker(workspace, recorder, options, apart=real), []
    stored: dict[Suggestion, float] = {}  # also those that were later replaced
    while not recorder.has_ended and not (real and recorder.now_s > REAL_TIME_S):
        stepped[0] += STEP_S
        time.sleep(real / 30)
        recorder.catch_up()
        began = time.perf_counter()
        asker.tick()
        steps_s.append(time.perf_counter() - began)
        now_s = recorder.now_s + (0 if real else steps_s[-1])
        for run in workspace.runs(recorder.recording.id):
            for each in workspace.suggestions(run.id):
                stored.setdefault(each, now_s)
    asker.end()
    while not asker.is_done:
        asker.tick()
        time.sleep(real / 30)
    recorder.stop()
    assert not asker.notices, asker.notices
    (run,) = workspace.runs(recorder.recording.id)
    live = list(workspace.suggestions(run.id))
    starts = {each.start_s for each in live}
    for each in live:  # a sound ends with its last part
        if each in stored and each.end_s not in starts and each.end_s > real * WARM_UP_S:
            since_s = min(at_s for s, at_s in stored.items() if outcome(each, [s]) == "equal")
            tally.stored_s.append(since_s - each.end_s)
            if tally.stored_s[-1] > 1:
                print(f"  Stored {tally.stored_s[-1]:.2f} s late: {spelled([each])} in {name}")
    if not real:
        setup = Setup.of(workspace, plugin, {})
        offline = propose(setup, Source.of(workspace, recording), Job()).suggestions
        zero_s = feed.from_s
        tally.compare(
            [s._replace(start_s=s[1] - zero_s, end_s=s[2] - zero_s) for s in offline], live
        )
        tally.steps_s.append(steps_s)


@contextmanager
def opened(project: Project) -> Iterator[Workspace]:
    with closing(Workspace(project._workspace.path)) as workspace:
        yield workspace


def gestures() -> None:
    source, tally, real = data_set("gestures"), Tally(), Tally()
    with scratch_project(source) as known, scratch_project(source, labels=False) as blind:
        for training, held in folds(recordings_of(known)):
            teach("gestures", known, training, blind)
            with opened(blind) as workspace:
                for data in held:
                    replay(workspace, data.name, "gestures", tally)
        tally.print_labels()
        tally.print_delays("stepped")
        show("  A step, median", 1000 * np.median(np.concatenate(tally.steps_s)), "ms")
        with opened(blind) as workspace:
            longest = max(held, key=lambda data: data.signals[0].times[-1])
            replay(workspace, longest.name, "gestures", real, real=True)
    real.print_delays("real time")


def write_home(path: Path, clips: Sequence[Clip]) -> None:
    """The clips in a random order with pauses, over the faint noise of a simulated room."""
    random, pause = np.random.default_rng(0), np.zeros(round(PAUSE_S * SOUND_RATE_HZ))
    order = random.permutation(len(clips))
    parts = [part for i in order for part in (pause, clips[i].data.sounds[0].samples)]
    sound = np.concatenate([*parts, pause], dtype=np.float32)
    sound += FULL_SCALE * 10 ** (ROOM_DBFS / 20) * random.standard_normal(len(sound), np.float32)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SOUND_RATE_HZ, 0, "NONE", ""))
        file.writeframes(sound.round().clip(-FULL_SCALE, FULL_SCALE - 1).astype("<i2").tobytes())


def sounds(tried: str = FOLDS[-1]) -> None:
    """By default only the fold that played no part in tuning."""
    tally, real = Tally(), Tally()
    with scratch_project() as known, scratch_project() as blind, TemporaryDirectory() as folder:
        clips = import_clips(known, data_set("sounds"))
        for clip in clips:
            known.draw(clip.data.name, *labelled(clip).labels["sound"][0][:4])
        for fold in tried:
            teach("sounds", known, [clip.data for clip in clips if clip.fold != fold], blind)
            write_home(Path(folder, f"{fold}.wav"), [clip for clip in clips if clip.fold == fold])
            blind.import_files(Path(folder, f"{fold}.wav"), fold)
            with opened(blind) as workspace:
                replay(workspace, fold, "sounds", tally)
        tally.print_labels()
        tally.print_delays("stepped")
        for title, steps_s in zip(
            ("second", "last"), np.array_split(tally.steps_s[0], 3)[1:], strict=True
        ):
            show(
                f"  A step in the recording's {title} third, median",
                1000 * np.median(steps_s),
                "ms",
            )
        with opened(blind) as workspace:
            replay(workspace, tried[-1], "sounds", real, real=True)
    real.print_delays("real time")


def main() -> None:
    gestures()
    sounds()


if __name__ == "__main__":
    main()
