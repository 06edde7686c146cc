"""Rewrite constraints.txt with the newest versions that pyproject.toml allows. Needs uv."""

import sys

from environment import PINS
from install_failures import PYTHONS
from resolving import Unresolvable, resolve

HEADER = "# The versions that scripts/run.py and test.py install. Made by scripts/update_pins.py.\n"

if __name__ == "__main__":
    try:
        extras = (f"--extra={name}" for name in ("dev", "lstm", "voice"))
        pins = resolve("pyproject.toml", *extras, "--universal", "--python-version", PYTHONS[0])
    except Unresolvable as error:
        sys.exit(str(error))
    PINS.write_text(HEADER + pins, "utf-8", newline="\n")
    print(f"Wrote {PINS.name}. Now run scripts/check_wheels.py and .ci/run.")
