"""Set up if need be, then open the demo, or pass the arguments to `workbench`."""

import subprocess
import sys

from environment import PYTHON, prepare

if __name__ == "__main__":
    prepare()
    try:
        sys.exit(subprocess.call([PYTHON, "-P", "-m", "workbench", *(sys.argv[1:] or ["demo"])]))
    except KeyboardInterrupt:
        sys.exit(130)
