"""Finds the `wasm653` executable."""

import contextlib
import functools
import os
import shutil
from importlib import metadata

from ._types import Error


def executable() -> str:
    """Gives the executable that $WASM653 names, or else the wheel's, or else the one on PATH."""
    found = os.environ.get("WASM653") or _of_wheel() or shutil.which("wasm653")
    if not found:
        raise Error("there is no wasm653 executable: install the wheel, or name one in $WASM653")
    return found


@functools.cache
def _of_wheel() -> str | None:
    # The installer's record knows the place, whether or not the environment is activated.
    with contextlib.suppress(metadata.PackageNotFoundError):
        for file in metadata.files("wasm653") or []:
            if file.name in ("wasm653", "wasm653.exe") and os.path.isfile(file.locate()):
                return os.path.abspath(file.locate())
    return None
