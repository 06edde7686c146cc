"""What people have done in a recording, in their own terms. Undone work does not count."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from workbench.project.workspace import Workspace

# An action on several at once has their number in its summary: "Reject 32 suggestions".
_SEVERAL = re.compile(r"\w+ ([\d,]+) (?:label|suggestion)s\b")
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


def work_done(workspace: Workspace, recording: str) -> WorkDone:
    """Read from the log, since labels do not tell: moving one boundary changes two of them."""
    done = Counter[str]()
    for summary, times in workspace.log.standing_summaries(recording):
        if what := _VERBS.get(re.split(r"\W", summary)[0]):
            if what == "accepted" and summary.endswith(" in bulk"):
                what = "accepted_without_looking"
            several = _SEVERAL.match(summary)
            done[what] += times * (int(several[1].replace(",", "")) if several else 1)
    return WorkDone(**done)
