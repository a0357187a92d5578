"""The calls on a module. Each is one request of the protocol, and has the same name."""

import json
import os
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Self, TypeAlias

from ._executable import executable
from ._server import Server
from ._types import Ending, Event, ScenarioError, Stop, Summary, Time

_Path: TypeAlias = str | os.PathLike[str]

_MICROSECOND = timedelta(microseconds=1)
_MOST_QUEUED = 64
"""The replies to so many requests fit any pipe, so sending them all at once cannot block."""

_quoted = json.encoder.encode_basestring_ascii


class Module:
    """A running ARINC 653 module, which advances only when it is told to.

    Use it in a `with` block, and from one thread at a time.
    """

    name: str
    partitions: list[str]

    def __init__(
        self,
        config: _Path,
        *,
        scenario: _Path | None = None,
        report: _Path | None = None,
        trace: _Path | None = None,
        events: _Path | None = None,
        record: _Path | None = None,
        options: Sequence[str] = (),
        timeline: bool = True,
        console: bool = True,
    ) -> None:
        """Loads a configuration. The files and `options` are those of `wasm653 run`.

        Without `timeline`, `take_events` gives no windows, states or messages, and runs are
        faster. With `console`, what the command would print goes to `sys.stderr`.
        """
        if isinstance(options, str):
            raise TypeError(f"options is a list of words, such as {options.split()}")
        files = dict(scenario=scenario, report=report, trace=trace, events=events, record=record)
        command = [executable(), "serve", *options, *([] if timeline else ["--no-timeline"])]
        command += [f"--{key}={os.fspath(path)}" for key, path in files.items() if path is not None]
        self._server = Server([*command, "--", os.fspath(config)], console)
        self._has_scenario = any(word.startswith("--scenario") for word in command)
        self._is_virtual = self._server.greeting["clock"] == "virtual"
        self._accepted: set[tuple[str, int]] = set()
        self.name = self._server.greeting["module"]
        self.partitions = self._server.greeting["partitions"]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # A scenario that was cut short must not hide the exception that cut it.
        self._has_scenario &= kind is None
        self.close()

    def run_until(self, time: Time) -> Stop:
        """Runs up to a module time. What is due at that very time happens in the next run."""
        request = f'{{"call":"run_until","time":{_quoted(_with_unit(time))}}}\n'
        stop: Stop = self._server.ask(request)["stop"]
        return stop

    def run_frames(self, frames: int = 1) -> Stop:
        """Runs until so many more major frames have ended."""
        count = frames if type(frames) is int else json.dumps(frames, default=_plain)
        stop: Stop = self._server.ask(f'{{"call":"run_frames","frames":{count}}}\n')["stop"]
        return stop

    def write_port(self, port: str, message: bytes | bytearray | memoryview) -> None:
        """Puts a message into a channel. `port` is "partition.port" or the channel's name."""
        digits = memoryview(message).hex()
        request = f'{{"call":"write_port","port":{_quoted(port)},"hex":"{digits}"}}\n'
        # Only a port and a length can be refused. A pair that has passed once need not wait for
        # its reply, and on the virtual clock it makes no difference when it is sent.
        if (port, len(digits)) in self._accepted and self._server.backlog < _MOST_QUEUED:
            self._server.queue(request)
        else:
            self._server.ask(request)
            if self._is_virtual:
                self._accepted.add((port, len(digits)))

    def read_port(self, port: str) -> bytes | None:
        """Gives a sampling channel's latest message, or takes the oldest of a queuing channel."""
        digits = self._server.ask(f'{{"call":"read_port","port":{_quoted(port)}}}\n')
        return None if digits is None else bytes.fromhex(digits)

    def inject(self, error: str, partition: str | None = None, process: str | None = None) -> None:
        """Raises an error in a partition, or "hardware_fault" or "power_fail" in the module."""
        self._call("inject", error=error, partition=partition, process=process)

    def slow(self, partition: str, factor: float) -> None:
        """Makes a partition's code take `factor` times as long. The factor 1 ends that."""
        self._call("slow", partition=partition, factor=factor)

    def drop(self, channel: str) -> None:
        """Loses a channel's messages from now on."""
        self._call("drop", channel=channel)

    def delay(self, channel: str, by: Time) -> None:
        """Delivers a channel's messages later from now on."""
        self._call("delay", channel=channel, by=_with_unit(by))

    def corrupt(self, channel: str, offset: int = 0, mask: int = 0xFF) -> None:
        """Flips the bits of `mask` in one byte of each of a channel's messages from now on."""
        self._call("corrupt", channel=channel, offset=offset, mask=mask)

    def restore(self, channel: str) -> None:
        """Ends a channel's `drop`, `delay` or `corrupt`."""
        self._call("restore", channel=channel)

    def now(self) -> timedelta:
        """Gives the module time, rounded down to microseconds. The summary has it exactly."""
        return timedelta(microseconds=self._call("now") // 1000)

    def take_events(self) -> list[Event]:
        """Gives the events since the last call. Their times are in nanoseconds."""
        events: list[Event] = self._call("take_events")
        return events

    def summary(self) -> Summary:
        """Gives the figures so far."""
        summary: Summary = self._call("summary")
        return summary

    def finish(self) -> Ending:
        """Ends the run, completes its files, and says how it went."""
        result = self._call("finish")
        failures = result["verdict"]["failures"] if result["verdict"] else []
        return Ending(result["summary"], result["events"], failures, self._server.close())

    def close(self) -> None:
        """Ends the run unless it has ended. Raises `ScenarioError` if its scenario fails."""
        if not self._server.is_open:
            return
        if not self._has_scenario:
            self._server.close()
        elif failures := self.finish().failures:
            raise ScenarioError("\n".join(failures))

    def _call(self, call: str, **fields: object) -> Any:  # noqa: ANN401 - as for `Server.ask`
        request = json.dumps({"call": call, **fields}, allow_nan=False, default=_plain)
        return self._server.ask(request + "\n")


def _with_unit(time: Time) -> str:
    if isinstance(time, timedelta):
        return f"{time // _MICROSECOND}us"
    if isinstance(time, str):
        return time
    raise TypeError(f'a time is a timedelta, or text with a unit such as "20ms", not {time!r}')


def _plain(value: object) -> object:
    """Turns one of NumPy's numbers into Python's."""
    if item := getattr(value, "item", None):
        return item()
    raise TypeError(f"expected a number or text, not {value!r}")
