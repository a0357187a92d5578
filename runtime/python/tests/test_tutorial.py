"""The tests that the manual shows. They drive the tutorial's autopilot."""

import struct

import wasm653


def test_the_elevator_opposes_the_pitch() -> None:
    with wasm653.Module("configs/tutorial/fixed.toml") as module:
        module.write_port("control.pitch", struct.pack("<i", 10))
        module.run_until("30ms")
        assert module.read_port("display.elevator") == struct.pack("<i", -5)


def test_a_slow_processor_costs_the_autopilot_its_deadline() -> None:
    with wasm653.Module("configs/tutorial/fixed.toml") as module:
        module.run_frames(4)
        module.slow("control", 2)
        module.run_frames(2)
        miss = next(event for event in module.take_events() if event["kind"] == "health")
        assert (miss["error"], miss["process"]) == ("DEADLINE_MISSED", "autopilot")
