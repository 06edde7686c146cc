"""What a subject does in each task, including the spots that will mislead a detector."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench.demo import protocol
from workbench.demo.gaits import DOWNSTAIRS, JOG, RUN, SHUFFLE, UPSTAIRS, WALK, Gait, on_forefoot
from workbench.demo.script import STANDING_CENTRE, Script
from workbench.demo.seated import ride, sit
from workbench.demo.stepping import jump, take_steps
from workbench.demo.traits import Traits
from workbench.model.gait import TASK
from workbench.model.labels import Label, tick
from workbench.model.signal import FEET

# With the settling and preparing around it, a pause outlasts the longest stance.
_PAUSE_S = 2.0
_STAIRS = 7


def write_script(traits: Traits, rng: np.random.Generator) -> Script:
    script = Script(traits, rng)
    first, *others = protocol.PROTOCOL
    script.wait(0.5)
    start_s = 0.0
    for task in [first, *(others[i] for i in rng.permutation(len(others)))]:
        script.wait(_PAUSE_S / 2)
        _TASKS[task](script)
        script.wait(_PAUSE_S / 2)
        end_s = tick(round(script.now_s, 1))
        script.tasks.append(Label(TASK, start_s, end_s, task))
        start_s = end_s
    return script


def _walk(script: Script) -> None:
    steps = _covering(script, WALK, 10.0)
    take_steps(script, steps)
    script.wait(1.3)
    _shift_weight(script)
    script.wait(1.3)
    hesitation = int(script.rng.integers(4, 7))
    take_steps(script, [*steps[:hesitation], SHUFFLE, SHUFFLE, *steps[hesitation:]])


def _shift_weight(script: Script) -> None:
    """Ease one foot without moving it. To an insole, that looks like a step."""
    eased, loaded = (script.feet[FEET[i]] for i in script.rng.permutation(2))
    times = script.now_s + np.array([0.22, 0.62])
    eased.load.add(times, 0.02)
    eased.centre.add(times, 0.8)
    eased.pitch_deg.add(times.mean(), -5.0)
    loaded.load.add(times, 0.98)
    loaded.centre.add(times, STANDING_CENTRE + 0.05)
    script.wait(0.85)


def _covering(script: Script, gait: Gait, distance_m: float) -> list[Gait]:
    return [gait] * round(distance_m / (gait.step_m * script.traits.reach))


def _run(script: Script, gait: Gait, distance_m: float) -> None:
    style = on_forefoot(gait) if script.traits.forefoot_runner else gait
    take_steps(script, _covering(script, style, distance_m))


def _climb(script: Script) -> None:
    # Longer steps on and off keep the standing feet clear of the stairs.
    on, off = replace(UPSTAIRS, step_m=0.4), replace(DOWNSTAIRS, step_m=0.42)
    steps = [on, *[UPSTAIRS] * (_STAIRS - 1), *[DOWNSTAIRS] * (_STAIRS - 1), off]
    script.props.treads = take_steps(script, steps)[:-1]


def _sit(script: Script) -> None:
    take_steps(script, [WALK] * 3)
    script.wait(0.6)
    sit(script, 5.0 * script.vary(0.1))


def _cycle(script: Script) -> None:
    # Walking to the bicycle and away keeps it clear of the other props.
    take_steps(script, [WALK] * 3)
    script.wait(_PAUSE_S)
    ride(script, 6)
    script.wait(_PAUSE_S)
    take_steps(script, [WALK] * 3)


_TASKS: dict[str, Callable[[Script], None]] = {
    protocol.WALK_TASK: _walk,
    protocol.JOG_TASK: lambda script: _run(script, JOG, 15.0),
    protocol.RUN_TASK: lambda script: _run(script, RUN, 20.0),
    protocol.STAIRS_TASK: _climb,
    protocol.JUMP_TASK: lambda script: jump(script, 6),
    protocol.SIT_TASK: _sit,
    protocol.CYCLE_TASK: _cycle,
}
