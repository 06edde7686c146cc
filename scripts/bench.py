"""Set up if need be, then run the benchmarks: all of them, or those named."""

import subprocess
import sys

from environment import PYTHON, ROOT, prepare

SPEED = ("window", "edits", "size", "video", "scaling", "cohorts")  # these come first

if __name__ == "__main__":
    found = sorted(path.stem for path in (ROOT / "scripts" / "benchmarks").glob("[a-z]*.py"))
    known = list(dict.fromkeys([*SPEED, *found]))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(known)}.")
    prepare(dev=True)
    statuses = []
    for name in sys.argv[1:] or known:
        print(f"== {name}", flush=True)
        command = [str(PYTHON), "-m", f"benchmarks.{name}"]
        statuses.append(subprocess.call(command, cwd=ROOT / "scripts"))
    sys.exit(any(statuses))
