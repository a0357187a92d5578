"""Entry points and error reports for a wasm653 partition in Python.

The services themselves are in `wit_world.imports`, which componentize-py generates from apex.wit.
Each process is an interpreter of its own that starts from the state after the program's imports,
so processes share no variables: they look objects up by name, and talk through them.
"""

import sys
import traceback
from collections.abc import Callable

import wit_world
from wit_world.imports import language

__all__ = ["INFINITE_TIME", "MICROSECOND", "MILLISECOND", "SECOND", "entry_point", "partition"]

INFINITE_TIME = -1
MICROSECOND = 1_000
MILLISECOND = 1_000_000
SECOND = 1_000_000_000

_entry_points: list[Callable[[], None]] = []
_is_running = False


def entry_point(function: Callable[[], None]) -> int:
    """Turn a top-level function into the number that a process is created with."""
    if _is_running:
        raise RuntimeError("use apex.entry_point at the top level, where every process sees it")
    _entry_points.append(function)
    return len(_entry_points) - 1


def partition(main: Callable[[], None]) -> type[wit_world.WitWorld]:
    """Make the class that the program must name `WitWorld`. `main` initialises the partition."""

    class Partition(wit_world.WitWorld):
        def initialize(self) -> None:
            _run(main)

        def run_process(self, entry_point: int) -> None:
            _run(lambda: _entry_points[entry_point]())

    return Partition


def _run(function: Callable[[], None]) -> None:
    global _is_running
    _is_running = True
    # A process may be stopped at any point, and then nothing flushes its output.
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    try:
        function()
    except SystemExit:
        pass
    except BaseException as error:
        language.abort_process(_describe(error).encode(errors="replace"))


def _describe(error: BaseException) -> str:
    """Say what was raised and where, without the sources, which the image does not hold."""
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    file = frame.f_code.co_filename.rpartition("/")[2]
    return f"{type(error).__name__}: {error} ({file}:{line})"
