"""Set up if need be, then run every check without a display. Arguments go to pytest."""

import os
import subprocess
import sys

from environment import PYTHON, ROOT, prepare

CHECKS = {
    "Qt's libraries": ["-m", "workbench.gui.app.qt_setup"],
    "ruff": ["-m", "ruff", "check", "."],
    "ruff format": ["-m", "ruff", "format", "--check", "."],
    "mypy": ["-m", "mypy"],
    "import-linter": ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
    "pytest": ["-m", "pytest", "-q", "-n", "2", *sys.argv[1:]],
}

if __name__ == "__main__":
    prepare(dev=True)
    variables = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process of a test compiles it all
    failed = []
    for name, arguments in CHECKS.items():
        print(f"== {name}", flush=True)
        if subprocess.call([str(PYTHON), *arguments], cwd=ROOT, env=variables):
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
