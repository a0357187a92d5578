"""Measures how many steps of write, run and read the client makes each second.

A step is one major frame of a module that sends each message back, so the partition's own work is
small.
"""

import statistics
import time
from pathlib import Path

import wasm653

CONFIG = Path(__file__).parents[2] / "configs/echo.toml"
STEPS = 5_000
ROUNDS = 7


def steps_per_second(module: wasm653.Module) -> float:
    start = time.perf_counter()
    for step in range(STEPS):
        message = b"%d" % step
        module.write_port("echo.in", message)
        module.run_frames(1)
        assert module.read_port("echo.out") == message
    return STEPS / (time.perf_counter() - start)


if __name__ == "__main__":
    for timeline in (True, False):
        with wasm653.Module(CONFIG, timeline=timeline, console=False) as module:
            module.run_frames(1)
            rates = [steps_per_second(module) for _ in range(ROUNDS)]
        middle, least, most = statistics.median(rates), min(rates), max(rates)
        print(f"{timeline=}: {middle:,.0f} steps a second ({least:,.0f} to {most:,.0f})")
