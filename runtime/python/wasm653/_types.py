"""The values that calls take and give, and the exceptions that they raise."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal, TypeAlias

Time: TypeAlias = str | timedelta
"""A module time or a length of time. Text has a unit, such as "20ms" or "1500ns"."""

Stop: TypeAlias = Literal["reached", "limit", "shut_down", "interrupted"]
"""Why a run returned."""

Event: TypeAlias = dict[str, Any]
"""A record of the event log. Its "kind" says which other keys it has."""

Summary: TypeAlias = dict[str, Any]
"""The last record of the event log, with the figures of each partition and channel."""


@dataclass(frozen=True)
class Ending:
    """What is left of a run that has been finished."""

    summary: Summary
    events: list[Event]
    """The events that had not been taken."""
    failures: list[str]
    """Each step or expectation of the scenario that failed."""
    status: int
    """The exit status that `wasm653 run` would give."""


class Error(Exception):
    """Anything that wasm653 reports, with its message."""


class RequestError(Error):
    """A call was refused. The module is as it was, and can go on."""


class ScenarioError(Error):
    """The module was closed, and its scenario had failed."""
