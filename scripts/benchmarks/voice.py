"""The `voice` plugin on synthesised speech over real household noise, on noise, and its speed.

`python -m benchmarks.voice tuning` compares the model's sizes on the tuning voices instead.
Piper's voices are used if the program `piper` is found.
"""

from __future__ import annotations

import csv
import sys
import tracemalloc
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np

from benchmarks.support.figures import show
from benchmarks.support.speech import as_sound, can_synthesise, narrated, spoken
from benchmarks.support.studies import data_set
from benchmarks.support.timing import with_cpu_s
from workbench.model.scheme import Scheme, Tier
from workbench.model.sound import SOUND_RATE_HZ
from workbench.plugin import DOUBTFUL_BELOW, Job, RecordingData, Sound, Suggestion
from workbench_plugins.voice import Voice, whisper
from workbench_plugins.voice.model_files import HOW_TO_INSTALL, has_extra

SNR_DB = 10  # a note's power over that of the noise clip that plays beneath it
TOLERANCE_S, CLIP_S = 0.5, 5
HOUSEHOLD = ("clock_tick", "rain", "fire_crackling", "dog_bark", "baby_cry", "person_sneeze")
STOP, TALK = "(stop)", "(small talk)"


class Split(NamedTuple):
    voices: tuple[str, ...]
    folds: str
    script: tuple[tuple[str, str], ...]  # what is said, and what it means
    labels: str = "walk jog stairs_up stairs_down sit stand lie cycle jump brush_teeth vacuum"
    paces: tuple[float, ...] = ()  # of each voice, where 1 is its usual speed


_FIRST = Split(
    ("en-us", "en-gb+f3", "ljspeech"),
    "12",
    (
        ("Start walking.", "walk"),
        ("Were you walking yesterday?", TALK),
        ("Now stairs up.", "stairs_up"),
        ("Stop.", STOP),
        ("Not walking yet.", TALK),
        ("Okay, sit down.", "sit"),
        ("Jogging.", "jog"),
        ("Stop jogging.", STOP),
        ("Now going downstairs.", "stairs_down"),
        ("I like to jog in the park.", TALK),
        ("Begin cycling.", "cycle"),
        ("And now standing.", "stand"),
        ("Start jumping.", "jump"),
        ("Okay, done.", STOP),
    ),
)
_SECOND = Split(
    ("en-us+m3", "en-us+f2", "en-gb-x-rp+m1"),
    "345",
    (
        ("Now walking.", "walk"),
        ("Do you often take the stairs?", TALK),
        ("Start going upstairs.", "stairs_up"),
        ("Next, stairs down.", "stairs_down"),
        ("Okay, stop.", STOP),
        ("Don't start jumping.", TALK),
        ("Please stand up.", "stand"),
        ("Start jogging now.", "jog"),
        ("My brother goes cycling every day.", TALK),
        ("Now sitting.", "sit"),
        ("Stop sitting.", STOP),
        ("Now lie down.", "lie"),
        ("We will stop in a minute.", TALK),
        ("Start brushing your teeth.", "brush_teeth"),
        ("Cycling.", "cycle"),
        ("She is jumping now.", "jump"),
        ("Begin vacuuming.", "vacuum"),
        ("Finished.", STOP),
    ),
)
_THIRD = Split(
    ("en-us+m2", "en-us+f4", "en-gb+m7", "john", "cori"),
    "345",
    (
        ("Okay, begin walking.", "walk"),
        ("Did you go jogging on Sunday?", TALK),
        ("Now walking upstairs.", "stairs_up"),
        ("Start going down the stairs.", "stairs_down"),
        ("And stop.", STOP),
        ("No jumping in here.", TALK),
        ("Standing now.", "stand"),
        ("Now start jogging.", "jog"),
        ("Walking is good for you.", TALK),
        ("Please sit down.", "sit"),
        ("Please stop now.", STOP),
        ("Start lying down.", "lie"),
        ("The bus stop is over there.", TALK),
        ("Now brushing teeth.", "brush_teeth"),
        ("He starts cycling.", "cycle"),
        ("Next, jumping.", "jump"),
        ("Now vacuuming.", "vacuum"),
        ("Stop vacuuming.", STOP),
    ),
)
TUNING = (_FIRST, _SECOND, _THIRD)
HELD_OUT = Split(
    (
        *("en-us+m4", "en-us+f5", "en-gb+m6", "en-gb-x-rp+f1", "en-us-nyc+m5"),
        *("ljspeech", "john", "cori"),
    ),
    "12345",
    (
        ("All right, start running.", "run"),
        ("Have you been swimming this week?", TALK),
        ("Now turning left.", "turn_left"),
        ("Start washing the dishes.", "wash_dishes"),
        ("Then stop.", STOP),
        ("No eating in the lab.", TALK),
        ("Drinking now.", "drink"),
        ("And begin typing.", "type"),
        ("Reading makes me tired.", TALK),
        ("Please turn right.", "turn_right"),
        ("Okay, stop now.", STOP),
        ("Start kneeling down.", "kneel"),
        ("The rain did stop at last.", TALK),
        ("Now folding laundry.", "fold_laundry"),
        ("She begins reading.", "read"),
        ("Next, eating.", "eat"),
        ("Now sweeping.", "sweep"),
        ("Stop sweeping.", STOP),
    ),
    "run swim turn_left turn_right wash_dishes fold_laundry eat drink type read kneel sweep",
    (1, 1, 1, 1, 1, 0.9, 1.15, 1.1),
)


