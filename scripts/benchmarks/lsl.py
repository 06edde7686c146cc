"""Streams real insole recordings through an LSL outlet on loopback, and compares what is stored.

python -m benchmarks.lsl
"""

from __future__ import annotations

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.support.figures import show
from benchmarks.support.lsl_outlets import session_file
from benchmarks.support.lsl_trial import trial
from benchmarks.support.simulated_sound_card import drift_errors_s
from benchmarks.support.studies import data_set, read_study

_CASES = {"Undisturbed": (1, False), "Outlet restarted": (2, False), "Recorder killed": (1, True)}


def main() -> None:
    signals = [data.signals[0] for data in read_study(data_set("insole-walks"))]
    for case, (starts, kill) in _CASES.items():
        outcomes = []
        for signal in signals:
            with TemporaryDirectory() as folder:
                os.environ["LSLAPICFG"] = session_file(folder)
                outcomes.append(trial(signal, Path(folder) / "project", starts, kill))
        keys = sum(len(o.key_errors_s) for o in outcomes)
        print(f"{case}: {sum(o.samples for o in outcomes):,} samples, {keys} keys")
        show("  Samples that differ from the file's", sum(o.wrong for o in outcomes), "", most=0)
        show("  Lost at the end", 1e3 * max(o.lost_s for o in outcomes), "ms", most=1000 * kill)
        show("  Time error, worst", 1e3 * max(o.time_errors_s.max() for o in outcomes), "ms", 5)
        worst_s = max(o.key_errors_s.max() for o in outcomes)
        show("  From a key's label to its sample, worst", 1e3 * worst_s, "ms", most=50)
        show("  Labels lost", sum(o.lost_labels for o in outcomes), "", most=0)
        show("  Until a new outlet is recorded, worst", max(o.pick_up_s for o in outcomes), "s")
    print("A simulated sound card, for three hours")
    for drift in (-300e-6, 300e-6):
        worst_s = drift_errors_s(drift, 3 * 3600).max()
        show(f"  Time error at {drift * 1e6:+.0f} ppm, worst", 1e3 * worst_s, "ms", most=20)


if __name__ == "__main__":
    main()
