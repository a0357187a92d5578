"""`python -m wasm653` is the `wasm653` command, for where pip's programs are not on PATH."""

import os
import signal
import subprocess
import sys

from . import Error, executable

try:
    command = [executable(), *sys.argv[1:]]
    if os.name == "posix":
        os.execvp(command[0], command)
    # The command gets Ctrl-C too, and needs time to complete its files.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))
except (Error, OSError) as error:
    print(f"error: cannot start wasm653: {error}", file=sys.stderr)
    sys.exit(2)
