"""Kill the program at random moments of its work, on simulated data, and see what is left."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.support.figures import show
from benchmarks.support.kills.trials import Outcome, run_trials

MAIN = dict.fromkeys(("edits", "imports", "merges", "migration", "recording"), 400)
OTHER = {"training": 50, "outputs": 25, "restores": 25}


def report(title: str, outcomes: Sequence[Outcome], least: int) -> None:
    show(f"Kills inside a step of {title}", len(outcomes), "kills", least=least)
    unacknowledged = sum(outcome.unacknowledged for outcome in outcomes)
    damaged = sum(bool(outcome.problem) for outcome in outcomes)
    show("  with that step stored, but not acknowledged", unacknowledged, "kills")
    show("  with files left over", sum(o.leftovers for o in outcomes), "kills")
    show("  with damage, a lost step or half of one", damaged, "kills", most=0)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = list(run_trials(Path(scratch), MAIN | OTHER, seed=0))
    report(
        "edits, imports, merges, migration and recording",
        [o for o in outcomes if o.kind in MAIN],
        2000,
    )
    report(
        "training, hand-outs, exports and restores", [o for o in outcomes if o.kind in OTHER], 100
    )
    if failures := [f"{o.kind}, step {o.step}: {o.problem}" for o in outcomes if o.problem]:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
