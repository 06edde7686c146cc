"""Times `workbench import` on a large CSV beside `polars.read_csv`, and takes its peak memory.

python scripts/benchmarks/importing.py [--gigabytes 1] [--times seconds|dates] [--runs 3]
"""

from __future__ import annotations

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_BLOCK_ROWS = 200_000
# Only the call is timed for Polars, while the import is timed from start to exit.
_POLARS = (
    "import polars, sys, time; start = time.perf_counter(); table = polars.read_csv(sys.argv[1]); "
    "print(time.perf_counter() - start)"
)


def write_table(path: Path, size: float, times: str, channels: int, decimals: int) -> None:
    import numpy as np
    import polars as pl

    noise = np.random.default_rng(0).normal(0, 5, (_BLOCK_ROWS, channels))
    table = pl.DataFrame(noise, [f"acc {number}" for number in range(channels)])
    with path.open("wb") as file:
        row = 0
        while file.tell() < size:
            ms = pl.int_range(row, row + _BLOCK_ROWS) * 5
            dates = (ms + 1_710_504_000_000).cast(pl.Datetime("ms"))
            column = dates if times == "dates" else ms / 1000
            table.select(column.alias("time"), pl.all()).write_csv(
                file,
                include_header=not row,
                float_precision=decimals,
                datetime_format="%Y-%m-%d %H:%M:%S%.3f",
            )
            row += _BLOCK_ROWS
        os.fsync(file.fileno())


def run(*arguments: str | Path) -> tuple[float, float, str]:
    """Seconds, peak gigabytes and output of a Python process. Needs Linux."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=1.0)
    parser.add_argument("--times", choices=["seconds", "dates"], default="seconds")
    parser.add_argument("--channels", type=int, default=12)
    parser.add_argument("--decimals", type=int, default=4)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        table, project = Path(folder, "large.csv"), Path(folder, "project")
        write_table(table, given.gigabytes * 1e9, given.times, given.channels, given.decimals)
        for _ in range(given.runs):
            polars_s = float(run("-c", _POLARS, table)[2])
            seconds, peak, _ = run("-m", "workbench", "import", project, table, "--recording", "r")
            shutil.rmtree(project)
            ratios.append(seconds / polars_s)
            print(f"Polars {polars_s:.2f} s, import {seconds:.2f} s in {peak:.2f} GB")
    print(f"The import takes {statistics.median(ratios):.2f} times as long (median).")


if __name__ == "__main__":
    main()
