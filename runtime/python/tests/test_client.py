"""The client's own promises: its calls, its exceptions, and that it leaves no child behind."""

import gc
import json
import os
import signal
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest

import wasm653

CONFIG = "configs/tutorial/fixed.toml"
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends signals")


def is_complete(log: Path) -> bool:
    return bool(json.loads(log.read_text().splitlines()[-1])["kind"] == "summary")


def assert_no_child() -> None:
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_a_time_has_a_unit() -> None:
    with wasm653.Module(CONFIG) as module:
        assert (module.name, module.partitions) == ("autopilot", ["control", "display"])
        assert module.run_until(timedelta(milliseconds=19.5)) == "reached"
        assert module.now() == timedelta(microseconds=19_500)
        with pytest.raises(TypeError, match="unit"):
            module.run_until(30)  # type: ignore[arg-type]


def test_a_refusal_is_raised_by_the_call_that_earned_it_and_the_module_goes_on() -> None:
    with wasm653.Module(CONFIG) as module:
        for pitch in range(1000):
            module.write_port("control.pitch", pitch.to_bytes(4, "little"))
        for _ in range(2):
            with pytest.raises(wasm653.RequestError, match="1 to 4 bytes, not 5"):
                module.write_port("control.pitch", b"12345")
        with pytest.raises(wasm653.RequestError, match='did you mean "elevator"'):
            module.read_port('elevator"\n')
        assert module.read_port("elevator") is None
        assert module.read_port("control.pitch") == (999).to_bytes(4, "little")
        assert sum(event["kind"] == "sent" for event in module.take_events()) == 1000


def test_each_fault_of_a_channel_acts_until_it_is_restored() -> None:
    with wasm653.Module(CONFIG) as module:

        def after_writing(message: bytes) -> bytes | None:
            module.write_port("control.pitch", message)
            return module.read_port("control.pitch")

        module.drop("control.pitch")
        assert after_writing(b"a") is None
        module.corrupt("control.pitch", offset=1, mask=0x20)
        assert after_writing(b"bc") == b"bC"
        module.restore("control.pitch")
        assert after_writing(b"bc") == b"bc"
        module.delay("control.pitch", timedelta(milliseconds=5))
        assert after_writing(b"d") == b"bc"
        module.run_until("6ms")
        assert module.read_port("control.pitch") == b"d"


def test_finishing_gives_the_summary_and_the_status() -> None:
    with wasm653.Module(CONFIG, timeline=False) as module:
        module.run_frames(2)
        module.inject("numeric_error", "display")
        assert [it["mode"] for it in module.summary()["partitions"]] == ["NORMAL", "IDLE"]
        module.inject("power_fail")
        assert module.run_frames() == "shut_down"
        ending = module.finish()
    assert (ending.status, ending.summary["shut_down"]) == (1, True)
    assert {event["kind"] for event in ending.events} & {"health", "window"} == {"health"}
    with pytest.raises(wasm653.Error, match="closed"):
        module.now()


def test_a_failed_scenario_is_never_silent(tmp_path: Path) -> None:
    scenario = tmp_path / "s.toml"
    scenario.write_text('[[expect]]\nprinted = "never"')
    with pytest.raises(wasm653.ScenarioError, match="s.toml:1:1"):
        wasm653.Module(CONFIG, scenario=scenario).close()
    with pytest.raises(KeyError), wasm653.Module(CONFIG, scenario=scenario):
        raise KeyError


def test_what_keeps_a_module_from_starting_is_the_message(monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(wasm653.Error, match="-absent.toml"):
        wasm653.Module("-absent.toml")
    with pytest.raises(wasm653.Error, match="unexpected argument '--colour'"):
        wasm653.Module(CONFIG, options=["--colour"], console=False)
    monkeypatch.setenv("WASM653", "absent-program")
    with pytest.raises(wasm653.Error, match="cannot start absent-program"):
        wasm653.Module(CONFIG)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is full")
def test_a_file_that_cannot_be_completed_is_an_error() -> None:
    with pytest.raises(wasm653.Error, match="cannot write /dev/full"):
        wasm653.Module(CONFIG, events="/dev/full").close()


@pytest.mark.parametrize("console", [True, False])
def test_the_console_goes_to_stderr(console: bool, capsys: pytest.CaptureFixture[str]) -> None:
    with wasm653.Module(CONFIG, console=console) as module:
        module.run_frames(2)
    printed = capsys.readouterr()
    assert (printed.out, "2 major frames" in printed.err) == ("", console)


@posix_only
def test_a_forgotten_module_is_ended_with_its_files_complete(tmp_path: Path) -> None:
    wasm653.Module(CONFIG, events=tmp_path / "log").run_frames()
    gc.collect()
    assert_no_child()
    assert is_complete(tmp_path / "log")


@posix_only
def test_an_exception_during_a_run_ends_the_child(tmp_path: Path) -> None:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    module = wasm653.Module(CONFIG, events=tmp_path / "log", console=False)
    with pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        module.run_until("100000h")
    assert_no_child()
    assert is_complete(tmp_path / "log")


@posix_only
def test_a_killed_client_leaves_no_child() -> None:
    # The child holds this pipe as its event log, so the pipe ends only when the child does.
    script = f"""
import os, signal, subprocess, functools, wasm653
subprocess.Popen = functools.partial(subprocess.Popen, pass_fds=[log := os.dup(1)])
module = wasm653.Module({CONFIG!r}, events=f"/dev/fd/{{log}}", console=False)
signal.setitimer(signal.ITIMER_REAL, 0.2)
module.run_until("100000h")
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert ran.returncode == -signal.SIGALRM
    assert json.loads(ran.stdout.splitlines()[-1])["kind"] == "summary"