def clips_in(folder: Path, folds: str, classes: Sequence[str] = ()) -> list[Path]:
    with (folder / "clips.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["fold"] in folds]
    return [folder / row["file"] for row in rows if not classes or row["label"] in classes]


def samples_of(clip: Path) -> np.ndarray:
    resampler = av.AudioResampler("flt", "mono", SOUND_RATE_HZ)
    with av.open(str(clip)) as container:
        frames = [part for frame in container.decode(audio=0) for part in resampler.resample(frame)]
    return np.concatenate([frame.to_ndarray()[0] for frame in frames]).astype(float)


def recording_of(sound: Sound, split: Split = HELD_OUT) -> RecordingData:
    scheme = Scheme((Tier("activity").including(split.labels.split()),))
    return RecordingData(sound.name, (), scheme=scheme, sounds=(sound,))


class Line(NamedTuple):
    clip: Path
    hiss: np.ndarray
    start_s: float


def backgrounds(split: Split, folder: Path) -> Iterator[list[Line]]:
    """For each voice. No line lies over a clip that an earlier split used."""
    clips, length = clips_in(folder, split.folds, HOUSEHOLD), CLIP_S * SOUND_RATE_HZ
    earlier = TUNING[: (*TUNING, HELD_OUT).index(split)]
    used = {line.clip for s in earlier for lines in backgrounds(s, folder) for line in lines}
    clips = [clip for clip in clips if clip not in used]
    for random in map(np.random.default_rng, range(len(split.voices))):
        yield [
            Line(
                clips[random.integers(len(clips))],
                random.normal(0, 0.01, length),
                random.uniform(0.7, 2),
            )
            for _ in split.script
        ]


class Session(NamedTuple):
    split: Split
    voice: str
    sound: Sound
    times: list[float]  # at which its lines start


def sessions(split: Split, folder: Path) -> Iterator[Session]:
    paces = split.paces or [1] * len(split.voices)
    for voice, pace, lines in zip(split.voices, paces, backgrounds(split, folder), strict=True):
        if not can_synthesise(voice):
            print(f"Left out the voice {voice}, whose program was not found.")
            continue
        pieces = []
        for speech, line in zip(
            spoken([text for text, _ in split.script], voice, pace), lines, strict=True
        ):
            noise = np.resize(samples_of(line.clip), len(line.hiss))
            pieces.append(noise / noise.std() * 10 ** (-SNR_DB / 20) + line.hiss)
            pieces[-1][round(line.start_s * SOUND_RATE_HZ) :][: len(speech)] += speech
        times = [index * CLIP_S + line.start_s for index, line in enumerate(lines)]
        yield Session(split, voice, as_sound(np.concatenate(pieces)), times)


def tally(split: Split, times: Sequence[float], found: Sequence[Suggestion]) -> Counter[str]:
    starts = {item.start_s for item in found}
    events = [(item.start_s, item.label, item.start_confidence) for item in found]
    events += [(i.end_s, STOP, i.end_confidence) for i in found if i.end_s not in starts]
    events = [event for event in events if event[0] < len(times) * CLIP_S - 0.01]
    counts = Counter[str]()
    for (_, meaning), time_s in zip(split.script, times, strict=True):
        if meaning == TALK:
            counts["talk"] += 1
            counts["talk labelled"] += any(0 <= e[0] - time_s + TOLERANCE_S < 3 for e in events)
            continue
        counts["notes"] += 1
        for event in (e for e in events if e[1] == meaning and abs(e[0] - time_s) <= TOLERANCE_S):
            counts.update(right=1, sure=event[2] >= DOUBTFUL_BELOW)
            counts["error_ms"] += round(1000 * abs(event[0] - time_s))
            events.remove(event)
            break
    counts["wrong"] = len(events)
    counts["wrong and sure"] = sum(event[2] >= DOUBTFUL_BELOW for event in events)
    return counts


def notes(plugin: Voice, made: Sequence[Session]) -> None:
    print(f"{plugin.model}: synthesised speech, {SNR_DB} dB above household noise")
    whisper.load(plugin.model, Job())
    total, cpu_s = Counter[str](), 0.0
    for split, voice, sound, times in made:
        found, took_s = with_cpu_s(plugin.suggest, recording_of(sound, split), None, Job())
        counts = tally(split, times, found)
        show(f"  {voice}: right, of {counts['notes']}", counts["right"], "notes")
        total, cpu_s = total + counts, cpu_s + took_s
    right, count = total["right"], total["notes"]
    show(f"Right label within {TOLERANCE_S} s, of {count}", 100 * right / count, "%", least=90)
    show("Right and confident", 100 * total["sure"] / count, "%")
    show("Their mean error in time", total["error_ms"] / max(right, 1), "ms")
    show("Wrong or misplaced boundaries", total["wrong"], "")
    show("  of which confident", total["wrong and sure"], "")
    show(f"Small talk that gave a label, of {total['talk']}", total["talk labelled"], "")
    show("Processor time for a line", cpu_s / (count + total["talk"]), "s")


def noise_alone(plugin: Voice, folder: Path) -> None:
    clips = clips_in(folder, "12345")
    sounds = (as_sound(samples_of(clip)) for clip in clips)
    found = [item for sound in sounds for item in plugin.suggest(recording_of(sound), None, Job())]
    sure = sum(item.start_confidence >= DOUBTFUL_BELOW for item in found)
    show(f"Labels in {len(clips)} clips without speech", len(found), "")
    show("  of which confident at their start", sure, "", most=0)


def speed(plugin: Voice) -> None:
    minute = narrated({20: "Start running.", 40: "Stop."}, 60)
    quiet = np.resize(minute.samples[: 15 * SOUND_RATE_HZ], 59 * len(minute.samples))
    hour = recording_of(Sound("hour", np.concatenate([quiet, minute.samples]), SOUND_RATE_HZ))
    tracemalloc.start()
    _, cpu_s = with_cpu_s(plugin.suggest, hour, None, Job())
    show("A quiet hour with two notes: processor time", cpu_s, "s")
    show(
        "  most memory in arrays, beside the model", tracemalloc.get_traced_memory()[1] / 1e6, "MB"
    )
    tracemalloc.stop()
    asking = Voice(model=plugin.model, answers="yes, no, kettle")
    _, cpu_s = with_cpu_s(asking.suggest, recording_of(narrated({1: "Yes."}, 4)), None, Job())
    show("An answer in 4 s of sound: processor time", cpu_s, "s")


def main() -> None:
    if not has_extra() or not can_synthesise("en-us"):
        sys.exit(f"This needs the program espeak-ng. {HOW_TO_INSTALL}")
    folder = data_set("sounds")
    if "tuning" in sys.argv:
        made = list(sessions(TUNING[0], folder))
        for size in ("tiny", "base", "small"):
            notes(Voice(model=f"openai/whisper-{size}"), made)
        return
    notes(Voice(), list(sessions(HELD_OUT, folder)))
    noise_alone(Voice(), folder)
    speed(Voice())


if __name__ == "__main__":
    main()
