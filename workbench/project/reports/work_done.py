"""What people have done in a recording, in their own terms. Undone work does not count."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from typing import NamedTuple

from workbench.project.workspace import Workspace

# An action on several at once has their number in its summary: "Reject 32 suggestions".
_SEVERAL = re.compile(r"\w+ ([\d,]+) (?:label|suggestion)s\b")
_MOVE = re.compile(r"Move (.+?) ([+-][\d.]+) (ms|s)\b")
_UNITS = {"ms": (0.001, 0.00051), "s": (1.0, 0.051)}  # in seconds, and how a summary rounds it
_VERBS = {
    verb: what
    for what, verbs in {
        "drawn": ("Draw", "Paste"),
        "accepted": ("Accept",),
        "moved": ("Move", "Set"),
        "renamed": ("Relabel",),
        "rejected": ("Reject", "Delete"),
        "cleared": ("Clear",),
        "reshaped": ("Split", "Merge", "Correct"),
    }.items()
    for verb in verbs
}


class WorkDone(NamedTuple):
    drawn: int = 0
    accepted: int = 0
    accepted_without_looking: int = 0
    moved: int = 0
    renamed: int = 0
    rejected: int = 0  # or deleted
    cleared: int = 0  # spans, whatever they held
    reshaped: int = 0  # split or merged

    def __str__(self) -> str:
        parts = (f"{number:,} {what}" for what, number in self._asdict().items() if number)
        return ", ".join(parts).replace("_", " ")


class _Moved:
    """Where all that was moved lies now, so that ten nudges of one boundary count once."""

    def __init__(self) -> None:
        self._places: dict[tuple[str, str], list[float]] = defaultdict(list)

    def again(self, summary: str, tier: str, to_s: float) -> bool:
        """Notes an action, and says whether it moves on what an earlier one moved."""
        if not (move := _MOVE.match(summary)):
            return False
        places, (unit_s, slack_s) = self._places[tier, move[1]], _UNITS[move[3]]
        from_s = to_s - float(move[2]) * unit_s
        index = bisect_left(places, from_s - slack_s)
        if is_known := index < len(places) and places[index] <= from_s + slack_s:
            del places[index]
        insort(places, to_s)
        return is_known


def work_done(workspace: Workspace, recording: str) -> WorkDone:
    """Read from the log, since labels do not tell: moving one boundary changes two of them."""
    done, moved = Counter[str](), _Moved()
    for summary, times, tier, start_s in workspace.log.standing_summaries(recording):
        if moved.again(summary, tier, start_s):
            continue
        if what := _VERBS.get(re.split(r"\W", summary)[0]):
            if what == "accepted" and summary.endswith(" in bulk"):
                what = "accepted_without_looking"
            several = _SEVERAL.match(summary)
            done[what] += times * (int(several[1].replace(",", "")) if several else 1)
    return WorkDone(**done)
