"""The script of a recording: keyframes for the body, the props, and what truly happened."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from workbench.demo.curves import Curve
from workbench.demo.traits import Traits
from workbench.model import gait
from workbench.model.labels import Label, tick
from workbench.model.signal import FEET, Side

# Standing, the feet are a little staggered, so that the side view shows both.
STAGGER_M: dict[Side, float] = {"left": 0.05, "right": -0.05}
STANDING_CENTRE = 0.42
STANDING_HIP_AHEAD_M = 0.03
STANDING_ELBOW_DEG = 12.0


class FootScript:
    def __init__(self, side: Side) -> None:
        self.side = side
        self.spot = complex(STAGGER_M[side])  # where it was last put down
        self.forward = Curve(self.spot.real)
        self.level = Curve()  # height of the ground under it
        self.clearance = Curve()  # height above that
        self.airborne = Curve()  # 1 in mid-swing
        self.pitch_deg = Curve()
        self.load = Curve(0.5)
        self.centre = Curve(STANDING_CENTRE)
        self.impacts: list[tuple[float, float]] = []  # time and size
        self.bouts: list[Label] = []
        self.phases: list[Label] = []

    def hold(self, time_s: float) -> None:
        """Key a flat foot on its spot."""
        self.forward.add(time_s, self.spot.real)
        self.level.add(time_s, self.spot.imag)
        for curve in (self.clearance, self.airborne, self.pitch_deg):
            curve.add(time_s, 0.0)
        self.load.add(time_s, 0.5)
        self.centre.add(time_s, STANDING_CENTRE)

    def note_bout(self, activity: str, start_s: float, end_s: float) -> None:
        tier = gait.activity_tier(self.side)
        self.bouts.append(Label(tier, tick(start_s), tick(end_s), activity))

    def note_phase(self, phase: str, start_s: float, end_s: float) -> None:
        self.phases.append(Label(gait.phase_tier(self.side), tick(start_s), tick(end_s), phase))

    def truth(self, duration_s: float) -> list[Label]:
        """The bouts, rest in all the time between them, and the phases."""
        starts = [0.0, *(bout.end_s for bout in self.bouts)]
        ends = [*(bout.start_s for bout in self.bouts), duration_s]
        tier = gait.activity_tier(self.side)
        rests = [Label(tier, a, b, gait.REST) for a, b in zip(starts, ends, strict=True)]
        return [*sorted([*self.bouts, *rests]), *self.phases]


@dataclass
class Props:
    """Where things stand, as forward + 1j * up in metres."""

    treads: list[complex] = field(default_factory=list)  # the footprint on each stair
    chair: complex = 0j  # the ground under the seated hip


class Script:
    """Written from start to end: each movement begins and ends standing, and moves `now_s` on."""

    def __init__(self, traits: Traits, rng: np.random.Generator) -> None:
        self.traits = traits
        self.rng = rng
        self.now_s = 0.0
        self.feet = {side: FootScript(side) for side in FEET}
        self.hip_ahead = Curve(STANDING_HIP_AHEAD_M)  # of the feet
        self.hip_rise = Curve()  # above standing height
        self.lean_deg = Curve()
        self.shoulder_deg = Curve()
        self.elbow_deg = Curve(STANDING_ELBOW_DEG)
        self.seated = Curve()  # 1 on the chair
        self.riding = Curve()  # 1 on the bicycle
        self.bicycle = Curve(None)  # how far forward its crank axle is
        self.crank = Curve(None)  # angle of the left pedal, in radians clockwise from the top
        self.props = Props()
        self.tasks: list[Label] = []

    @property
    def spot(self) -> complex:
        """The ground between the feet."""
        return sum(foot.spot for foot in self.feet.values()) / 2

    def pose(
        self,
        time_s: float,
        hip_ahead_m: float = STANDING_HIP_AHEAD_M,
        lean_deg: float = 0.0,
        shoulder_deg: float = 0.0,
        elbow_deg: float = STANDING_ELBOW_DEG,
    ) -> None:
        self.hip_ahead.add(time_s, hip_ahead_m)
        self.lean_deg.add(time_s, lean_deg)
        self.shoulder_deg.add(time_s, shoulder_deg)
        self.elbow_deg.add(time_s, elbow_deg)

    def stand_at(self, time_s: float) -> None:
        """Key the standing pose, and go on from there."""
        self.now_s = time_s
        self.pose(time_s)
        self.hip_rise.add(time_s, 0.0)
        for foot in self.feet.values():
            foot.hold(time_s)

    def wait(self, duration_s: float) -> None:
        self.stand_at(self.now_s + duration_s)

    def vary(self, size: float) -> float:
        """A factor near 1, so that no two strides are alike."""
        return 1.0 + size * min(max(self.rng.standard_normal(), -2.0), 2.0)
