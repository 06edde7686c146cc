"""Set up if need be, then run every check without a display. Arguments go to pytest."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from environment import PYTHON, ROOT, prepare

CHECKS = {
    "Qt's libraries": ["-m", "workbench.gui.app.qt_setup"],
    "ruff": ["-m", "ruff", "check", "."],
    "ruff format": ["-m", "ruff", "format", "--check", "."],
    "mypy": ["-m", "mypy"],
    "import-linter": ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
}
PYTEST = ["-m", "pytest", "-q", "-n", "2", *sys.argv[1:]]
VARIABLES = {
    **os.environ,
    "QT_QPA_PLATFORM": "offscreen",
    "PYTHONDONTWRITEBYTECODE": "",  # or each process that a test starts compiles it all again
    # The tests keep both cores busy, and further threads would only wait for each other.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


def passes(name: str) -> bool:
    command = [str(PYTHON), *CHECKS[name]]
    done = subprocess.run(
        command, cwd=ROOT, env=VARIABLES, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    sys.stdout.buffer.write(f"\n== {name}\n".encode() + done.stdout)
    sys.stdout.flush()
    return not done.returncode


if __name__ == "__main__":
    prepare(dev=True)
    with ThreadPoolExecutor(1) as beside_the_tests:  # alone, they would leave a core idle
        results = beside_the_tests.map(passes, CHECKS)
        status = subprocess.call([str(PYTHON), *PYTEST], cwd=ROOT, env=VARIABLES)
        failed = [name for name, passed in zip(CHECKS, results, strict=True) if not passed]
    failed += ["pytest"] * bool(status)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
