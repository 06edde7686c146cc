"""Sitting on a chair and riding a bicycle, written into a script."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from workbench.demo.anatomy import BALL_M, STANDING_HIP_M, TOE_M
from workbench.demo.curves import RATE_HZ, ease
from workbench.demo.script import FootScript, Script
from workbench.model.gait import CYCLE

SEAT_HEIGHT_M = 0.44
_SEAT_BEHIND_M = 0.47

CRANK_M, AXLE_HEIGHT_M = 0.16, 0.28
SADDLE = -0.22 + 0.65j  # from the crank axle to the rider's hip
_METRES_A_TURN = 2.4
_MOUNT_S = 0.55


def sit(script: Script, duration_s: float) -> None:
    """Sit down, rest the feet on their heels, and get up again."""
    script.props.chair = script.spot - _SEAT_BEHIND_M
    down_s = script.now_s + 1.1
    up_s = down_s + duration_s
    seated_m = SEAT_HEIGHT_M + 0.08 - STANDING_HIP_M
    script.hip_rise.add([down_s, up_s], seated_m)
    script.seated.add([down_s - 0.2, down_s + 0.3, up_s - 0.3, up_s + 0.2], [0, 1, 1, 0])
    for time_s in (down_s - 0.45, up_s + 0.45):
        script.pose(time_s, -0.3, 40.0, 28.0, 25.0)
    for time_s in (down_s, up_s):
        script.pose(time_s, -_SEAT_BEHIND_M, 28.0, 15.0, 45.0)
    for time_s in (down_s + 0.7, up_s - 0.6):
        script.pose(time_s, -_SEAT_BEHIND_M, -4.0, 12.0, 50.0)
    for foot in script.feet.values():
        times = [down_s - 0.22, down_s + 0.18, up_s - 0.18, up_s + 0.22]
        tilt_deg = 20.0 * script.vary(0.08)
        foot.pitch_deg.add(times, [0, tilt_deg, tilt_deg, 0])
        foot.load.add(times, [0.52, 0.11, 0.11, 0.6])
        foot.centre.add(times, [0.35, 0.08, 0.08, 0.4])
        foot.note_bout("sit", down_s, up_s)
    script.stand_at(up_s + 1.1)


def ride(script: Script, turns: int) -> None:
    """Mount a bicycle, pedal it along and get off."""
    start_s = script.now_s + 0.3 + 2 * _MOUNT_S
    duration_s = (turns + 1) * 0.85 / script.traits.tempo
    end_s = start_s + duration_s
    times = np.linspace(start_s, end_s, int(duration_s * RATE_HZ))
    speed = ease((times - start_s) / 0.8) * ease((end_s - times) / 0.8)
    speed *= 1 + 0.05 * np.sin(1.3 * times)
    turned = turns * np.cumsum(speed) / speed.sum()
    axle = script.spot.real + 0.15 + _METRES_A_TURN * turned
    crank = 2 * np.pi * (turned + 0.25)
    script.bicycle.add(times, axle)
    script.crank.add(times, crank)

    for order, foot in enumerate(script.feet.values()):
        lift_s = start_s - (2 - order) * _MOUNT_S
        land_s = end_s + (1 + order) * _MOUNT_S
        _pedal(foot, times, axle, crank + order * np.pi, (lift_s, land_s))
        foot.impacts.append((land_s, 8.0))

    # The hip follows the feet, which are behind the axle by the ball of the foot.
    for time_s in (start_s, end_s):
        script.hip_rise.add(time_s, AXLE_HEIGHT_M + SADDLE.imag - STANDING_HIP_M)
        script.pose(time_s, SADDLE.real + BALL_M, 36.0, 28.0, 22.0)
    script.riding.add([script.now_s, start_s, end_s, end_s + 2 * _MOUNT_S], [0, 1, 1, 0])
    script.stand_at(end_s + 2 * _MOUNT_S + 0.4)


def _pedal(
    foot: FootScript,
    times: np.ndarray,
    axle: np.ndarray,
    crank: np.ndarray,
    bout_s: tuple[float, float],
) -> None:
    lift_s, land_s = bout_s
    # The feet get on and off one after the other, so one of them waits on its pedal.
    times = np.r_[lift_s + _MOUNT_S, times, land_s - _MOUNT_S]
    axle, crank = np.pad(axle, 1, "edge"), np.pad(crank, 1, "edge")
    pitch_deg = -20.0 + 15.0 * np.sin(crank + 0.4) + 3.0 * np.sin(2 * crank)
    pedal = axle + 1j * AXLE_HEIGHT_M + 1j * CRANK_M * np.exp(-1j * crank)
    footprint = pedal - TOE_M + (TOE_M - BALL_M) * np.exp(1j * np.radians(pitch_deg))
    foot.hold(lift_s - 0.08)
    foot.forward.add(lift_s, foot.spot.real)
    foot.forward.add(times, footprint.real)
    foot.clearance.add([lift_s, land_s], 0.0)
    foot.clearance.add(times, footprint.imag)
    foot.pitch_deg.add(times, pitch_deg)
    foot.pitch_deg.add([lift_s + 0.12, land_s - 0.1], [-30.0, -22.0])
    foot.load.add([lift_s, land_s], 0.0)
    foot.load.add(times, 0.04 + 0.3 * (0.5 + 0.5 * np.sin(crank - 0.2)) ** 2)
    foot.centre.add([times[0], times[-1]], 0.74)
    foot.spot += axle[-1] - axle[0]
    foot.forward.add(land_s, foot.spot.real)
    foot.hold(land_s + 0.08)

    # A cycle starts with the pedal on top. Getting on and off belongs to the first and the last.
    tops = np.arange(np.ceil(crank[0] / (2 * np.pi)), crank[-1] / (2 * np.pi)) * 2 * np.pi
    edges = [lift_s, *np.interp(tops, crank, times), land_s]
    for start_s, end_s in pairwise(edges):
        foot.note_phase(CYCLE, start_s, end_s)
    foot.note_bout("cycle", lift_s, land_s)
