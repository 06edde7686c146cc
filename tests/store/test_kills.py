import subprocess
import sys
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
TRIALS = """
import pathlib, sys
from benchmarks.support.kills import trials, work
for outcome in trials.run_trials(pathlib.Path(sys.argv[1]), dict.fromkeys(work.KINDS, 1), seed=1):
    print(outcome.kind, outcome.problem or "whole")
"""


def test_a_kill_loses_no_acknowledged_step_and_leaves_no_half_of_one(tmp_path):
    command = [sys.executable, "-c", TRIALS, str(tmp_path)]
    done = subprocess.run(command, cwd=SCRIPTS, capture_output=True, text=True, check=False)
    kinds = (
        "edits",
        "imports",
        "training",
        "merges",
        "outputs",
        "restores",
        "migration",
        "recording",
    )
    expected = [f"{kind} whole" for kind in kinds]
    assert done.stdout.splitlines() == expected, done.stderr
