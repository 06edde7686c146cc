"""Automatic alignment: real signals with known clock errors, unrelated ones, video, and speed."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from data_folder import absent

from benchmarks.support.sync_cases import (
    INERTIAL,
    Sample,
    as_recorded,
    backs_and_feet,
    error_at_ends_s,
    only,
    phones_and_watches,
    samples_of,
    simulated_shank,
    wrong_clock,
)
from benchmarks.support.timing import with_cpu_s
from workbench.demo.film import render_video
from workbench.demo.simulation import simulate_subject
from workbench.demo.study import SUBJECTS
from workbench.formats.media.video_motion import motion_energy
from workbench.model.clock import Clock
from workbench.model.job import Job
from workbench.model.signal import FEET, Signal
from workbench.project.alignment.automatic import motion_signal
from workbench.signals.alignment.correlating import correlate
from workbench.signals.alignment.match import Match
from workbench.signals.alignment.pairing import pairings

Case = tuple[Signal, Signal, Clock]
TARGET_S, FRAME_S = 0.010, 0.040
CASES = {"foot-imu-walks": 200, "mocap-walk": 50, "insole-walks": 50, "daily-activities": 30}
RNG = np.random.default_rng(7)


def match(ours: Signal, theirs: Signal) -> Match:
    return correlate(pairings(ours, theirs), Job())


def report(title: str, cases: Iterable[Case], within_s: float, target: str = "") -> None:
    results = [(match(ours, theirs), true) for ours, theirs, true in cases]
    errors = np.array([error_at_ends_s(found.clock, true) for found, true in results])
    doubted = np.array([bool(found.doubt) for found, _ in results])
    sure_ms = 1000 * errors[~doubted].max(initial=0)
    print(
        f"  {title:44}{len(errors):5}{np.mean(errors <= within_s):9.1%} in {1000 * within_s:.0f} ms"
        f"{1000 * np.median(errors):9.1f}{1000 * errors.max():10.1f}{doubted.sum():10}"
        f"{np.sum((errors > within_s) & ~doubted):8}{sure_ms:12.1f}   {target}",
        flush=True,
    )


def report_unrelated(title: str, pairs: Iterable[tuple[Signal, Signal]]) -> None:
    doubted = [bool(match(ours, theirs).doubt) for ours, theirs in pairs]
    print(f"  {title:44}{len(doubted):5}{np.mean(doubted):9.1%} doubtful   target: all", flush=True)


def drawn(samples: Sequence[Sample], count: int) -> list[Signal]:
    return [samples[index].signal for index in RNG.integers(len(samples), size=count)]


def faulty(ours: Signal, theirs: Signal, noise: float = 0.1, cut: float = 0.0) -> Case:
    """With up to a share cut off the start of the one, and off the end of the other."""
    first_s, last_s = ours.times[[0, -1]].tolist()
    start_s, end_s = RNG.uniform(0, cut, 2) * (last_s - first_s)
    true = wrong_clock(RNG, first_s + start_s, last_s)
    return as_recorded(ours, true, RNG, noise), theirs.between(first_s, last_s - end_s), true


def restamped(ours: Signal, theirs: Signal, drifting: bool, rng: np.random.Generator) -> Case:
    first_s, last_s = ours.times[[0, -1]].tolist()
    true = wrong_clock(rng, first_s, last_s)
    if not drifting:
        true = Clock(tuple((t - true.offset_s, t) for t in (first_s, last_s)))
    return replace(ours, times=true.to_stream(ours.times)), theirs, true


def broken(signal: Signal, jump: bool) -> Case:
    """A clock that loses up to 5 s at once, or whose drift changes by up to 1%."""
    last_s = float(signal.times[-1])
    line, at_s = wrong_clock(RNG, 0.0, last_s), RNG.uniform(0.3, 0.7) * last_s
    own_s, own_end_s = line.to_stream(at_s), line.to_stream(last_s)
    lost_s = RNG.uniform(0.1, 5) if jump else RNG.uniform(-0.01, 0.01) * (last_s - at_s)
    middle = ((own_s, at_s), (own_s + 0.001, at_s + lost_s))[: 1 + jump]
    true = Clock((line.anchors[0], *middle, (own_end_s - lost_s, last_s)))
    return as_recorded(signal, true, RNG, 0.1), signal, true


def strangers(samples: Sequence[Sample], count: int, same: bool) -> Iterator[tuple[Signal, Signal]]:
    while count:
        a, b = (samples[index] for index in RNG.integers(len(samples), size=2))
        alike = a.signal.channels == b.signal.channels
        if alike and a.recording != b.recording and (a.subject == b.subject) == same:
            count -= 1
            yield faulty(a.signal, b.signal)[0], b.signal


def heading(title: str) -> None:
    columns = f"{'cases':>5}{'share':>9}{'':9}{'median':>9}{'worst ms':>10}{'doubtful':>10}"
    print(f"{title:46}{columns}{'missed':>8}{'worst sure':>12}")


def real_signals() -> None:
    studies = {name: samples_of(name) for name in CASES}
    print("Where a study has many people, only those who took no part in tuning are used.")
    studies = {name: [s for s in all_ if s.held_out] or all_ for name, all_ in studies.items()}
    feet, days = studies["foot-imu-walks"], studies["daily-activities"]
    heading("Known clock errors (missed: wrong, no doubt)")
    for name, count in CASES.items():
        report(name, (faulty(s, s) for s in drawn(studies[name], count)), TARGET_S, "target: all")
    hard = (faulty(only(s, "acceleration"), s, 0.3, 0.35) for s in drawn(feet, 60))
    report("feet: acceleration, 30% noise, part overlap", hard, TARGET_S)
    report("daily: a jump", (broken(s, True) for s in drawn(days, 20)), TARGET_S)
    report("daily: a drift that changes", (broken(s, False) for s in drawn(days, 10)), TARGET_S)
    unlike_streams(studies)
    speed([sample.signal for sample in days if sample.signal.channels[0].kind == "acceleration"])


def unlike_streams(studies: dict[str, list[Sample]]) -> None:
    RNG.bit_generator.state = np.random.default_rng(7).bit_generator.state
    feet, days = studies["foot-imu-walks"], studies["daily-activities"]
    unlike = (
        faulty(only(s, "pressure", side=side), only(s, *INERTIAL, side=side))
        for s in drawn(studies["insole-walks"], 10)
        for side in FEET
    )
    report("insoles: pressure against their IMU", unlike, 0.05)
    trials = [trial for trial in backs_and_feet() if trial[0].held_out]
    other_places = [(back.signal, foot) for back, foot in trials]
    report("a foot against the lower back", (faulty(f, b) for b, f in other_places), 0.05)
    shanks = (faulty(simulated_shank(f, b), f) for b, f in other_places[::2])
    report("a simulated shank against a foot", shanks, 0.05)
    report("a watch against a phone", (faulty(w, p) for p, w in phones_and_watches()), 0.1)
    both = (faulty(a.signal, b.signal) for a, b in zip(days[::2], days[1::2], strict=True))
    report("daily: acceleration against angular rate", both, 0.05)

    print("Unrelated signals")
    report_unrelated("other people's walks", strangers(feet, 100, False))
    report_unrelated("the same person's other walks", strangers(feet, 60, True))
    report_unrelated("other people's daily activities", strangers(days, 10, False))
    next_walks = ((faulty(f, f)[0], b) for (_, f), (b, _) in pairwise(other_places))
    report_unrelated("a foot against the back in the next walk", next_walks)
    walks = drawn(feet, 20)
    report_unrelated(
        "noise", ((replace(s, values=RNG.normal(size=s.values.shape)), s) for s in walks)
    )
    report_unrelated("a constant", ((replace(s, values=np.ones_like(s.values)), s) for s in walks))


def speed(parts: Sequence[Signal]) -> None:
    print("Speed, on daily activities joined end to end (target: seconds, growing linearly)")
    forward = np.vstack([part.values for part in parts])
    # Played backwards and with squashed axes, the same data is new to the search.
    values = np.vstack([forward, forward[::-1], forward[::-1] * [1, 0.2, 2], forward * [0.2, 2, 1]])
    for hours in (1, 2, 4):
        rows = values[: hours * 3600 * 50]
        whole = replace(parts[0], times=np.arange(len(rows)) / 50, values=rows)
        ours, theirs, true = faulty(whole, whole)
        found, taken_s = with_cpu_s(match, ours, theirs)
        error_s = error_at_ends_s(found.clock, true)
        print(f"  {len(rows) / 50 / 3600:.1f} h: {taken_s:.1f} s, off by {1000 * error_s:.1f} ms")


def simulated_video() -> None:
    filmed, rng = [], np.random.default_rng(7)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(1, SUBJECTS + 1):
            subject, path = simulate_subject(number), Path(folder) / f"{number}.mp4"
            render_video(subject, path)
            camera = motion_signal("camera", motion_energy(path, Job()))
            filmed.append((camera, {signal.name: signal for signal in subject.signals}))
    heading("The demo's video (simulated)")
    for drifting in (False, True):
        for sensor in ("insole", "foot"):
            cases = (
                restamped(c, s[f"{sensor}_{side}"], drifting, rng)
                for c, s in filmed
                for side in FEET
            )
            title = f"to each {sensor}, wrong offset" + " and drift" * drifting
            report(title, cases, FRAME_S, "" if drifting else "target: all")
    cases = (restamped(s[f"foot_{side}"], c, False, rng) for c, s in filmed for side in FEET)
    report("each foot to the video, wrong offset", cases, FRAME_S)
    elsewhere = ("wrist_left", "wrist_right", "pocket")
    cases = (restamped(c, s[name], False, rng) for c, s in filmed for name in elsewhere)
    report("to wrists and pocket, wrong offset", cases, FRAME_S)
    others = (
        (c, s[name])
        for c, _ in filmed
        for own, s in filmed
        if own is not c
        for name in ("insole_left", "foot_right")
    )
    report_unrelated("another subject's sensors", others)


def main() -> None:
    if message := absent("foot-imu-walks"):
        print(message, "Only the simulated figures follow.")
    else:
        real_signals()
    simulated_video()


if __name__ == "__main__":
    main()
