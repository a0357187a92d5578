"""Runs `wasm653 serve` as a child process, and exchanges lines with it.

No child is left behind. It is ended when the server is closed or collected, when an exchange is
interrupted, and at the interpreter's exit. If Python is killed, the child sees its pipes close.
"""

import contextlib
import json
import os
import subprocess
import sys
import threading
import weakref
from collections import deque
from collections.abc import Sequence
from typing import IO, Any

from ._types import Error, RequestError

VERSION = 1
GRACE_SECONDS = 10
"""How long a child that is told to stop may take to complete its files."""

_decode = json.JSONDecoder().raw_decode


class Server:
    """The child process, from its greeting to its exit."""

    def __init__(self, command: Sequence[str], console: bool) -> None:
        pipe = subprocess.PIPE
        try:
            self._child = child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
        except OSError as error:
            raise Error(f"cannot start {command[0]}: {error.strerror}") from error
        assert child.stdin and child.stdout and child.stderr
        self._requests, self._replies = child.stdin, child.stdout
        self._queued: list[str] = []
        self._last_lines: deque[str] = deque(maxlen=20)
        relay = threading.Thread(
            target=_relay, args=(child.stderr, self._last_lines, console), daemon=True
        )
        relay.start()
        self._stop = weakref.finalize(self, _stop, child, relay, os.getpid())
        try:
            self.greeting = self._receive()
            spoken = (self.greeting.get("protocol"), self.greeting.get("version"))
            if spoken != ("wasm653-serve", VERSION):
                raise Error(f"{command[0]} does not speak version {VERSION} of the protocol")
        except BaseException:
            self._stop()
            raise

    @property
    def is_open(self) -> bool:
        return self._stop.alive

    def queue(self, request: str) -> None:
        """Holds back a request that cannot be refused, to send it with the next."""
        self._check_open()
        self._queued.append(request)

    @property
    def backlog(self) -> int:
        """How many requests are held back."""
        return len(self._queued)

    def ask(self, request: str) -> Any:  # noqa: ANN401 - each call has its own kind of result
        """Sends a line of JSON, and gives the result of its reply."""
        self._check_open()
        requests, self._queued = self._queued, []
        requests.append(request)
        try:
            self._send(requests)
            replies = [self._receive() for _ in requests]
        except BaseException:
            # After Ctrl-C or a test's time-out, replies would no longer match their requests.
            self._stop()
            raise
        for reply in replies:
            if "error" in reply:
                raise RequestError(reply["error"])
        return replies[-1]["result"]

    def close(self) -> int:
        """Waits for the files to be completed, and gives the exit status."""
        try:
            self._send(self._queued)
            with contextlib.suppress(OSError):
                self._requests.close()
            for line in self._replies:
                self._parse(line)
            status = self._child.wait()
        finally:
            self._stop()
        if status not in (0, 1):
            raise self._ended()
        return status

    def _check_open(self) -> None:
        if not self._stop.alive:
            raise Error("the module is closed")

    def _send(self, requests: list[str]) -> None:
        try:  # noqa: SIM105 - a context manager would slow every step
            self._requests.write("".join(requests).encode())
            self._requests.flush()
        except OSError:
            pass  # The child has ended, and the next read finds out why.

    def _receive(self) -> dict[str, Any]:
        line = self._replies.readline()
        if not line.endswith(b"\n"):
            self._stop()
            raise self._ended()
        return self._parse(line)

    def _parse(self, line: bytes) -> dict[str, Any]:
        try:
            reply = _decode(line.decode())[0]
        except ValueError:
            reply = None
        if not isinstance(reply, dict):
            raise Error(f"this is not a reply of wasm653: {line[:200]!r}")
        if "fatal" in reply:
            raise Error(reply["error"])
        return reply

    def _ended(self) -> Error:
        said = "".join(self._last_lines).strip()
        return Error(f"wasm653 ended with status {self._child.returncode}\n{said}".strip())


def _relay(stream: IO[bytes], last_lines: deque[str], console: bool) -> None:
    """Passes the console on through `sys.stderr`, so that pytest and notebooks get it."""
    with stream:
        for line in stream:
            last_lines.append(text := line.decode(errors="replace"))
            if console and sys.stderr:
                # The child would block if a closed stream ended this thread.
                with contextlib.suppress(OSError, ValueError):
                    sys.stderr.write(text)


def _stop(child: "subprocess.Popen[bytes]", relay: threading.Thread, parent: int) -> None:
    """Ends the child in good order, or by force if it does not go."""
    if os.getpid() != parent:
        return  # A fork of the parent does not own the child.
    # A child whose output is closed gives up its run and completes its files.
    for stream in (child.stdout, child.stdin):
        with contextlib.suppress(OSError):
            assert stream
            stream.close()
    try:
        child.wait(GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()
    if relay is not threading.current_thread():
        relay.join()
