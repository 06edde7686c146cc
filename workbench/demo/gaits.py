"""How each way of stepping goes, as keyframes. The figures are round, typical values."""

from __future__ import annotations

from dataclasses import dataclass, replace

Keys = tuple[tuple[float, float], ...]  # (fraction of the phase, value)


@dataclass(frozen=True)
class Gait:
    activity: str
    stride_s: float
    swing_share: float
    step_m: float
    load: Keys  # over stance, in body weights
    centre: Keys  # of pressure over stance, from 0 at the heel to 1 at the toes
    stance_pitch: Keys  # in degrees, toes up
    swing_pitch: Keys
    clearance_m: float
    clearance_shape: tuple[float, float]  # exponents of the rise and of the fall
    impact: float  # size of the shock at landing, in m/s²
    hip_rise_m: tuple[float, float]  # at mid-stance, and between two steps
    hip_ahead_m: float = 0.05
    lean_deg: float = 3.0
    elbow_deg: float = 18.0
    rise_m: float = 0.0  # per step
    swing_load: float = 0.0  # what a foot that barely lifts still carries


WALK = Gait(
    "walk",
    stride_s=1.1,
    swing_share=0.385,
    step_m=0.66,
    load=((0.05, 0.42), (0.23, 1.12), (0.49, 0.76), (0.76, 1.1), (0.94, 0.3)),
    centre=((0, 0.02), (0.2, 0.2), (0.49, 0.5), (0.76, 0.78), (1, 0.98)),
    stance_pitch=((0, 22), (0.06, 11), (0.19, 0), (0.52, 0), (0.8, -15), (1, -57)),
    swing_pitch=((0.1, -64), (0.5, -17), (0.92, 25)),
    clearance_m=0.035,
    clearance_shape=(1.3, 1.0),
    impact=20.0,
    hip_rise_m=(-0.004, -0.04),
)
SHUFFLE = replace(
    WALK,
    swing_share=0.33,
    step_m=0.2,
    load=((0.08, 0.5), (0.25, 0.78), (0.49, 0.72), (0.76, 0.76), (0.92, 0.5)),
    centre=((0, 0.45), (0.49, 0.5), (1, 0.7)),
    stance_pitch=((0, 6), (0.19, 0), (0.6, 0), (1, -19)),
    swing_pitch=((0.15, -23), (0.9, 7)),
    clearance_m=0.022,
    impact=7.0,
    hip_rise_m=(-0.008, -0.014),
    hip_ahead_m=0.03,
    swing_load=0.3,
)
JOG = Gait(
    "jog",
    stride_s=0.78,
    swing_share=0.58,
    step_m=0.8,
    load=((0.08, 0.7), (0.44, 1.95), (0.75, 1.05), (0.93, 0.25)),
    centre=((0, 0.08), (0.2, 0.36), (0.45, 0.64), (1, 0.97)),
    stance_pitch=((0, 13), (0.2, 0), (0.48, 0), (0.78, -17), (1, -48)),
    swing_pitch=((0.22, -68), (0.6, -22), (0.92, 15)),
    clearance_m=0.11,
    clearance_shape=(1.4, 1.5),
    impact=36.0,
    hip_rise_m=(-0.07, -0.005),
    hip_ahead_m=0.07,
    lean_deg=7.0,
    elbow_deg=78.0,
)
RUN = replace(
    JOG,
    activity="run",
    stride_s=0.68,
    swing_share=0.67,
    step_m=1.12,
    load=((0.08, 1.0), (0.44, 2.5), (0.75, 1.35), (0.93, 0.3)),
    stance_pitch=((0, 16), (0.2, 0), (0.44, 0), (0.76, -21), (1, -58)),
    swing_pitch=((0.28, -104), (0.64, -34), (0.93, 18)),
    clearance_m=0.26,
    clearance_shape=(1.4, 1.8),
    impact=58.0,
    hip_rise_m=(-0.085, -0.01),
    hip_ahead_m=0.09,
    lean_deg=11.0,
    elbow_deg=92.0,
)
UPSTAIRS = Gait(
    "stairs",
    stride_s=1.3,
    swing_share=0.38,
    step_m=0.31,
    load=((0.05, 0.36), (0.25, 1.0), (0.49, 0.78), (0.78, 1.18), (0.94, 0.3)),
    centre=((0, 0.68), (0.4, 0.52), (0.78, 0.78), (1, 0.96)),
    stance_pitch=((0, -4), (0.15, 0), (0.62, 0), (0.85, -13), (1, -33)),
    swing_pitch=((0.15, -39), (0.8, 3)),
    clearance_m=0.07,
    clearance_shape=(1.3, 1.1),
    impact=9.0,
    hip_rise_m=(-0.03, -0.05),
    hip_ahead_m=0.02,
    lean_deg=11.0,
    elbow_deg=32.0,
    rise_m=0.16,
)
DOWNSTAIRS = replace(
    UPSTAIRS,
    stride_s=1.16,
    load=((0.05, 0.55), (0.2, 1.4), (0.49, 0.76), (0.76, 0.92), (0.94, 0.28)),
    centre=((0, 0.86), (0.35, 0.5), (0.78, 0.72), (1, 0.95)),
    stance_pitch=((0, -21), (0.2, 0), (0.58, 0), (0.85, -17), (1, -38)),
    swing_pitch=((0.1, -41), (0.6, -9)),
    clearance_m=0.04,
    impact=22.0,
    hip_rise_m=(-0.02, -0.03),
    lean_deg=1.0,
    rise_m=-0.16,
)
JUMP = Gait(
    "jump",
    stride_s=0.92,
    swing_share=0.37,
    step_m=0.0,
    load=((0.04, 0.55), (0.17, 1.5), (0.49, 0.85), (0.78, 1.2), (0.95, 0.35)),
    centre=((0, 0.88), (0.35, 0.52), (0.7, 0.66), (1, 0.95)),
    stance_pitch=((0, -24), (0.2, 0), (0.72, 0), (1, -38)),
    swing_pitch=((0.25, -45), (0.8, -30)),
    clearance_m=0.14,
    clearance_shape=(1.1, 1.0),
    impact=45.0,
    hip_rise_m=(-0.19, 0.23),
    hip_ahead_m=-0.1,
    lean_deg=24.0,
    elbow_deg=45.0,
)


def on_forefoot(gait: Gait) -> Gait:
    """A running gait for someone who lands on the ball of the foot."""
    return replace(
        gait,
        centre=((0, 0.78), (0.3, 0.62), (0.55, 0.74), (1, 0.97)),
        stance_pitch=((0, -9), *gait.stance_pitch[1:]),
        swing_pitch=(*gait.swing_pitch[:-1], (0.88, -3)),
        impact=0.7 * gait.impact,
    )
