"""Where the benchmarks and the tests find real recordings. The repository holds none."""

import os
from pathlib import Path

# A relative path counts from the checkout, since the benchmarks run in another folder.
_CHECKOUT = Path(__file__).resolve().parents[1]
DATA = (_CHECKOUT / (os.environ.get("WORKBENCH_DATA") or "../shared/data")).resolve()


def absent(name: str = "") -> str:
    """What to tell someone who lacks a data set, or the whole folder. Empty if it is there."""
    if (DATA / name).exists():
        return ""
    return f"{DATA / name} is absent. Set WORKBENCH_DATA, as docs/measurements/data.md explains."
