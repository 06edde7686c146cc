"""What a run says about a recording whose movements gave few gestures, or none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from workbench.plugin import DOUBTFUL_BELOW, Job
from workbench_plugins.gestures.recognition import (
    DEAD,
    MOVING_ALREADY,
    NO_DATA,
    TOO_LONG,
    Detection,
)


def remark_on(findings: Sequence[Detection], is_prompted: bool, job: Job) -> None:
    if not is_prompted:  # then these two only mark where one stretch of the search ends
        findings = [each for each in findings if each.reason not in (NO_DATA, MOVING_ALREADY)]
    if not findings:
        when = " after any prompt" if is_prompted else ""
        job.note(
            f"No gesture was found, since the gyroscope shows no movement{when} that comes near "
            "the examples' speed. If there were gestures, check the sensor and its unit."
        )
        return
    unsure = Counter(each.reason for each in findings if each.confidence < DOUBTFUL_BELOW)
    if unsure[DEAD]:
        job.note(f"Gestures are doubtful or missing where {DEAD}. Check the sensor.")
    elif 3 * unsure.total() > len(findings):
        reason = unsure.most_common(1)[0][0]
        if reason == TOO_LONG:
            reason += ": the hand hardly rests, or the sensor's gain or noise is higher"
        job.note(
            f"{len(findings) - unsure.total():,} of {len(findings):,} movements are clear "
            f"gestures. Of the others, most often {reason}."
        )
