"""Drives an ARINC 653 module from Python, in lockstep with a test or a simulator.

Each `Module` is a child process, `wasm653 serve`. This package is pure Python: `_server` runs
that process and speaks its protocol, `_module` gives the calls, and `_types` their results.
"""

from ._executable import executable
from ._module import Module
from ._types import Ending, Error, Event, RequestError, ScenarioError, Stop, Summary, Time

__all__ = [
    "Ending",
    "Error",
    "Event",
    "Module",
    "RequestError",
    "ScenarioError",
    "Stop",
    "Summary",
    "Time",
    "executable",
]
